"""Read the makers' own formats through LibRaw, and mend what it leaves undone."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import rawpy

from ...base.arrays import Array
from ...base.errors import CccError
from ..metadata.libraw_tags import completed_by_libraw
from ..metadata.read import Metadata
from ..origin import Origin
from ..photo import ReadOptions
from . import libraw
from .bad_sites import mend
from .frame import Frame
from .maker_color import four_color_matrix, maker_origin
from .sensor import check_levels
from .structure import UNDECODABLE, RawStructure

_FLIP_TO_ORIENTATION = {0: 1, 1: 2, 2: 4, 3: 3, 4: 5, 5: 8, 6: 6, 7: 7}
_NIKON_GUESS = 1.07  # LibRaw states the white level over this as a NEF's linear limit


def read_with_libraw(
    path: Path, container: RawStructure, metadata: Metadata, options: ReadOptions
) -> tuple[Frame, Origin]:
    with libraw.errors_explained(container.excuse):
        raw = libraw.unpack(path)
        metadata = completed_by_libraw(metadata, raw)
        maker = metadata.text("Make").casefold().partition(" ")[0]
        frame = _frame(raw, container, maker, options)
        origin = maker_origin(raw, container, metadata, maker)
    if container.has_opcodes:
        note = "this kind of DNG is left to LibRaw, which applies none of its opcodes"
        origin = replace(origin, notes=(*origin.notes, note))
    return frame, origin


def _frame(raw: rawpy.RawPy, container: RawStructure, maker: str, options: ReadOptions) -> Frame:
    sizes, srgb_to_sensor = raw.sizes, four_color_matrix(raw)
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
