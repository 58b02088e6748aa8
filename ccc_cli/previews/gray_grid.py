"""The colors that a gray click reads: a coarse grid without the preview's codec errors.

Each cell is the log-chroma (u, v) of the light that makes it gray, less that of the photo's light,
in steps of `STEP`. Each is stored as its difference from the cell before, in int16. All the low
bytes come first and then the high ones, which deflates better.
"""

import zlib
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.sampling import Shape, brightest, darkest, fit_within
from ..color.chroma import rgb_to_uv
from ..files.origin import Origin
from ..files.photo import SmallPhoto

STEP = 0.006  # rounds a color by about 0.1°
CLIPPED, BLACK = 10_000, 10_001  # in place of u

_SIDE = 128
_SPOT_PIXELS, _SPOT_CELLS = 10, 5
_LEAST_VALID = 0.75
_DARK = 0.02  # of the bright tones; a surface below it mostly shows flare


def gray_grid(photo: SmallPhoto, light: Array, side: int = _SIDE) -> tuple[Shape, bytes]:
    shape = fit_within(photo.valid.shape, side)
    valid_share = _cell_means(photo.valid[..., None].astype(np.float32), shape)[..., 0]
    colors = _cell_means(photo.masked, shape) / np.maximum(valid_share, 1e-6)[..., None]
    lights = np.maximum(colors, 1e-9)
    if photo.finish and photo.origin.processing:
        lights = photo.origin.processing.gray_to_light(lights)
    cells = np.rint((rgb_to_uv(lights) - rgb_to_uv(light)) / STEP)

    levels = brightest(_cell_means(photo.pixels, shape))
    bright = float(np.percentile(levels, 99))
    is_masked = valid_share < _LEAST_VALID
    is_dark = (darkest(colors) < _noise_floor(photo.origin)) | (levels < _DARK * min(bright, 1))
    cells[is_masked | is_dark] = BLACK, 0
    cells[is_masked & (levels > 0.5 * min(photo.origin.ceiling, 1))] = CLIPPED, 0
    differences = np.diff(cells.reshape(-1, 2), axis=0, prepend=0)
    low_then_high = differences.astype("<i2").view(np.uint8).reshape(-1, 2).T
    return shape, zlib.compress(low_then_high.tobytes())


def grays_around(photo: SmallPhoto, light: Array, x: float, y: float) -> tuple[Shape, bytes]:
    """A few much finer cells, whose middle one is at these fractions of the picture."""
    offsets = np.arange(_SPOT_PIXELS) - _SPOT_PIXELS // 2
    rows, columns = (
        (round(share * length) + offsets).clip(0, length - 1)
        for share, length in zip((y, x), photo.valid.shape, strict=True)
    )
    spot = np.ix_(rows, columns)
    cut = replace(photo, pixels=photo.pixels[spot], valid=photo.valid[spot])
    return gray_grid(cut, light, _SPOT_CELLS)


def _noise_floor(origin: Origin) -> float:
    """The level below which noise, the black level or 8-bit rounding would decide the color."""
    return 0.008 if origin.developed else 0.001 * min(origin.ceiling, 1)


def _cell_means(pixels: Array, shape: Shape) -> Array:
    """Average (height, width, channels) down to `shape`."""
    for axis, count in enumerate(shape):
        edges = np.linspace(0, pixels.shape[axis], count + 1).round().astype(int)
        sizes = np.expand_dims(np.diff(edges), (1 - axis, 2))
        pixels = np.add.reduceat(pixels, edges[:-1], axis=axis) / sizes
    return pixels
