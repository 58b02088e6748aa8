"""Takes balanced colors; gives the destination's linear RGB."""

import numpy as np

from ..base.arrays import Array


def transform(colors: Array, matrix: Array) -> Array:
    """Multiply float32 colors (channels, ...) by a matrix (3, channels).

    BLAS would round a pixel differently by its place in the tile.
    """
    mixed = np.empty((len(matrix), *colors.shape[1:]), np.float32)
    term = np.empty(colors.shape[1:], np.float32)
    for total, row in zip(mixed, matrix.astype(np.float32), strict=True):
        np.multiply(colors[0], row[0], out=total)
        for color, weight in zip(colors[1:], row[1:], strict=True):
            total += np.multiply(color, weight, out=term)
    return mixed
