"""A DNG's matrices and as-shot balance (chapter 6 of its specification)."""

import struct
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...color.camera import DAYLIGHT_KELVIN, CameraColor, is_believable
from ...color.chroma import unit
from ...color.spaces import D65
from ...color.temperature import xyz_to_kelvin_tint
from ..metadata.read import Metadata
from ..origin import Origin
from .dng_tags import DngTag, DngTags
from .libraw import table_matrix
from .matrices import rgb_space, with_best_matrix

# For each calibration: its matrix, this unit's deviation from it, and its light's code and data.
_CALIBRATIONS = (
    (DngTag.COLOR_MATRIX_1, DngTag.CALIBRATION_1, DngTag.ILLUMINANT_1, DngTag.ILLUMINANT_DATA_1),
    (DngTag.COLOR_MATRIX_2, DngTag.CALIBRATION_2, DngTag.ILLUMINANT_2, DngTag.ILLUMINANT_DATA_2),
    (DngTag.COLOR_MATRIX_3, DngTag.CALIBRATION_3, DngTag.ILLUMINANT_3, DngTag.ILLUMINANT_DATA_3),
)
# The temperatures that the DNG SDK gives to EXIF's light source codes.
_LIGHT_KELVINS = {
    1: 5500, 2: 4150, 3: 2850, 4: 5500, 9: 5500, 10: 6500, 11: 7500, 12: 6400, 13: 5050, 14: 4150,
    15: 3525, 16: 2925, 17: 2850, 18: 5500, 19: 6500, 20: 5500, 21: 6500, 22: 7500, 23: 5000,
    24: 3200,
}  # fmt: skip
_KELVIN_FLAG = 0x8000  # a code with this bit holds the temperature itself
_MOST_STOPS = 32


def dng_origin(tags: DngTags, metadata: Metadata, stored_shape: tuple[int, ...]) -> Origin:
    color = _color(tags, with_balance=True, with_unit=True)
    stops = tags.number(DngTag.BASELINE_EXPOSURE, 0)
    stops += tags.number(DngTag.BASELINE_EXPOSURE_OFFSET, 0)
    origin = Origin(
        metadata,
        rgb_space=_rgb_space(tags, metadata, stored_shape),
        bare_color=_color(tags, with_balance=False, with_unit=False),
        baseline_exposure=stops if abs(stops) < _MOST_STOPS else 0.0,
    )
    if color:
        origin = replace(origin, color=color, to_srgb=color.balanced_to_srgb(), matrix_source="dng")
    else:
        origin = _without_sound_matrix(origin, tags.shaped(DngTag.COLOR_MATRIX_1, np.zeros((3, 3))))
    return replace(origin, as_shot=_as_shot(tags, origin.color))


def _color(tags: DngTags, *, with_balance: bool, with_unit: bool) -> CameraColor | None:
    balance = tags.shaped(DngTag.ANALOG_BALANCE, np.ones(3))
    if not with_balance or balance.min() <= 0:
        balance = np.ones(3)
    # A unit's calibration holds only against the reference camera of the matrices' author.
    with_unit &= tags.text(DngTag.CALIBRATION_SIGNATURE) == tags.text(DngTag.PROFILE_SIGNATURE)
    found: dict[float, Array] = {}
    for matrix_tag, unit_tag, light_tag, data_tag in _CALIBRATIONS:
        deviation = tags.shaped(unit_tag, np.eye(3))
        if not (with_unit and deviation.any()):
            deviation = np.eye(3)
        matrix = balance[:, None] * deviation @ tags.shaped(matrix_tag, np.zeros((3, 3)))
        if is_believable(matrix):
            found.setdefault(_kelvin(tags, light_tag, data_tag), matrix)
    return CameraColor(tuple(found.items())) if found else None


def _kelvin(tags: DngTags, light_tag: DngTag, data_tag: DngTag) -> float:
    code, data = int(tags.number(light_tag, 0)), tags.data(data_tag)
    if code > _KELVIN_FLAG:
        return code - _KELVIN_FLAG
    if code not in _LIGHT_KELVINS and len(data) >= 18:
        kind, *parts = struct.unpack_from(f"{tags.byte_order}H4I", data)
        if kind == 0 and all(parts):  # the light's xy, and not its spectrum
            white = _xy_to_xyz(parts[0] / parts[1], parts[2] / parts[3])
            return DAYLIGHT_KELVIN if white is None else xyz_to_kelvin_tint(white)[0]
    return _LIGHT_KELVINS.get(code, DAYLIGHT_KELVIN)


def _xy_to_xyz(x: float, y: float) -> Array | None:
    return np.array([x, y, 1 - x - y]) / y if x > 0 and y > 0 and x + y < 1 else None


def _as_shot(tags: DngTags, color: CameraColor | None) -> Array | None:
    light = tags.shaped(DngTag.AS_SHOT_NEUTRAL, np.zeros(3))
    white = _xy_to_xyz(*tags.shaped(DngTag.AS_SHOT_WHITE_XY, (0, 0)))
    if light.min() <= 0 and color and white is not None:
        light = color.matrix_at(xyz_to_kelvin_tint(white)[0]) @ white
    return unit(light) if light.min() > 0 else None


def _without_sound_matrix(origin: Origin, stated: Array) -> Origin:
    metadata = origin.metadata
    table = table_matrix(metadata.text("Make"), metadata.text("Model"))
    if table is not None or (stated @ D65).min() <= 0 or np.linalg.cond(stated) > 1000:
        return with_best_matrix(origin, table)
    note = "its color matrix looks like a placeholder, so colors may be off; see --matrix"
    return replace(
        origin, to_srgb=CameraColor.from_matrix(stated).balanced_to_srgb(), matrix_notes=(note,)
    )


def _rgb_space(tags: DngTags, metadata: Metadata, stored_shape: tuple[int, ...]) -> str:
    """A phone's cameras share a name, and are told apart by their matrices."""
    if "raspberry" in metadata.text("Make").casefold():  # it derives a matrix for each frame
        return f"{rgb_space(metadata, None)} {stored_shape}"
    # Adobe's calibration of a unit would part a converted file from its original, which has none.
    is_converted = tags.text(DngTag.CALIBRATION_SIGNATURE) == b"com.adobe"
    color = _color(tags, with_balance=True, with_unit=not is_converted)
    return rgb_space(metadata, color.matrix if color else None)
