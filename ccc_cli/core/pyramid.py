"""Pyramid filtering: a wide filter, fine at its center, made of one 5x5 kernel per scale.

Every step is linear and separable, so resampling is a product with small matrices. Only the
central window of bins that can hold an illuminant is scored, and each level is cropped to the
cells that reach that window. The scores equal those of the whole pyramid there.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..base.arrays import Array

KERNEL = 5
_MARGIN = KERNEL - 1


def _bilinear(size: int) -> Array:
    """Matrix (2 * size, size) that doubles a signal by linear interpolation."""
    positions = (np.arange(2 * size) - 0.5) / 2
    weights: Array = np.maximum(0, 1 - np.abs(positions[:, None] - np.arange(size)))
    return weights


def _blur(size: int) -> Array:
    return (np.eye(size, k=-1) + 2 * np.eye(size) + np.eye(size, k=1)) / 4


@dataclass(frozen=True)
class _Level:
    down: Array  # (side, bins): from the histogram to this level's cropped, padded cells
    up: Array  # (window, side - margin): from this level's response to the window
    cells: slice  # where the level lies in a feature vector
    crop: slice | None  # the bins that `down` picks, if that is all it does

    @property
    def side(self) -> int:
        return len(self.down)


class Pyramid:
    """The geometry of filtering `bins`-wide histograms and scoring their central `window`.

    A kernel is correlated with its level, not flipped: entry (i, j) weighs the colors that lie
    (i - 2, j - 2) cells from the candidate illuminant. Each halving multiplies by `gain`, which
    decides how one penalty falls on the levels: 4 keeps a histogram's sum, and 2 its L2 norm.
    """

    def __init__(self, bins: int, window: int, levels: int, gain: float) -> None:
        self.bins, self.window = bins, window
        first = (bins - window) // 2
        down = np.eye(bins)
        up = down[first : first + window]
        self._levels: list[_Level] = []
        self.cells = 0
        for level in range(levels):
            if level:
                doubling = _bilinear(len(down) // 2)
                down = doubling.T @ down * (np.sqrt(gain) / 2)
                up = up @ doubling @ _blur(len(down))
            reached = np.flatnonzero(up.any(axis=0))
            low, high = reached[0], reached[-1] + 1
            padded = np.pad(down, ((_MARGIN // 2, _MARGIN // 2), (0, 0)))[low : high + _MARGIN]
            cells = slice(self.cells, self.cells + len(padded) ** 2)
            start = first - _MARGIN // 2
            crop = slice(start, start + len(padded)) if level == 0 and start >= 0 else None
            self._levels.append(
                _Level(padded.astype(np.float32), up[:, low:high].astype(np.float32), cells, crop)
            )
            self.cells = cells.stop

    def build(self, histograms: Array) -> Array:
        """Histograms (..., bins, bins) to their cropped pyramids, flattened to (..., cells)."""
        lead = histograms.shape[:-2]
        features = np.empty((*lead, self.cells), histograms.dtype)
        for level in self._levels:
            cells = features[..., level.cells].reshape(*lead, level.side, level.side)
            if level.crop:
                cells[...] = histograms[..., level.crop, level.crop]
            else:
                narrowed = histograms.reshape(-1, self.bins) @ level.down.T
                np.matmul(level.down, narrowed.reshape(*lead, self.bins, -1), out=cells)
        return features

    def score(self, filters: Array, features: Array) -> Array:
        """Filter and collapse pyramids, summing over channels.

        Takes filters (levels, channels, 5, 5) and features (images, channels, cells).
        Returns scores (images, window, window).
        """
        scores = np.zeros((len(features), self.window, self.window), features.dtype)
        for index, (kernels, level) in enumerate(zip(filters, self._levels, strict=True)):
            taps = kernels.reshape(-1, KERNEL**2).T.astype(features.dtype)
            shifted = _shifted(taps @ features[..., level.cells], level.side)
            response = np.empty((len(features), (level.side - _MARGIN) * level.side), taps.dtype)
            np.add.reduce(shifted, axis=(1, 2), out=response[:, :-_MARGIN])
            response = response.reshape(len(features), -1, level.side)[..., :-_MARGIN]
            scores += level.up @ response @ level.up.T if index else response
        return scores

    def filter_gradient(self, features: Array, score_gradient: Array) -> Array:
        """The adjoint of `score` in its filters, summed over images."""
        gradients = [
            (features[..., level.cells] @ self._spread(index, score_gradient).mT).sum(axis=0)
            for index, level in enumerate(self._levels)
        ]
        return np.reshape(gradients, (len(self._levels), -1, KERNEL, KERNEL))

    def score_adjoint(
        self, filters: Array, features: Array, score_gradient: Array
    ) -> tuple[Array, Array]:
        """The adjoints of `score` in its filters, summed over images, and in its features."""
        in_filters, in_features = np.empty_like(filters), np.empty_like(features)
        for index, (kernels, level) in enumerate(zip(filters, self._levels, strict=True)):
            spread = self._spread(index, score_gradient)
            in_kernels = (features[..., level.cells] @ spread.mT).sum(axis=0)
            in_filters[index] = in_kernels.reshape(kernels.shape)
            np.matmul(kernels.reshape(-1, KERNEL**2), spread, out=in_features[..., level.cells])
        return in_filters, in_features

    def build_adjoint(self, in_features: Array) -> Array:
        """From (images, channels, cells) back to (images, channels, bins, bins)."""
        lead = in_features.shape[:2]
        total = np.zeros((*lead, self.bins, self.bins), in_features.dtype)
        for level in self._levels:
            cells = in_features[..., level.cells].reshape(*lead, level.side, level.side)
            if level.crop:
                total[..., level.crop, level.crop] += cells
            else:
                taller = (level.down.T @ cells).reshape(-1, level.side)
                total += (taller @ level.down).reshape(total.shape)
        return total

    def histogram_gradient(self, filters: Array, score_gradient: Array) -> Array:
        """The adjoint of `build` and `score` in the histograms: (images, channels, bins, bins)."""
        shape = (len(score_gradient), filters.shape[1], self.bins, self.bins)
        total = np.zeros(shape, score_gradient.dtype)
        for index, (kernels, level) in enumerate(zip(filters, self._levels, strict=True)):
            taps = kernels.reshape(-1, KERNEL**2).astype(total.dtype)
            cells = taps @ self._spread(index, score_gradient)
            total += level.down.T @ cells.reshape(*shape[:2], level.side, -1) @ level.down
        return total

    def _spread(self, index: int, score_gradient: Array) -> Array:
        """Carry a gradient to one level, once for each kernel tap: (images, 25, level cells)."""
        level, images = self._levels[index], len(score_gradient)
        response = level.up.T @ score_gradient @ level.up if index else score_gradient
        side, lead = level.side, _MARGIN * level.side + _MARGIN
        padded = np.zeros((images, lead + side * side), response.dtype)
        padded[:, lead:].reshape(images, side, side)[:, :-_MARGIN, :-_MARGIN] = response
        step = padded.itemsize
        copies = as_strided(
            padded[:, lead:],
            (images, KERNEL, KERNEL, side * side),
            (padded.strides[0], -side * step, -step, step),
        )
        return copies.reshape(images, KERNEL**2, -1)


def _shifted(products: Array, side: int) -> Array:
    """View per-tap products (images, 25, cells), each moved by its tap's offset.

    On flattened rows a 2-D shift is one offset, which keeps the sums contiguous. What wraps
    around a row's end lands in the margin and is cropped.
    """
    image, tap, step = products.strides
    return as_strided(
        products,
        (len(products), KERNEL, KERNEL, (side - _MARGIN) * side - _MARGIN),
        (image, KERNEL * tap + side * step, tap + step, step),
    )


@cache
def pyramid_for(bins: int, window: int, levels: int, gain: float) -> Pyramid:
    return Pyramid(bins, window, levels, gain)
