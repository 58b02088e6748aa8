"""Log-chroma histograms."""

import numpy as np

from ..base.arrays import Array

# Keeps the logarithm finite; a channel this dark has no chroma.
_TINY = 1e-12


class Binning:
    """Where colors (3, views, ...) fall in a square histogram around `center`, a (u, v).

    The first axis of a histogram is u. With `bilinear` a color is shared among its four nearest
    bins; without, the nearest takes it whole. Colors outside the histogram are left out.
    """

    def __init__(
        self, colors: Array, center: Array, bins: int, bin_size: float, bilinear: bool
    ) -> None:
        colors = colors.reshape(3, colors.shape[1], -1)
        logs = np.log(np.maximum(colors, _TINY))
        offset = (bins - 1) / 2 + (0 if bilinear else 0.5) - center / bin_size
        position = (logs[1] - logs[::2]) / bin_size + offset.astype(logs.dtype)[:, None, None]
        corner = np.floor(position)
        inside = (corner >= 0) & (corner < bins - bilinear)
        self._kept = inside[0] & inside[1] & (colors.min(axis=0) > _TINY)
        self._bins, self._views = bins, colors.shape[1]
        first_of_view = np.arange(self._views)[:, None] * bins**2
        cells = ((corner[0] * bins + corner[1]) * self._kept).astype(np.intp)
        self._cells = (cells + first_of_view).ravel()
        self._fractions = (position - corner).reshape(2, -1) if bilinear else None

    def counts(self, weights: Array) -> Array:
        """The weight in each bin: (views, bins, bins) float32."""
        weights = (weights.reshape(self._views, -1) * self._kept).ravel()
        size = self._views * self._bins**2
        if self._fractions is None:
            counts = np.bincount(self._cells, weights, size).astype(np.float32)
        else:
            u, v = self._fractions
            far = weights * u
            near = weights - far
            counts = np.zeros(size + self._bins + 1, np.float32)
            for step, share in ((0, near), (self._bins, far)):
                right = share * v
                np.add.at(counts[step:], self._cells, share - right)
                np.add.at(counts[step + 1 :], self._cells, right)
        return counts[:size].reshape(self._views, self._bins, self._bins)


def counts_to_features(counts: Array) -> Array:
    """The square root of each view's L1-normalized counts, averaged over the views."""
    totals = np.maximum(counts.sum(axis=(1, 2)), 1e-30)
    features: Array = np.einsum("v,vij->ij", totals**-0.5 / len(counts), np.sqrt(counts))
    return features
