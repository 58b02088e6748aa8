"""Histograms whose pixels are weighted by networks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..core.layout import Layout
from .pixel_traits import describe_pixels, pad_to_blocks
from .weight_network import Network, run_network

# The colors that each kind of channel counts, as keys of `PixelTraits.chroma`.
LEARNED_CHANNELS = {"weighted-pixels": "pixels", "weighted-edges": "edges"}
# Each pixel adds this to a histogram's total without being counted. So a network can fade a
# histogram out, by giving all pixels less, when a picture has nothing for it.
IDLE_WEIGHT = 0.2


@dataclass(frozen=True, eq=False)
class Bins:
    """The four bins that share each color. A color that is masked or outside has no shares."""

    cells: Array  # (views, 4, pixels): u * bins + v
    shares: Array  # (views, 4, pixels)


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
        first[:, None] + np.array([0, 1, bins, bins + 1], np.int32)[:, None],
        np.stack([near - near * v, near * v, far - far * v, far * v], axis=1),
    )


def histogram_totals(counts: Array, pixels: Array) -> Array:
    """What divides counts (views, channels, bins, bins) of so many valid pixels (views,)."""
    idle = IDLE_WEIGHT * np.maximum(pixels, 1e-6)[:, None, None, None]
    totals: Array = counts.sum(axis=(2, 3), keepdims=True) + idle
    return totals


def weighted_histograms(
    views: Array, layout: Layout, networks: Sequence[Network]
) -> tuple[Array, Array]:
    """Views (3, views, height, width) to histograms (channels, bins, bins) and their center.

    The networks' channels follow one another. A lone network reads every view. Several take one
    view each, in turn: their mean is as steady, in half the time.
    """
    center = layout.center_for(views)
    described = describe_pixels(pad_to_blocks(views.astype(np.float32, copy=False)), center)
    bins = {
        name: bilinear_bins(described.chroma[colors], described.valid, layout)
        for name, colors in LEARNED_CHANNELS.items()
    }
    histograms: list[Array] = []
    for index, network in enumerate(networks):
        first = index % views.shape[1]
        own = slice(first, first + 1) if len(networks) > 1 else slice(None)
        weights = run_network(network, described.traits[own]).weights
        names = layout.channels[len(histograms) :][: weights.shape[1]]
        counts = _count([bins[name] for name in names], own, weights, layout.bins)
        totals = histogram_totals(counts, described.valid[own].sum(axis=1))
        histograms.extend(np.sqrt(counts / totals).mean(axis=0))
    return np.stack(histograms), center


def _count(channels: Sequence[Bins], views: slice, weights: Array, side: int) -> Array:
    """Some views' weights (views, channels, pixels) to counts (views, channels, side, side)."""
    counts = np.zeros((*weights.shape[:2], side * side), np.float32)
    for view, channel in np.ndindex(*weights.shape[:2]):
        cells, shares = channels[channel].cells[views], channels[channel].shares[views]
        shared = (shares[view] * weights[view, channel]).astype(np.float32, copy=False)
        np.add.at(counts[view, channel], cells[view].ravel(), shared.ravel())
    return counts.reshape(*weights.shape[:2], side, side)
