"""What a file says about how its picture was taken."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ..base.arrays import Array

# Light values, and the chance that a scene so bright is lit by the day. Homes are at 4 to 6, shops
# at 7 to 9, deep shade and sunsets at 9 to 12, and the sun at 15.
_LIGHT_VALUES, _DAYLIGHT_CHANCES = (6.0, 8.0, 9.5, 12.0), (0.15, 0.4, 0.93, 0.99)
_USUAL_CHANCE = 0.65
_FLASH_CHANCE = 0.7  # a flash has the color of daylight, but lamps may light the rest


@dataclass(frozen=True, eq=False)
class Spot:
    """A normal distribution of (warmth, tint) in the reference camera's log-chroma."""

    middle: tuple[float, float] | Array
    spread: tuple[float, float] | Array

    def density(self, points: Array) -> Array:
        """At points (..., 2), up to a constant that all spots share."""
        offsets = (points - self.middle) / self.spread
        density: Array = np.exp(-np.vecdot(offsets, offsets) / 2) / np.prod(self.spread)
        return density


class BalanceMode(Enum):
    """Who set the white balance that the picture came with."""

    UNKNOWN = auto()
    AUTOMATIC = auto()
    MANUAL = auto()
    EDITED = auto()  # perhaps someone at an editor, whatever the camera's tags still say
    CORRECTED = auto()  # ccc


@dataclass(frozen=True, eq=False)
class Circumstances:
    light_value: float | None = None  # the exposure value at ISO 100
    has_flash: bool = False
    balance: BalanceMode = BalanceMode.UNKNOWN
    preset: str | None = None  # of a manual balance, as a key of `cast_prior.PRESETS`
    as_shot: Array | None = None  # a RAW's balance, as a light in its RGB
    is_wrong: bool = False  # the user says that it has a cast

    @property
    def daylight_chance(self) -> float:
        chance = _USUAL_CHANCE
        if self.light_value is not None:
            chance = float(np.interp(self.light_value, _LIGHT_VALUES, _DAYLIGHT_CHANCES))
        return max(chance, _FLASH_CHANCE * self.has_flash)

    @property
    def lamp_odds(self) -> float:
        """The factor, at most 1, by which the tags lower the odds of any light but the day's."""
        chance, usual = self.daylight_chance, _USUAL_CHANCE
        return 1.0 if chance <= usual else (1 - chance) / chance * usual / (1 - usual)
