"""Stretch a coarse grid over a picture, for a light that varies."""

import numpy as np

from ..base.arrays import Array
from .tiles import Window


def stretch(grid: Array, window: Window) -> Array:
    """Interpolate a grid (channels, rows, columns) to a window's planes (channels, ...).

    Its nodes are the pixel centers of a reduced copy of the picture.
    """
    channels = len(grid)
    planes = np.empty((channels, *window.plane_shape), np.float32)
    for y, x in np.ndindex(window.period, window.period):
        planes[:, y, x] = stretch_to_site(grid, window, y, x)
    return planes


def stretch_to_site(grid: Array, window: Window, y: int, x: int) -> Array:
    """The same for plane [y, x] alone, and a grid (..., rows, columns)."""
    height, width = window.picture_shape
    above, down = nodes_before(window.rows[y :: window.period], height, grid.shape[-2])
    left, across = nodes_before(window.columns[x :: window.period], width, grid.shape[-1])
    # Columns first, on the few rows in use: whole rows are then cheap to repeat.
    lines = _blend(grid[..., above[0] : above[-1] + 2, :], left, across, axis=-1)
    return _blend(lines, above - above[0], down[:, None], axis=-2)


def nodes_before(pixels: range, length: int, count: int) -> tuple[Array, Array]:
    """The node before each pixel, and how far the pixel is on the way to the next."""
    share = (np.arange(pixels.start, pixels.stop, pixels.step) + 0.5) / length
    place = (share * count - 0.5).clip(0, count - 1)
    before = place.astype(np.intp)
    return before, (place - before).astype(np.float32)


def _blend(values: Array, before: Array, share: Array, axis: int) -> Array:
    start = values.take(before, axis)
    blended: Array = values.take(before + 1, axis, mode="clip")
    blended -= start
    blended *= share
    blended += start
    return blended
