"""Read the makers' own formats through LibRaw, and mend what it leaves undone."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import rawpy

from ...color.camera import SRGB_COLOR, CameraColor, is_believable
from ...color.spaces import SRGB_TO_XYZ
from ...core.arrays import Array
from ...core.chroma import unit
from ...core.errors import CccError
from ..metadata.libraw import completed_by_libraw
from ..metadata.read import Metadata
from ..origin import Origin
from ..photo import ReadOptions
from . import libraw
from .bad_sites import mend
from .containers import UNDECODABLE, Container
from .frame import Frame
from .matrices import NO_MATRIX, embedded_to_matrix, rgb_space, with_best_matrix
from .sensor import check_levels

_FLIP_TO_ORIENTATION = {0: 1, 1: 2, 2: 4, 3: 3, 4: 5, 5: 8, 6: 6, 7: 7}
_NIKON_GUESS = 1.07  # LibRaw states the white level over this as a NEF's linear limit
# The D1 scales red and blue before it stores them, and LibRaw's matrix leaves that out.
_D1_GAINS = np.array([527, 256, 317]) / 256
_DAYLIGHT_PRESET = (5500.0, 10.0)


def read_with_libraw(
    path: Path, container: Container, metadata: Metadata, options: ReadOptions
) -> tuple[Frame, Origin]:
    with libraw.errors_explained(container.excuse):
        raw = libraw.unpack(path)
        metadata = completed_by_libraw(metadata, raw)
        maker = metadata.text("Make").casefold().partition(" ")[0]
        frame = _frame(raw, container, maker, options)
        if frame.srgb_to_sensor is None:
            origin = _with_baked_balance(_origin(raw, metadata), raw, container, maker)
        else:
            origin = _four_color_origin(raw, frame.srgb_to_sensor, metadata)
    if container.has_opcodes:
        note = "this kind of DNG is left to LibRaw, which applies none of its opcodes"
        origin = replace(origin, notes=(*origin.notes, note))
    return frame, origin


def _frame(raw: rawpy.RawPy, container: Container, maker: str, options: ReadOptions) -> Frame:
    sizes, srgb_to_sensor = raw.sizes, _four_color_matrix(raw)
    colors = 3 if srgb_to_sensor is None else 4
    black = np.array(raw.black_level_per_channel, np.float64)
    if options.black_level is not None:
        black[:] = round(options.black_level)
    white, shown_white = _whites(raw) if options.white_level is None else [options.white_level] * 2
    check_levels(black.max(), shown_white)
    rows, columns = _makers_crop(sizes)
    visible = raw.raw_image_visible
    is_diagonal = visible.shape[:2] != (sizes.height, sizes.width)  # Fujifilm's SuperCCD
    frame = Frame(
        counts=visible[rows, columns],
        pattern=None,
        black=black[:colors],
        white=white,
        shown_white=shown_white,
        orientation=_FLIP_TO_ORIENTATION.get(sizes.flip, 1),
        pixel_aspect=sizes.pixel_aspect,
        srgb_to_sensor=srgb_to_sensor,
    )
    if raw.raw_type == rawpy.RawType.Stack:
        return replace(frame, counts=frame.counts[..., :colors])

    def cropped(stack: Array) -> Array:
        height, width = stack.shape[:2]
        down, across = height / sizes.height, width / sizes.width
        return stack if is_diagonal else stack[_scaled(rows, down), _scaled(columns, across)]

    whole = partial(libraw.interpolate, raw, options.black_level)
    by_libraw = replace(frame, interpolate=lambda *how: cropped(whole(*how)))
    if is_diagonal or container.is_phase_one:
        counts = cropped(libraw.developed_counts(raw))
        return replace(by_libraw, counts=counts, reduced_by=2, pixel_aspect=1.0)
    assert raw.raw_pattern is not None
    # `raw_pattern` starts at the sensor's corner, not at the crop's.
    sites = range(len(raw.raw_pattern))
    top, left = sizes.top_margin + rows.start, sizes.left_margin + columns.start
    pattern = np.array([[raw.raw_color(top + y, left + x) for x in sites] for y in sites])
    black = black[pattern.ravel()]
    pattern[pattern >= colors] = 1  # a Bayer cell's second green
    if len(set(pattern.flat)) < colors:
        raise CccError(UNDECODABLE)
    if maker in ("panasonic", "leica") and black.min() > 0 and frame.counts.min() == 0:
        mend(frame.counts, frame.counts == 0, len(pattern))  # which is how they mark dead sites
    is_usual = colors == 3 and len(pattern) in (2, 6)
    return replace(frame if is_usual else by_libraw, pattern=pattern, black=black)


def _scaled(lines: slice, factor: float) -> slice:
    return slice(round(lines.start * factor), round(lines.stop * factor))


def _makers_crop(sizes: rawpy.ImageSizes) -> tuple[slice, slice]:
    """The rows and columns of the visible area that the camera's own JPEG shows."""
    spans = (
        (sizes.crop_top_margin, sizes.crop_height, sizes.top_margin, sizes.height),
        (sizes.crop_left_margin, sizes.crop_width, sizes.left_margin, sizes.width),
    )
    rows, columns = (
        slice(max(start - margin, 0), min(start + length - margin, visible))
        for start, length, margin, visible in spans
    )
    # A reduced size can state the crop of the full one.
    fits = sizes.crop_height <= sizes.raw_height and sizes.crop_width <= sizes.raw_width
    if fits and rows.start < rows.stop and columns.start < columns.stop:
        return rows, columns
    return slice(0, sizes.height), slice(0, sizes.width)


