"""Histograms whose pixels are weighted by networks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .layout import Layout, mean_chroma
from .network import Network, run_network
from .pixel_traits import describe_pixels, pad_to_blocks

# The colors that each kind of channel counts, as keys of `PixelTraits.chroma`.
LEARNED_CHANNELS = {"weighted-pixels": "pixels", "weighted-edges": "edges"}
# Each pixel adds this to a histogram's total without being counted. So a network can fade a
# histogram out, by giving all pixels less, when a picture has nothing for it.
IDLE_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class Bins:
    """The four bins that share each color. A color that is masked or outside has no shares."""

    cells: Array  # (4, views, pixels): u * bins + v
    shares: Array  # (4, views, pixels)


def bilinear_bins(chroma: Array, valid: Array, layout: Layout) -> Bins:
    """Bin log-chroma (2, views, pixels), given as offsets from the histogram's center."""
    bins = layout.bins
    position = chroma / layout.bin_size + (bins - 1) / 2
    corner = np.floor(position)
    inside = (corner >= 0) & (corner < bins - 1)
    kept = valid * (inside[0] & inside[1])
    u, v = position - corner
    first = ((corner[0] * bins + corner[1]) * kept).astype(np.int32)
    far = u * kept
    near = kept - far
    return Bins(
        first + np.array([0, 1, bins, bins + 1], np.int32)[:, None, None],
        np.stack([near - near * v, near * v, far - far * v, far * v]),
    )


def normalized_roots(counts: Array, pixels: Array) -> Array:
    """Counts (..., channels, bins, bins) of so many pixels (...) to what the filters read."""
    roots: Array = np.sqrt(counts / histogram_totals(counts, pixels))
    return roots


def histogram_totals(counts: Array, pixels: Array) -> Array:
    idle = IDLE_WEIGHT * np.maximum(pixels, 1e-6)[..., None, None, None]
    totals: Array = counts.sum(axis=(-2, -1), keepdims=True) + idle
    return totals


@dataclass(frozen=True, eq=False)
class WeighedPixels:
    """Each pixel's bins and weight in each channel. Pixels are in the views' row order."""

    layout: Layout
    center: Array  # (2,): the log-chroma of the histograms' middle
    valid: Array  # (views, pixels), 1 or 0
    weights: Array  # (views, channels, pixels)
    bins: tuple[Bins, ...]  # for each channel; those of one kind share the object

    def counts(self) -> Array:
        """The weight in each bin (views, channels, bins, bins)."""
        views, side = len(self.valid), self.layout.bins
        counts = np.zeros((views, len(self.bins), side * side), np.float32)
        weights = self.weights.swapaxes(0, 1)
        for channel, bins in enumerate(self.bins):
            shares = (bins.shares * weights[channel]).astype(np.float32, copy=False)
            for view in range(views):
                cells = bins.cells[:, view].ravel()
                np.add.at(counts[view, channel], cells, shares[:, view].ravel())
        return counts.reshape(views, -1, side, side)

    def histograms(self) -> Array:
        """(channels, bins, bins), averaged over the views."""
        histograms: Array = normalized_roots(self.counts(), self.valid.sum(axis=1)).mean(axis=0)
        return histograms


def weigh_pixels(views: Array, layout: Layout, networks: Sequence[Network]) -> WeighedPixels:
    """Weigh views (3, views, height, width). The networks' channels follow one another."""
    center = mean_chroma(views) if layout.center is None else np.array(layout.center)
    padded = pad_to_blocks(views.astype(np.float32, copy=False))
    described = describe_pixels(padded, center)

    def unpadded(planes: Array) -> Array:
        lead, (height, width) = planes.shape[:-1], views.shape[2:]
        return planes.reshape(*lead, *padded.shape[2:])[..., :height, :width].reshape(*lead, -1)

    valid = unpadded(described.valid)
    weights = [unpadded(run_network(network, described.traits).weights) for network in networks]
    bins = {
        name: bilinear_bins(unpadded(described.chroma[colors]), valid, layout)
        for name, colors in LEARNED_CHANNELS.items()
    }
    by_channel = tuple(bins[name] for name in layout.channels)
    return WeighedPixels(layout, center, valid, np.concatenate(weights, axis=1), by_channel)
