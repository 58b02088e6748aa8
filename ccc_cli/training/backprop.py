"""The loss of a scorer with one network on a batch of pictures, and its gradient in everything.

It is derived by hand, and not through `Traced`: a traced weight network took 28% longer for a
training step's 16 views (22.7 against 17.8 ms), and 19% longer for an estimate's one.
"""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..core.layout import Layout
from ..estimator.scorer import Scorer
from ..networks.pixel_traits import BLOCK, PixelTraits, describe_pixels
from ..networks.weighing import LEARNED_CHANNELS, bilinear_bins, histogram_totals
from ..networks.weight_network import (
    LOG_LIMIT,
    NEIGHBORHOODS,
    Network,
    Pass,
    add_blocks,
    neighborhoods,
    run_network,
    sum_blocks,
)
from .losses import error_of_mean


@dataclass(frozen=True, eq=False)
class Gradient:
    filters: Array
    prior: Array
    network: Network


def loss_and_gradient(
    scorer: Scorer, views: Array, lights: Array, kept: Array, cross_entropy: float, centering: float
) -> tuple[float, Gradient]:
    """Summed over views (3, count, height, width) whose lights are log-chroma (count, 2).

    `kept` (count, channels) multiplies the histograms, for dropout. `centering` weighs a
    penalty on each channel's mean output, without which channels drift to a limit and stay there.
    """
    layout, (network,) = scorer.layout, scorer.networks
    pyramid, factors = layout.pyramid, kept[..., None, None]
    described = describe_pixels(views, layout.center)
    forward = run_network(network, described.traits)
    counter = _Counter(described, layout)
    counts = counter.count(forward.weights)
    totals = histogram_totals(counts, described.valid.sum(axis=1))
    roots = np.sqrt(counts, out=counts)
    scales = factors / np.sqrt(totals)
    features = pyramid.build(roots) * scales[..., 0]
    targets = (lights - described.centers).astype(views.dtype)
    axis = layout.axis.astype(views.dtype)
    loss, slope = error_of_mean(scorer.scores(features), targets, axis, cross_entropy)

    in_filters, in_features = [], np.zeros_like(features)
    for bank, gate in zip(scorer.filters, scorer.gates, strict=True):
        in_bank, through_bank = pyramid.score_adjoint(bank, features, slope * gate)
        in_filters.append(in_bank)
        in_features += through_bank
    in_totals = np.vecdot(in_features, features)[..., None, None] / (-2 * totals)
    in_counts = pyramid.build_adjoint(in_features * (scales[..., 0] / 2))
    roots += 1e-9  # an empty bin has no pixel to pass its gradient to
    in_counts /= roots
    in_counts += in_totals
    in_outputs = counter.adjoint(in_counts) * forward.weights
    in_outputs *= LOG_LIMIT * (1 - forward.bounded**2)
    drift = forward.unbounded.mean(axis=2, keepdims=True)
    loss += centering * float((drift**2).sum())
    in_outputs += drift * (2 * centering / in_outputs.shape[2])
    in_network = network_gradient(network, forward, in_outputs)
    return loss, Gradient(np.stack(in_filters), slope.sum(axis=0), in_network)


class _Counter:
    """Counting as a sparse matrix from pixels to bins, one for each run of like channels."""

    def __init__(self, described: PixelTraits, layout: Layout) -> None:
        from scipy.sparse import csc_array

        (self._views, self._pixels), self._side = described.valid.shape, layout.bins
        self._channels, self._runs, start = len(layout.channels), [], 0
        cells, columns = self._side**2, described.valid.size
        first_cells = np.arange(self._views, dtype=np.int32)[:, None, None] * cells
        starts = np.arange(0, 4 * columns + 1, 4, dtype=np.int32)
        for name, run in groupby(layout.channels):
            bins = bilinear_bins(described.chroma[LEARNED_CHANNELS[name]], described.valid, layout)
            shares, rows = (
                np.stack(list(each.swapaxes(0, 1)), axis=-1).ravel()
                for each in (bins.shares, bins.cells + first_cells)
            )
            matrix = csc_array((shares, rows, starts), (self._views * cells, columns))
            channels = slice(start, start := start + len(list(run)))
            self._runs.append((channels, matrix))

    def count(self, weights: Array) -> Array:
        """Weights (views, channels, pixels) to counts (views, channels, bins, bins)."""
        counts = np.empty((self._views, self._channels, self._side**2), weights.dtype)
        for channels, matrix in self._runs:
            _multiply(matrix, weights[:, channels], counts[:, channels])
        return counts.reshape(self._views, -1, self._side, self._side)

    def adjoint(self, in_counts: Array) -> Array:
        flat = in_counts.reshape(self._views, self._channels, -1)
        in_weights = np.empty((self._views, self._channels, self._pixels), flat.dtype)
        for channels, matrix in self._runs:
            _multiply(matrix.T, flat[:, channels], in_weights[:, channels])
        return in_weights


def _multiply(matrix: Any, planes: Array, out: Array) -> None:
    """Apply a sparse matrix over all views' places to planes (views, channels, places)."""
    views, channels, _ = planes.shape
    columns = np.stack(list(planes.swapaxes(0, 1)), axis=-1).reshape(-1, channels)
    out[...] = (matrix @ columns).reshape(views, -1, channels).mT


def network_gradient(network: Network, forward: Pass, in_outputs: Array) -> Network:
    """The adjoint of `run_network` in its layers, from the last one's outputs."""
    gradient, width = {}, forward.width

    def note(name: str, slope: Array) -> None:
        gradient[name] = (slope @ forward.inputs[name].mT).sum(axis=0)

    def back(name: str, slope: Array) -> Array:
        note(name, slope)
        product: Array = network[name].T @ slope
        return product

    note("direct", in_outputs)
    in_mixed = back("last", in_outputs)
    in_mixed *= forward.inputs["last"] > 0
    in_context = back("up", sum_blocks(in_mixed, width)) * (forward.rectified["whole"] > 0)
    in_context += back("whole", in_context.sum(axis=2, keepdims=True)) / in_context.shape[2]
    for name in reversed(NEIGHBORHOODS):
        slope = in_context * (forward.rectified[name] > 0)
        note(name, slope)
        features = len(network[name])
        mirrored = network[name].reshape(features, 9, features)[:, ::-1].T.reshape(features, -1)
        in_context += mirrored @ neighborhoods(slope, width // BLOCK)
    in_own = back("second", in_mixed)
    add_blocks(in_own, back("down", in_context) / BLOCK**2, width)
    in_own *= forward.inputs["second"] > 0
    note("first", in_own)
    return gradient
