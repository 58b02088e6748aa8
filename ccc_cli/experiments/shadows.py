"""Notice a sensor's black level that was left in a labeled set's pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.sampling import darkest

_FEWEST_PICTURES = 3
_MOST_SAMPLES = 4096
_SAME_LEVEL = 1.25  # the ratio within which two dark values count as one
_LEAST_SHARE = 0.1  # of a picture's typical value; any less is noise, and does little harm


@dataclass(frozen=True, eq=False)
class Shadows:
    floor: Array  # (3,): the darkest values
    typical: float


def measure_shadows(picture: Array) -> Shadows:
    """Of a picture (height, width, 3) that is zero where masked."""
    pixels = picture[darkest(picture) > 0]
    ordered = np.sort(pixels[:: 1 + len(pixels) // _MOST_SAMPLES], axis=0)
    return Shadows(ordered[len(ordered) // 500], float(ordered[len(ordered) // 2, 1]))


def leftover_black(shadows: Sequence[Shadows], lights: Array) -> float | None:
    """The level, if one camera's pictures under these lights (n, 3) have one.

    True shadows have the light's color, and differ from picture to picture. On a black level
    they are gray, and the same in most pictures.
    """
    if len(shadows) < _FEWEST_PICTURES:
        return None
    floors = np.array([each.floor for each in shadows])
    level = float(np.percentile(floors.min(axis=1), 5))
    rests_on_it = floors.max(axis=1) < _SAME_LEVEL * level
    matters = level > _LEAST_SHARE * np.array([each.typical for each in shadows])
    is_telling = lights.max(axis=1) > _SAME_LEVEL * lights.min(axis=1)
    return level if np.mean(rests_on_it & matters & is_telling) > 0.4 else None
