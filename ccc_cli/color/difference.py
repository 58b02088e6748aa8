"""How different two colors look: CIELAB and CIEDE2000 (CIE 142-2001)."""

import numpy as np

from ..base.arrays import Array
from .spaces import SRGB_TO_XYZ

_KNEE = 6 / 29  # below its cube, CIELAB's cube root continues as a straight line


def linear_srgb_to_lab(colors: Array) -> Array:
    """Linear sRGB (..., 3) to CIELAB under D65, with white at L = 100."""
    ratios = colors @ (SRGB_TO_XYZ / SRGB_TO_XYZ.sum(axis=1, keepdims=True)).T
    roots = np.where(ratios > _KNEE**3, np.cbrt(ratios), ratios / (3 * _KNEE**2) + 4 / 29)
    x, y, z = np.moveaxis(roots, -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def ciede2000(first: Array, second: Array) -> Array:
    """The difference between CIELAB colors (..., 3). About 1 is just visible."""
    lightness, a, b = np.moveaxis(np.stack(np.broadcast_arrays(first, second)), -1, 0)
    a = a * (1.5 - _vividness(np.hypot(a, b).mean(axis=0)) / 2)
    chroma, hue = np.hypot(a, b), np.arctan2(b, a)
    # Hue goes the short way round. A gray has none, and then its difference is zero anyway.
    turn = (hue[1] - hue[0] + np.pi) % (2 * np.pi) - np.pi
    mean_hue = np.degrees(hue[0] + turn / 2) % 360
    mean_chroma, from_middle = chroma.mean(axis=0), (lightness.mean(axis=0) - 50) ** 2

    by_lightness = (lightness[1] - lightness[0]) / (
        1 + 0.015 * from_middle / np.sqrt(20 + from_middle)
    )
    by_chroma = (chroma[1] - chroma[0]) / (1 + 0.045 * mean_chroma)
    hue_distance = 2 * np.sqrt(chroma[0] * chroma[1]) * np.sin(turn / 2)
    by_hue = hue_distance / (1 + 0.015 * mean_chroma * _hue_tolerance(mean_hue))
    blue_tilt = np.radians(60) * np.exp(-(((mean_hue - 275) / 25) ** 2))
    rotation = -2 * _vividness(mean_chroma) * np.sin(blue_tilt)
    squared = by_lightness**2 + by_chroma**2 + by_hue**2 + rotation * by_chroma * by_hue
    difference: Array = np.sqrt(squared)
    return difference


def _vividness(chroma: Array) -> Array:
    power = chroma**7
    share: Array = np.sqrt(power / (power + 25.0**7))
    return share


def _hue_tolerance(degrees: Array) -> Array:
    waves = ((-0.17, 1, -30), (0.24, 2, 0), (0.32, 3, 6), (-0.20, 4, -63))
    terms = [size * np.cos(np.radians(cycles * degrees + phase)) for size, cycles, phase in waves]
    tolerance: Array = 1 + np.sum(terms, axis=0)
    return tolerance
