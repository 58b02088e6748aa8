"""Let what the camera knew have a say in the light of a RAW."""

import numpy as np

from ..base.arrays import Array
from ..color.chroma import WARMTH_AND_TINT, rgb_to_uv, uv_to_rgb
from ..color.reference import matrix_to_mapping
from .circumstances import BalanceMode, Circumstances, Spot
from .confidence import WEAK, confidence_to_variance

# Where cameras' matrices put daylight in the labeled sets. Their errors are mostly of tint.
_DAY = Spot((0.12, -0.025), (0.1, 0.06))
# An estimate's error in warmth and in tint, as multiples of the spread that its confidence states.
_ERROR = np.array([1.2, 0.4])
_WIDEST_SPREAD = 0.3
_OTHER_LIGHTS = 20.0  # their density beside the day's, in the units of `Spot.density`
# A camera whose own balance is so far from the day's saw lamps, or its matrix is wrong.
_NOT_DAYLIGHT = np.array([0.35, 0.2])
_FULL_LEAN = 0.1  # below this confidence, the camera's balance is taken as it is


def towards_daylight(
    light: Array, confidence: float, matrix: Array, circumstances: Circumstances
) -> Array:
    """The expected light (u, v), given that the scene was bright. A sure estimate moves little,
    whether it is of the day or of a studio's lamps."""
    mapping, lamp_odds = matrix_to_mapping(matrix), circumstances.lamp_odds
    if lamp_odds == 1 or not _camera_agrees(mapping, circumstances):
        return light
    seen = _warmth_and_tint(mapping, uv_to_rgb(light))
    spread = min(_WIDEST_SPREAD, float(np.sqrt(confidence_to_variance(np.array(confidence)))))
    both = np.hypot(spread * _ERROR, _DAY.spread)
    day = (1 - lamp_odds) * Spot(_DAY.middle, both).density(seen)
    pull = day / (day + lamp_odds * _OTHER_LIGHTS) * (spread * _ERROR / both) ** 2
    expected = uv_to_rgb((seen + pull * (_DAY.middle - seen)) @ WARMTH_AND_TINT)
    moved = np.linalg.solve(mapping, expected)
    return rgb_to_uv(moved) if moved.min() > 0 else light


def share_of_camera(confidence: float, circumstances: Circumstances) -> float:
    """How far an estimate goes towards the as-shot balance. A preset knows nothing of the scene."""
    if circumstances.balance is not BalanceMode.AUTOMATIC:
        return 0.0
    return float(np.interp(confidence, (_FULL_LEAN, WEAK), (1, 0)))


def _camera_agrees(mapping: Array, circumstances: Circumstances) -> bool:
    if circumstances.as_shot is None or circumstances.balance is BalanceMode.MANUAL:
        return True
    gap = _warmth_and_tint(mapping, circumstances.as_shot) - _DAY.middle
    return bool((np.abs(gap) < _NOT_DAYLIGHT).all())


def _warmth_and_tint(mapping: Array, light: Array) -> Array:
    named: Array = WARMTH_AND_TINT @ rgb_to_uv(np.maximum(mapping @ light, 1e-3))
    return named
