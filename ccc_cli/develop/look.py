"""Stage 6. Takes linear scene colors; gives linear display colors, toned like a camera's JPEG."""

import numpy as np

from ..core.arrays import Array

_TINY = np.float32(1e-12)


def tone_curve(scene: Array, white: float) -> Array:
    def rise(x: Array) -> Array:
        return x * (x + 0.03) / (x * (x + 0.2) + 0.035)

    x = scene.clip(0, white)
    return rise(x) + x * float((1 - rise(np.array(white))) / white)


def natural_look(colors: Array, white: float) -> Array:
    """Tone colors (3, ...) so that `white` comes out at 1."""
    low, high = colors.min(axis=0), colors.max(axis=0)
    toned_low = tone_curve(low, white)
    colors -= low
    colors *= (tone_curve(high, white) - toned_low) / (high - low + _TINY)
    colors += toned_low
    return colors
