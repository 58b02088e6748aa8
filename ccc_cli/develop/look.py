"""Takes linear scene colors; gives linear display colors, toned like a camera's JPEG.

The curve is fixed, so that a series does not flicker. It maps a color's brightest and darkest
channel, and the third keeps its place between them, so that no hue shifts.
"""

import numpy as np

from ..core.arrays import Array

# With u = x (x + _TOE), the curve is u / (u + _PIVOT). It lifts middle gray by two thirds of a
# stop, a little more than the previews in six Canon RAWs do, and deepens the shadows as they do.
_TOE, _PIVOT = 0.08, 0.12
_TINY = 1e-12


def tone_curve(scene: Array, white: float) -> Array:
    """Map linear values so that `white` comes out at 1. It barely moves the midtones."""
    top = white * (white + _TOE)
    rise = scene.clip(0, white)
    rise *= rise + _TOE
    toned: Array = rise / (rise + _PIVOT)
    rise *= _PIVOT / (top + _PIVOT) / top  # what the shoulder still lacks at white
    toned += rise
    return toned


def natural_look(colors: Array, white: float) -> Array:
    """Tone colors (3, ...) in place."""
    low, high = np.minimum(colors[0], colors[1]), np.maximum(colors[0], colors[1])
    np.minimum(low, colors[2], out=low)
    np.maximum(high, colors[2], out=high)
    toned_low, slope = tone_curve(low, white), tone_curve(high, white)
    slope -= toned_low
    high -= low
    high += _TINY
    slope /= high
    for color in colors:
        color -= low
        color *= slope
        color += toned_low
    return colors


def look_white(exposure: float, baseline_exposure: float = 0.0) -> float:
    """Where the file's white lies after both exposures. Only a user's darkening turns it gray."""
    return float(max(exposure, 1) * 2**baseline_exposure)
