"""Change the tones of colors, and not their hue."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array

_TINY = np.float32(1e-12)


def tone_keeping_hue(colors: Array, curve: Callable[[Array], Array]) -> Array:
    """Map the brightest and darkest channel of colors (channels, ...) by a curve, in place.

    The others keep their place between those two. The curve must return a new array.
    """
    low, high = colors.min(axis=0), colors.max(axis=0)
    toned_low, slope = curve(low), curve(high)
    slope -= toned_low
    high -= low
    high += _TINY
    slope /= high
    colors -= low
    colors *= slope
    colors += toned_low
    return colors
