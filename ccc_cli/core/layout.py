"""From a picture's views to the histograms that a scorer reads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from ..base.arrays import Array
from .channels import PAPER_CHANNELS, REACH
from .histogram import Binning, counts_to_features
from .pyramid import Pyramid, pyramid_for

_TILE = 192
Binner = Callable[[Array], Binning]
# Given views and the names of channels, the counts of those that it knows.
ChannelCounter = Callable[[Array, set[str], Binner], dict[str, Array]]


@dataclass(frozen=True)
class Layout:
    """Which histograms are made, and where they lie in log-chroma."""

    channels: tuple[str, ...]
    bins: int
    bin_size: float
    window: int  # the central bins that are candidates for the light
    levels: int
    level_gain: float
    bilinear: bool
    # None centers them on each picture's own mean color, which assumes nothing about the sensor.
    center: tuple[float, float] | None

    @property
    def pyramid(self) -> Pyramid:
        return pyramid_for(self.bins, self.window, self.levels, self.level_gain)

    @property
    def axis(self) -> Array:
        """The offset from the center of each of the window's rows (u) and columns (v)."""
        return (np.arange(self.window) - (self.window - 1) / 2) * self.bin_size

    @property
    def offsets(self) -> Array:
        """Each candidate's (u, v) from the center: (window, window, 2)."""
        return np.stack(np.meshgrid(self.axis, self.axis, indexing="ij"), axis=-1)

    def center_for(self, views: Array) -> Array:
        return _mean_chroma(views) if self.center is None else np.array(self.center)

    def histograms(self, views: Array, more: ChannelCounter | None = None) -> tuple[Array, Array]:
        """Views (3, views, height, width) to histograms (channels, bins, bins) and their center.

        `more` counts the channels that are not the paper's.
        """
        center = self.center_for(views)
        binning = partial(
            Binning, center=center, bins=self.bins, bin_size=self.bin_size, bilinear=self.bilinear
        )
        counts = _paper_counts(views, set(self.channels) & PAPER_CHANNELS.keys(), binning)
        counts |= more(views, set(self.channels), binning) if more else {}
        return np.stack([counts_to_features(counts[name]) for name in self.channels]), center


def _paper_counts(views: Array, names: set[str], binning: Binner) -> dict[str, Array]:
    """Counts weighted by luminance. A large picture goes tile by tile, to stay in the cache."""
    counts: dict[str, Array] = {}
    for top, left in product(*(range(0, length, _TILE) for length in views.shape[2:])):
        y, x = min(top, REACH), min(left, REACH)
        tile = views[..., top - y : top + _TILE + REACH, left - x : left + _TILE + REACH]
        for name in names:
            images = [PAPER_CHANNELS[name](view, view[1] > 0) for view in tile.swapaxes(0, 1)]
            colors = np.stack([image[:, y : y + _TILE, x : x + _TILE] for image in images], axis=1)
            luminance = np.sqrt(np.einsum("c...,c...->...", colors, colors))
            counts[name] = counts.get(name, 0) + binning(colors).counts(luminance)
    return counts


def _mean_chroma(views: Array) -> Array:
    logs = np.log(np.maximum(views, 1e-20)).reshape(3, -1)
    weights = np.exp(logs.sum(axis=0) / 6) * (views[1].ravel() > 0)
    means = (logs * weights).sum(axis=1, dtype=np.float64) / max(float(weights.sum()), 1e-30)
    center: Array = means[1] - means[::2]
    return center
