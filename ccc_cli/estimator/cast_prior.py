"""Which casts a developed picture is likely to have, before its pixels are looked at.

Casts and lights are (warmth, tint) in the reference camera's log-chroma. Odds are against
the picture being right, as a density over `casts` (count, 2).
"""

import numpy as np

from ..base.arrays import Array
from .circumstances import BalanceMode, Circumstances, Spot

# 5500, 6500, 7500, 3800 and 2850 K.
PRESETS = {
    "sun": (0.136, 0.0),
    "cloudy": (0.0, 0.0),
    "shade": (-0.095, 0.0),
    "fluorescent": (0.59, 0.056),
    "tungsten": (0.92, -0.037),
}
# As in the labeled sets: the day, then fluorescent tubes and white LEDs, and warm lamps.
_DAYLIGHT = Spot((0.13, 0.0), (0.1, 0.04))
_LAMPS = ((0.4, Spot((0.55, 0.0), (0.14, 0.07))), (0.6, Spot((0.95, -0.02), (0.18, 0.07))))
_SUITS = 0.16  # a preset this near to a light is the right one for it
_NAMED_SHARE = 0.8  # cameras name a preset even when the balance was set by kelvin or by a card
# An automatic balance stops short under lamps.
_LEFTOVER = Spot((0.3, -0.04), (0.2, 0.08))
# A filter, faded dyes, water, or a custom balance that was left on.
_ANY, _ANY_SHARE = Spot((0.0, 0.0), (0.35, 0.13)), 0.25
# How a right picture looks to a scorer. A few keep the color of their light, as at dusk.
_RIGHT, _MOOD, _MOOD_SHARE = Spot((0, 0), (0.07, 0.04)), Spot((0, 0), (0.25, 0.06)), 0.05

# The odds of a wrong preset, and of what is left over from lamps.
_ODDS = {
    BalanceMode.AUTOMATIC: (0.015, 1.6),
    BalanceMode.MANUAL: (6.0, 0.0),
    BalanceMode.UNKNOWN: (1.0, 0.0),
    BalanceMode.EDITED: (0.5, 0.0),
    BalanceMode.CORRECTED: (0.01, 0.0),
}
_SCAN_ODDS = 5.0  # of any cast
# Skies, flowers and sunsets give wide posteriors, and those mislead more often than they admit.
# Unless tags make a cast likely, its odds fall with a confidence below this.
_SURE = 0.5


def looks_of_right_pictures(casts: Array) -> Array:
    return (1 - _MOOD_SHARE) * _RIGHT.density(casts) + _MOOD_SHARE * _MOOD.density(casts)


def scan_odds(casts: Array, confidence: float) -> Array:
    return _SCAN_ODDS * _sureness(confidence) * _ANY.density(casts)


def camera_odds(casts: Array, circumstances: Circumstances, confidence: float) -> Array:
    balance = circumstances.balance
    if balance is BalanceMode.UNKNOWN and circumstances.light_value is not None:
        balance = BalanceMode.AUTOMATIC  # a camera from before the tag
    preset_odds, leftover_odds = _ODDS[balance]
    if balance is not BalanceMode.MANUAL:
        preset_odds *= _sureness(confidence)
    leftovers = (1 - circumstances.daylight_chance) * _LEFTOVER.density(casts)
    return preset_odds * _wrong_presets(casts, circumstances) + leftover_odds * leftovers


def _sureness(confidence: float) -> float:
    return min(1.0, confidence / _SURE) ** 2


def _wrong_presets(casts: Array, circumstances: Circumstances) -> Array:
    """A preset's cast is the scene's light less the light that it was made for."""
    daylight, named = circumstances.daylight_chance, circumstances.preset
    lights = [(daylight, _DAYLIGHT), *(((1 - daylight) * share, lamp) for share, lamp in _LAMPS)]
    total = _ANY_SHARE * _ANY.density(casts)
    for name, preset in PRESETS.items():
        use = 1 / len(PRESETS)
        if named:
            use = (1 - _NAMED_SHARE) * use + _NAMED_SHARE * (name == named)
        for chance, light in lights:
            if abs((cast := np.subtract(light.middle, preset))[0]) > _SUITS:
                total += use * chance * Spot(cast, light.spread).density(casts)
    return total
