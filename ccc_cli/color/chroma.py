"""Log-chroma coordinates, u = log(g/r) and v = log(g/b), and angles between colors."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array

# Directions in log-chroma: from shade to lamps, and from magenta to green.
WARMER, GREENER = np.array([-0.6, 0.8]), np.array([0.8, 0.6])
WARMTH_AND_TINT = np.stack([WARMER, GREENER])


def unit(rgb: ArrayLike) -> Array:
    """Scale colors (..., 3) to unit length."""
    colors = np.asarray(rgb, dtype=np.float64)
    scaled: Array = colors / np.linalg.norm(colors, axis=-1, keepdims=True)
    return scaled


def rgb_to_uv(rgb: ArrayLike) -> Array:
    """Positive colors (..., 3) to log-chroma (..., 2)."""
    logs = np.log(np.asarray(rgb, dtype=np.float64))
    return logs[..., 1:2] - logs[..., ::2]


def uv_to_rgb(uv: ArrayLike) -> Array:
    """Log-chroma (..., 2) to unit-norm colors (..., 3)."""
    ratios = np.exp(-np.asarray(uv, dtype=np.float64))
    return unit(np.insert(ratios, 1, 1.0, axis=-1))


def angular_error(first: ArrayLike, second: ArrayLike) -> Array:
    """Angle in degrees between colors (..., 3) of any scale."""
    a, b = unit(first), unit(second)
    # Unlike arccos, this keeps its precision near zero.
    half = np.arctan2(np.linalg.norm(a - b, axis=-1), np.linalg.norm(a + b, axis=-1))
    degrees: Array = np.degrees(2 * half)
    return degrees


def is_white(light: Array) -> bool:
    """Whether dividing by a light, or by a map of it, changes no color."""
    return bool(np.ptp(light) <= 1e-6 * light.max())
