"""Takes linear scene colors; gives linear display colors, toned like a camera's JPEG.

The curve is fixed, so that a series does not flicker.
"""

from ..base.arrays import Array
from .hue import tone_keeping_hue

# With u = x (x + _TOE), the curve is u / (u + _PIVOT). It lifts middle gray by two thirds of a
# stop, a little more than the previews in six Canon RAWs do, and deepens the shadows as they do.
_TOE, _PIVOT = 0.08, 0.12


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
    return tone_keeping_hue(colors, lambda scene: tone_curve(scene, white))


def look_white(exposure: float, baseline_exposure: float = 0.0) -> float:
    """Where the file's white lies after both exposures. It turns gray only if a user darkens it."""
    baseline = 2.0**baseline_exposure
    return float(max(exposure * baseline, min(baseline, 1)))
