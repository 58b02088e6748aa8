"""Before any demosaic. Takes a mosaic; gives one whose blown areas are an even white.

Green clips first, so a blown area is magenta once it is balanced. It would fade to white later,
but by then the demosaic has spread its color over the twigs and edges beside it.
"""

import numpy as np

from ..base.arrays import Array, Mask

MARGIN = 2  # pixels of a Bayer mosaic that are used up on each side
_NEARLY = 0.985


def whiten_blown(sites: Array, pattern: Array, whites: Array) -> None:
    """Clip sites to their whites, in place, in and beside the cells where every color reaches it.

    The planes are (period, period, rows, columns); their colors and whites are (period, period).
    """
    is_blown = np.ones(sites.shape[2:], bool)
    for color in set(pattern.flat):
        reaches = np.zeros_like(is_blown)
        for y, x in np.argwhere(pattern == color):
            reaches |= sites[y, x] >= sites.dtype.type(_NEARLY * whites[y, x])
        is_blown &= _grown(reaches)
        if not is_blown.any():
            return
    for y, x in np.ndindex(pattern.shape):
        np.minimum(sites[y, x], sites.dtype.type(whites[y, x]), out=sites[y, x], where=is_blown)


def whiten_blown_mosaic(mosaic: Array, pattern: Array, whites: Array) -> None:
    """The same for a whole mosaic (height, width), which something else will demosaic."""
    period = len(pattern)
    rows, columns = (length // period for length in mosaic.shape)
    cells = mosaic[: rows * period, : columns * period].reshape(rows, period, columns, period)
    whiten_blown(cells.transpose(1, 3, 0, 2), pattern, whites)


def _grown(mask: Mask) -> Mask:
    wide = mask.copy()
    wide[:, 1:] |= mask[:, :-1]
    wide[:, :-1] |= mask[:, 1:]
    grown = wide.copy()
    grown[1:] |= wide[:-1]
    grown[:-1] |= wide[1:]
    return grown
