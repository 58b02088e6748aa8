"""Fill in a mosaic's dead and hot sites."""

import numpy as np

from ...base.arrays import Array, Mask

_MOST_BAD = 0.02  # past this share they are no defects, but padding or deep shadow


def mend(mosaic: Array, is_bad: Mask, period: int) -> None:
    """Give each bad site the mean of the sound ones one cell away, in place."""
    if not 0 < np.count_nonzero(is_bad) <= _MOST_BAD * is_bad.size:
        return
    height, width = mosaic.shape
    rows, columns = np.divmod(np.flatnonzero(is_bad), width)
    sums, counts = np.zeros(len(rows)), np.zeros(len(rows))
    for down, across in np.ndindex(3, 3):
        y, x = rows + (down - 1) * period, columns + (across - 1) * period
        is_inside = (y >= 0) & (y < height) & (x >= 0) & (x < width)
        y, x = y.clip(0, height - 1), x.clip(0, width - 1)
        is_sound = is_inside & ~is_bad[y, x]
        sums += np.where(is_sound, mosaic[y, x], 0)
        counts += is_sound
    found = counts > 0
    mosaic[rows[found], columns[found]] = sums[found] / counts[found]
