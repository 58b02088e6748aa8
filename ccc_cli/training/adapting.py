"""Move a scorer's filters and prior a little towards a few examples. Its pixel weights stay."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..color.reference import map_colors
from ..estimator.example import Example
from ..estimator.scorer import Scorer, thinned
from ..estimator.views import THUMBNAIL_SIDE, make_views
from .lining_up import mapped_lights
from .losses import error_of_mean
from .optimizer import adam
from .prior import PriorGrids

_BATCH = 16
_EPOCHS, _LEAST_STEPS, _MOST_STEPS = 40, 200, 6000
_CROSS_ENTROPY = 0.5
_DROPOUT = 0.15
_FILTER_RATE, _PRIOR_RATE = 0.01, 0.05
# Pulls towards the start, against the summed loss, so that they fade as the set grows.
# Left free, the prior would learn a few shots' lights by heart.
_FILTER_PENALTY, _PRIOR_PENALTY = 6.0, 0.25
# Format 1's priors were not blurred in training, so they have less to gain and more to lose.
_SHARP_PRIOR_PENALTY = 1.0


def adapt_scorer(
    start: Scorer, examples: Sequence[Example], mappings: Sequence[Array], seed: int
) -> Scorer:
    """Learn a change to `start`. Each example's mapping takes its RGB to the scorer's."""
    random, layout = np.random.default_rng(seed), start.layout
    lights = mapped_lights(examples, mappings)
    features, centers = _features(start, examples, mappings)
    targets = (lights - centers).astype(np.float32)
    change = _Change(start)
    axis = layout.axis.astype(np.float32)
    # Each of several networks' filters has only its share of the say.
    members = max(1, len(start.networks))
    prior_penalty = _PRIOR_PENALTY if start.networks else _SHARP_PRIOR_PENALTY
    penalties = change.for_each_group(_FILTER_PENALTY * members, prior_penalty) / len(examples)

    def objective(parameters: Array, batch: Array) -> tuple[float, Array]:
        # Dropping whole channels keeps any one of them from being relied on.
        kept = random.random((len(batch), len(layout.channels), 1)) >= _DROPOUT
        pyramids = features[batch]
        pyramids *= kept.astype(np.float32) / (1 - _DROPOUT)
        scores = change.applied(parameters).scores(pyramids)
        loss, slope = error_of_mean(scores, targets[batch], axis, _CROSS_ENTROPY)
        gradient = change.gradient(pyramids, slope) / len(batch) + penalties * parameters
        return loss / len(batch) + float(penalties @ parameters**2) / 2, gradient

    steps = int(np.clip(_EPOCHS * len(examples) / _BATCH, _LEAST_STEPS, _MOST_STEPS))
    rounds = steps * _BATCH // len(features) + 1
    order = np.concatenate([random.permutation(len(features)) for _ in range(rounds)])
    batches = order[: steps * _BATCH].reshape(steps, _BATCH)
    rates = change.for_each_group(_FILTER_RATE / members, _PRIOR_RATE)
    fitted = change.applied(adam(objective, np.zeros(len(rates)), batches, rates, change.groups))
    return replace(fitted, lights=thinned(np.concatenate([start.lights, lights])))


def _features(
    scorer: Scorer, examples: Sequence[Example], mappings: Sequence[Array]
) -> tuple[Array, Array]:
    """Each example's pyramids, and the center of its histograms."""
    layout = scorer.layout
    features = np.empty((len(examples), len(layout.channels), layout.pyramid.cells), np.float32)
    centers = np.empty((len(examples), 2))
    for index, (example, mapping) in enumerate(zip(examples, mappings, strict=True)):
        views = make_views(example.picture(), THUMBNAIL_SIDE, squashed=True)
        histograms, centers[index] = scorer.histograms(map_colors(mapping, views))
        features[index] = layout.pyramid.build(histograms)
    return features, centers


class _Change:
    """A change to a scorer as one vector: the filters, then the prior's knots."""

    def __init__(self, start: Scorer) -> None:
        self._start, self._grids = start, PriorGrids(start.layout)
        self._taps = start.filters.size
        self.groups = np.r_[np.arange(self._taps), self._taps + self._grids.groups]

    def for_each_group(self, filters: float, prior: float) -> Array:
        return np.repeat([filters, prior], [self._taps, len(self._grids.groups)])

    def applied(self, parameters: Array) -> Scorer:
        start = self._start
        filters, knots = np.split(parameters.astype(np.float32), [self._taps])
        return replace(
            start,
            filters=start.filters + filters.reshape(start.filters.shape),
            prior=start.prior + self._grids.expand(knots),
        )

    def gradient(self, pyramids: Array, slope: Array) -> Array:
        pyramid = self._start.layout.pyramid
        parts = [pyramid.filter_gradient(pyramids, slope * gate) for gate in self._start.gates]
        return np.concatenate([np.ravel(parts), self._grids.adjoint(slope.sum(axis=0))])
