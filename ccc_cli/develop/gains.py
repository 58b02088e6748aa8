"""From an illuminant to the factors that remove it."""

import numpy as np

from ..core.arrays import Array
from ..core.chroma import unit
from ..core.sampling import brightest

_MOST_BRIGHTENING = 64.0


def gains_for(illuminant: Array, *, exact: bool = False) -> Array:
    """Per-channel gains. The smallest is 1, so that what was clipped stays clipped to white.

    With `exact` they are 1 / L for the unit-norm L.
    """
    gains: Array = 1 / unit(illuminant)
    return gains if exact else gains / float(gains.min())


def auto_exposure(pixels: Array, illuminant: Array) -> float:
    """The factor that takes the brightest 1% of the balanced pixels (..., 3) to white."""
    level = float(np.percentile(brightest(pixels * gains_for(illuminant)), 99))
    return 1 / float(np.clip(level, 1 / _MOST_BRIGHTENING, 1))