def _whites(raw: rawpy.RawPy) -> tuple[float, float]:
    """The highest count that can be trusted, and the one that is shown as white."""
    white, limit = raw.white_level, min(raw.camera_white_level_per_channel or [0])
    if not white / 2 < limit < white:
        return white, white
    is_guess = abs(limit - white / _NIKON_GUESS) <= 1
    return white if is_guess else limit, limit


def _daylight(raw: rawpy.RawPy, colors: int) -> Array | None:
    return _light(np.array(raw.daylight_whitebalance[:colors]))


def _as_shot(raw: rawpy.RawPy, colors: int) -> Array | None:
    return _light(np.array(raw.camera_whitebalance[:colors]))


def _light(multipliers: Array) -> Array | None:
    # Zeros, -1 and all ones are LibRaw's ways of saying that there is none.
    if not (np.isfinite(multipliers) & (multipliers > 0)).all() or np.ptp(multipliers) == 0:
        return None
    light: Array = multipliers[1] / multipliers
    return light


def _origin(raw: rawpy.RawPy, metadata: Metadata) -> Origin:
    listed, stated = raw.rgb_xyz_matrix[:3].astype(np.float64), raw.color_matrix[:, :3]
    table = listed if is_believable(listed) else None
    if table is not None and metadata.text("Model") == "NIKON D1":
        table = _D1_GAINS[:, None] * table
    daylight, as_shot = _daylight(raw, 3), _as_shot(raw, 3)
    origin = Origin(
        metadata, rgb_space(metadata, table), as_shot=None if as_shot is None else unit(as_shot)
    )
    embedded = None
    if np.isfinite(stated).all() and np.abs(stated.sum(axis=1) - 1).max() < 0.5:
        embedded = stated / stated.sum(axis=1, keepdims=True, dtype=np.float64)
    is_scan = raw.raw_type == rawpy.RawType.Stack and as_shot is None
    if is_scan and table is None and embedded is None:  # no camera is a scanner's relative
        origin = replace(origin, matrix_notes=(NO_MATRIX,))
    else:
        origin = with_best_matrix(origin, table, embedded, daylight)
    if NO_MATRIX in origin.matrix_notes and (to_srgb := libraw.built_in_matrix(raw)) is not None:
        return replace(origin, to_srgb=to_srgb, matrix_notes=())
    return origin


def _with_baked_balance(
    origin: Origin, raw: rawpy.RawPy, container: Container, maker: str
) -> Origin:
    """Recognize counts that the camera has balanced already."""
    is_stack = raw.raw_type == rawpy.RawType.Stack and raw.num_colors == 3  # pixel shift has four
    is_small_arw = is_stack and maker == "sony" and not container.is_dng
    if not (is_small_arw or container.is_small_nef or container.is_multiple_exposure):
        return origin
    if container.is_small_nef:  # LibRaw takes these as converted to sRGB's primaries too
        origin = replace(origin, to_srgb=np.eye(3))
    if origin.as_shot is not None:
        return replace(origin, baked_gains=origin.as_shot[1] / origin.as_shot)
    if container.merged_gains is not None and np.ptp(container.merged_gains):
        gains = container.merged_gains
        return replace(origin, baked_gains=gains, as_shot=unit(1 / gains))
    # The gains are lost, so the file's RGB is its own, and its white is taken to be daylight.
    color = origin.color and CameraColor.from_matrix(
        origin.color.matrix / origin.color.illuminant(*_DAYLIGHT_PRESET)[:, None]
    )
    note = "the camera balanced it by gains that it does not state, so kelvin counts from 5500"
    return replace(
        origin,
        rgb_space=f"{origin.rgb_space} balanced",
        color=color,
        as_shot=unit(np.ones(3)),
        notes=(*origin.notes, note),
    )


def _four_color_matrix(raw: rawpy.RawPy) -> Array | None:
    """Linear sRGB to the sensor (4, 3). None for three colors, even with the greens apart."""
    if raw.num_colors == 3 or raw.color_desc == b"RGBG":
        return None
    to_sensor, daylight = raw.rgb_xyz_matrix.astype(np.float64), _daylight(raw, 4)
    if not to_sensor.any() and daylight is not None:
        to_sensor = embedded_to_matrix(raw.color_matrix, daylight)
    matrix: Array = to_sensor @ SRGB_TO_XYZ
    if matrix.sum(axis=1).min() <= 0:
        raise CccError("a four-color sensor without a color matrix cannot be balanced")
    return matrix / float(matrix.sum(axis=1).min())


def _four_color_origin(raw: rawpy.RawPy, srgb_to_sensor: Array, metadata: Metadata) -> Origin:
    sensed = _as_shot(raw, 4)
    light = np.zeros(3) if sensed is None else np.linalg.pinv(srgb_to_sensor) @ sensed
    return Origin(
        metadata,
        rgb_space(metadata, SRGB_COLOR.matrix),
        color=SRGB_COLOR,
        as_shot=unit(light) if light.min() > 0 else None,
        four_color=True,
        srgb_to_sensor=srgb_to_sensor,
        notes=("four-color sensor: colors are given in linear sRGB",),
        matrix_source="table",
    )
