"""For the look. A phone's own tone map: a gain for each place in the picture and each tone."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..color.spaces import SRGB_TO_PROPHOTO
from .grids import nodes_before
from .matrix import transform
from .tiles import Window


@dataclass(frozen=True, eq=False)
class GainTable:
    """A color's tone is a weighted sum of its linear ProPhoto R, G, B, least and greatest."""

    gains: Array  # float32 (rows, columns, tones), at the pixel centers of a small upright copy
    weights: Array  # (5,)
    gamma: float = 1.0

    def for_colors(self, colors: Array, to_srgb: Array, window: Window) -> Array:
        """The gains for a window's colors (3, ...), which `to_srgb` also exposes."""
        wide = transform(colors, SRGB_TO_PROPHOTO @ to_srgb)
        terms = (*wide, wide.min(axis=0), wide.max(axis=0))
        tones: Array = np.zeros_like(wide[0])
        for weight, term in zip(self.weights, terms, strict=True):
            tones += weight * term
        for y, x in np.ndindex(window.period, window.period):
            rows, columns = window.rows[y :: window.period], window.columns[x :: window.period]
            tones[y, x] = self.at(tones[y, x], rows, columns, window.picture_shape)
        return tones

    def at(self, tones: Array, rows: range, columns: range, shape: tuple[int, int]) -> Array:
        """The gains for tones (rows, columns) at these pixels of a picture of that shape."""
        high, wide, count = self.gains.shape
        places = np.nan_to_num(tones).clip(0, 1) ** np.float32(self.gamma) * np.float32(count)
        darker = np.minimum(places.astype(np.intp), count - 1)
        lighter, share = np.minimum(darker + 1, count - 1), places - darker.astype(np.float32)
        above, down = nodes_before(rows, shape[0], high)
        left, across = nodes_before(columns, shape[1], wide)
        total = np.zeros(tones.shape, np.float32)
        for row, row_share in ((above, 1 - down), (np.minimum(above + 1, high - 1), down)):
            for column, part in ((left, 1 - across), (np.minimum(left + 1, wide - 1), across)):
                node = (row[:, None] * wide + column) * count
                gain = self.gains.take(node + darker)
                gain += (self.gains.take(node + lighter) - gain) * share
                total += gain * (row_share[:, None] * part)
        return total
