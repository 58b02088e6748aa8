"""Resize, blur and interpolate along one axis."""

from functools import cache

import numpy as np

from .arrays import Array


@cache
def resizing(old: int, new: int) -> Array:
    """The matrix (new, old) that averages whole blocks, or interpolates linearly."""
    if new < old:
        return _normalized(np.arange(old) * new // old == np.arange(new)[:, None])
    places = (np.arange(new)[:, None] + 0.5) * old / new - 0.5
    return _normalized((1 - np.abs(places - np.arange(old))).clip(0, 1))


@cache
def blurring(length: int, reach: float) -> Array:
    """The matrix (length, length) of a Gaussian blur."""
    distances = np.arange(length)[:, None] - np.arange(length)
    # The floor keeps slow subnormal numbers out.
    return _normalized(np.exp(np.maximum(-((distances / reach) ** 2) / 2, -20)))


def _normalized(weights: Array) -> Array:
    rows: Array = (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
    return rows


def interpolated(stack: Array, places: Array, axis: int) -> Array:
    """A stack (rows, columns, n) at fractional rows or columns. Past its ends, they repeat."""
    places = places.clip(0, stack.shape[axis] - 1)
    before = places.astype(np.intp)
    shares = (places - before).astype(np.float32).reshape(-1, *[1] * (2 - axis))
    blended: Array = stack.take(before, axis) * (1 - shares)
    blended += stack.take(before + 1, axis, mode="clip") * shares
    return blended
