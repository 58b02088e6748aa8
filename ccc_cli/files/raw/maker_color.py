"""The matrix and the as-shot balance of a file that LibRaw has opened."""

from dataclasses import replace

import numpy as np
import rawpy

from ...base.arrays import Array
from ...base.errors import CccError
from ...color.camera import SRGB_COLOR, CameraColor, is_believable
from ...color.chroma import unit
from ...color.spaces import SRGB_TO_XYZ
from ..metadata.read import Metadata
from ..origin import Origin
from . import libraw
from .matrices import NO_MATRIX, embedded_to_matrix, rgb_space, with_best_matrix
from .structure import RawStructure

# The D1 scales red and blue before it stores them, and LibRaw's matrix leaves that out.
_D1_GAINS = np.array([527, 256, 317]) / 256
_DAYLIGHT_PRESET = (5500.0, 10.0)
_MUCH_TINT = 50


def maker_origin(
    raw: rawpy.RawPy, container: RawStructure, metadata: Metadata, maker: str
) -> Origin:
    if (srgb_to_sensor := four_color_matrix(raw)) is not None:
        return _four_color_origin(raw, srgb_to_sensor, metadata)
    return _with_baked_balance(_origin(raw, metadata), raw, container, maker)


def doubts_about(light: Array, origin: Origin) -> tuple[str, ...]:
    """A note on a light (3,) that only makes sense with a baked balance left in, as 1.0 left it."""
    if origin.baked_gains is None or origin.color is None:
        return ()
    named = map(origin.color.kelvin_tint, (light, light / origin.baked_gains))
    as_given, unbaked = (abs(each[1]) if each else np.inf for each in named)
    note = (
        "the camera has balanced its data already, and this light seems to be measured on that, "
        "as ccc 1.0 did; estimate it again"
    )
    return (note,) if as_given > unbaked + _MUCH_TINT else ()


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
    origin: Origin, raw: rawpy.RawPy, container: RawStructure, maker: str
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


def four_color_matrix(raw: rawpy.RawPy) -> Array | None:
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
        srgb_to_sensor=srgb_to_sensor,
        notes=("four-color sensor: colors are given in linear sRGB",),
        matrix_source="table",
    )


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
