"""The colors that a gray click reads: a coarse grid without the preview's JPEG errors.

Each cell is the log-chroma (u, v) of its mean color less that of the light, in steps of `STEP`.
They are stored as little-endian int16, each as its difference from the cell before, deflated.
"""

import zlib

import numpy as np

from ...core.arrays import Array
from ...core.chroma import rgb_to_uv
from ...core.sampling import Shape, brightest, darkest, fit_within
from ...files.photo import Photo

STEP = 0.006  # rounds a color by 0.14° at most
CLIPPED, BLACK = 10_000, 10_001  # in place of u

_SIDE = 128
_LEAST_VALID = 0.75
# Linear levels below which noise, a wrong black level or 8-bit rounding would pick the color.
_SENSOR_BLACK, _DEVELOPED_BLACK = 0.001, 0.008


def gray_grid(photo: Photo, light: Array) -> tuple[Shape, bytes]:
    shape = fit_within(photo.valid.shape, _SIDE)
    valid_share = _cell_means(photo.valid[..., None].astype(np.float32), shape)[..., 0]
    colors = _cell_means(photo.masked, shape) / np.maximum(valid_share, 1e-6)[..., None]
    black = _DEVELOPED_BLACK if photo.origin.developed else _SENSOR_BLACK
    cells = np.rint((rgb_to_uv(np.maximum(colors, black)) - rgb_to_uv(light)) / STEP)
    is_unusable = (valid_share < _LEAST_VALID) | (darkest(colors) < black)
    is_bright = brightest(_cell_means(photo.pixels, shape)) > 0.25 * photo.pixels.max()
    cells[is_unusable] = BLACK, 0
    cells[is_bright & (valid_share < _LEAST_VALID)] = CLIPPED, 0
    differences = np.diff(cells.reshape(-1, 2), axis=0, prepend=0)
    return shape, zlib.compress(differences.astype("<i2").tobytes())


def _cell_means(pixels: Array, shape: Shape) -> Array:
    """Average (height, width, channels) down to `shape`."""
    for axis, count in enumerate(shape):
        edges = np.linspace(0, pixels.shape[axis], count + 1).round().astype(int)
        sizes = np.expand_dims(np.diff(edges), (1 - axis, 2))
        pixels = np.add.reduceat(pixels, edges[:-1], axis=axis) / sizes
    return pixels
