"""Stage 2. Takes a balanced Bayer mosaic; gives every color at every pixel, in the same units."""

import numpy as np

from ..core.arrays import Array

MARGIN = 6  # pixels that are used up on each side


def demosaic(sites: Array, pattern: Array) -> Array:
    """Planes (4, rows, columns) to (3, 2, 2, rows - MARGIN, columns); the side margins are junk."""
    _, rows, width = sites.shape
    flat = sites.reshape(2, 2, -1)

    def at(plane: Array, offset: int, margin: int) -> Array:
        start = margin * width - (rows * width - len(plane)) // 2 + offset
        return plane[start : start + (rows - 2 * margin) * width]

    out = np.empty((3, 2, 2, (rows - MARGIN) * width), np.float32)
    for color in (0, 2):
        y, x = np.argwhere(pattern == color)[0]
        own, total, weights = flat[y, x], np.float32(0), np.float32(0)
        for green, step, first in ((flat[y, 1 - x], 1, x - 1), (flat[1 - y, x], width, y - 1)):
            near = at(green, first * step, 2), at(green, (first + 1) * step, 2)
            across = np.abs(near[0] - near[1]) + np.float32(1e-5)
            for side, g in zip((-step, step), near, strict=True):
                far = at(own, side, 2)
                weight = 1 / (across + np.abs(far - at(own, 0, 2))) ** 2
                total = total + weight * (g - (far + at(own, 0, 2)) * np.float32(0.5))
                weights = weights + weight
        d = np.pad(total / weights, 1)
        out[1, y, x] = at(own, 0, 3) + at(d, 0, 3)
        out[1, y, 1 - x] = at(flat[y, 1 - x], 0, 3)
        dx, dy = 1 - 2 * x, (1 - 2 * y) * width
        out[color, y, x] = at(d, 0, 3)
        out[color, y, 1 - x] = (at(d, 0, 3) + at(d, dx, 3)) / 2
        out[color, 1 - y, x] = (at(d, 0, 3) + at(d, dy, 3)) / 2
        out[color, 1 - y, 1 - x] = out[color, y, 1 - x] / 2 + (at(d, dy, 3) + at(d, dx + dy, 3)) / 4
    out[::2] = out[1] - out[::2]
    return out.reshape(3, 2, 2, -1, width)


def merge_cells(sites: Array, pattern: Array) -> Array:
    """One pixel for each cell: planes (4, rows, columns) to (3, 1, 1, rows, columns)."""
    red, green, other_green, blue = (sites[site] for site in pattern.ravel().argsort())
    return np.stack([red, (green + other_green) * np.float32(0.5), blue])[:, None, None]
