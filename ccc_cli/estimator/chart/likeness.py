"""How like a chart's some colors are, whatever the light and the camera.

Each channel is brought to one mean and spread, which takes away the light, the exposure and an
even glare. Lightness and chroma are then correlated apart, so dull colors match as vivid ones do.
"""

import numpy as np

from ...base.arrays import Array, Mask
from .layouts import PLACES

_MOST_CORRELATION = 0.985  # no real chart is nearer to its maker's values


def likeness(colors: Array, expected: Array, seen: Mask) -> tuple[Array, Array]:
    """The evidence (...) that colors (3, ..., 24) are the expected ones, and each one's misfit.

    Evidence is about the log of the odds against such a likeness by chance.
    """
    freedom = seen.sum(axis=-1) - 3
    light, chroma = _lightness_and_chroma(colors, seen)
    due_light, due_chroma = _lightness_and_chroma(expected, seen)
    light, due_light = _without_slope(light, seen), _without_slope(due_light, seen)
    of_light, light_misfit = _correlate(light, due_light)
    of_chroma, chroma_misfit = _correlate(chroma, due_chroma)
    evidence = (freedom - 2) * of_light + 2 * freedom * of_chroma
    return evidence, light_misfit + 2 * chroma_misfit


def _correlate(got: Array, due: Array) -> tuple[Array, Array]:
    got, due = _normalized(got, (0, -1)), _normalized(due, (0, -1))
    correlation = (got * due).sum(axis=(0, -1)).clip(0, _MOST_CORRELATION)
    return -0.5 * np.log1p(-(correlation**2)), ((got - due) ** 2).sum(axis=0)


def _lightness_and_chroma(colors: Array, seen: Mask) -> tuple[Array, Array]:
    channels = _normalized(_centered(colors, seen), -1)
    lightness = channels.mean(axis=0, keepdims=True)
    return lightness, channels - lightness


def _without_slope(values: Array, seen: Mask) -> Array:
    """A shadow or a glare may grow across the chart."""
    for axis in PLACES.T:
        slope = _normalized(_centered(axis, seen), -1)
        values = values - slope * (values * slope).sum(axis=-1, keepdims=True)
    return values


def _centered(values: Array, seen: Mask) -> Array:
    weights = seen.astype(np.float32)
    mean = (values * weights).sum(axis=-1, keepdims=True) / weights.sum(axis=-1, keepdims=True)
    centered: Array = (values - mean) * weights
    return centered


def _normalized(values: Array, axis: int | tuple[int, int]) -> Array:
    normalized: Array = values / np.sqrt((values**2).sum(axis=axis, keepdims=True) + 1e-10)
    return normalized
