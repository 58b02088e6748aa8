"""The `tuned` recipe: fit one scorer, afresh or starting from another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array
from ..core.chroma import rgb_to_uv
from ..core.cues import CUE_CHANNELS
from ..core.example import Example
from ..core.layout import Layout
from ..core.pyramid import KERNEL
from ..core.reference import map_colors
from ..core.scorer import Scorer, thinned
from ..core.views import make_views
from .losses import error_of_mean
from .optimizer import adam

THUMBNAIL_SIDE = 64
# In the reference camera's log-chroma: the window reaches from candle light to blue shade.
_CENTER = (-0.32, 0.48)
_WARM_DIRECTION, _WARM_EDGE, _WARM_WIDTH = np.array([-0.6, 0.8]), -0.1, 0.3
_BATCH = 16
_CROSS_ENTROPY = 0.5
_PRIOR_RATE = 0.05


@dataclass(frozen=True)
class TunedSettings:
    """The defaults are the recipe. The accuracy report turns them off one at a time."""

    channels: tuple[str, ...] = tuple(CUE_CHANNELS)
    bilinear: bool = True
    prior: bool = True
    warm_bank: bool = True
    dropout: float = 0.15
    rate: float = 0.3
    penalty: float = 0.03  # against the summed loss, so it fades as the set grows
    prior_penalty: float = 0.1
    epochs: float = 50
    most_steps: int = 6000


# Left free, the prior would learn a few shots' lights by heart.
ADAPTING = TunedSettings(rate=0.01, penalty=3.0, prior_penalty=1.0, epochs=40)


def blank_scorer(calibrated: bool, settings: TunedSettings) -> Scorer:
    center = _CENTER if calibrated else None
    layout = Layout(settings.channels, 96, 0.04, 48, 4, 2.0, settings.bilinear, center)
    gates = [np.ones((layout.window, layout.window))]
    if calibrated and settings.warm_bank:
        # A second bank counts for warm candidates and against cool ones: the things found under
        # lamps are not those found under the sky.
        warmth = _WARM_DIRECTION[0] * layout.axis[:, None] + _WARM_DIRECTION[1] * layout.axis
        gates.append(np.tanh((warmth - _WARM_EDGE) / _WARM_WIDTH) / 2)
    filters = np.zeros(
        (len(gates), layout.levels, len(layout.channels), KERNEL, KERNEL), np.float32
    )
    prior = np.zeros_like(gates[0], np.float32)
    no_lights = np.zeros((0, 2))
    return Scorer(layout, filters, np.array(gates, np.float32), prior, "mean", no_lights)


def fit_scorer(
    start: Scorer,
    examples: Sequence[Example],
    mappings: Sequence[Array],
    settings: TunedSettings,
    seed: int,
) -> Scorer:
    """Learn a change to `start`. Each example's mapping takes its RGB to the scorer's."""
    random, layout = np.random.default_rng(seed), start.layout
    lights = rgb_to_uv([m @ e.illuminant for e, m in zip(examples, mappings, strict=True)])
    features, centers = _features(layout, examples, mappings)
    targets = (lights - centers).astype(np.float32)
    change = _Change(start)
    axis = layout.axis.astype(np.float32)
    penalties = change.for_each_group(settings.penalty, settings.prior_penalty) / len(examples)

    def objective(parameters: Array, batch: Array) -> tuple[float, Array]:
        # Dropping whole channels keeps any one of them from being relied on.
        kept = random.random((len(batch), len(layout.channels), 1)) >= settings.dropout
        pyramids = features[batch]
        pyramids *= kept.astype(np.float32) / (1 - settings.dropout)
        scores = change.applied(parameters).scores(pyramids)
        loss, slope = error_of_mean(scores, targets[batch], axis, _CROSS_ENTROPY)
        gradient = change.gradient(pyramids, slope) / len(batch) + penalties * parameters
        return loss / len(batch) + float(penalties @ parameters**2) / 2, gradient

    steps = int(np.clip(settings.epochs * len(examples) / _BATCH, 200, settings.most_steps))
    rounds = steps * _BATCH // len(features) + 1
    order = np.concatenate([random.permutation(len(features)) for _ in range(rounds)])
    batches = order[: steps * _BATCH].reshape(steps, _BATCH)
    rates = change.for_each_group(settings.rate, _PRIOR_RATE * settings.prior)
    fitted = change.applied(adam(objective, np.zeros(len(rates)), batches, rates, change.groups))
    return replace(fitted, lights=thinned(np.concatenate([start.lights, lights])))


def _features(
    layout: Layout, examples: Sequence[Example], mappings: Sequence[Array]
) -> tuple[Array, Array]:
    """Each example's pyramids, and the center of its histograms."""
    features = np.empty((len(examples), len(layout.channels), layout.pyramid.cells), np.float32)
    centers = np.empty((len(examples), 2))
    for index, (example, mapping) in enumerate(zip(examples, mappings, strict=True)):
        views = make_views(example.picture(), THUMBNAIL_SIDE, squashed=True)
        histograms, centers[index] = layout.histograms(map_colors(mapping, views))
        features[index] = layout.pyramid.build(histograms)
    return features, centers


class _Change:
    """A change to a scorer as one vector: the filters, then the prior at several resolutions.

    The coarse grids let the prior reach candidates that no training light falls on.
    """

    def __init__(self, start: Scorer) -> None:
        self._start = start
        window = start.layout.window
        # Around a picture's own mean color there is no fine structure to learn.
        coarseness = (4, 8) if start.layout.center is None else (1, 2, 4, 8)
        self._bases = [_interpolation(window, window // step) for step in coarseness]
        self._sizes = [start.filters.size, *(basis.shape[1] ** 2 for basis in self._bases)]
        grids = np.repeat(np.arange(len(self._bases)), self._sizes[1:])
        self.groups = np.r_[np.arange(start.filters.size), start.filters.size + grids]

    def for_each_group(self, filters: float, prior: float) -> Array:
        return np.repeat([filters, prior], [self._sizes[0], sum(self._sizes[1:])])

    def applied(self, parameters: Array) -> Scorer:
        start = self._start
        filters, *grids = np.split(parameters.astype(np.float32), np.cumsum(self._sizes)[:-1])
        prior = start.prior + sum(
            basis @ grid.reshape(basis.shape[1], -1) @ basis.T
            for basis, grid in zip(self._bases, grids, strict=True)
        )
        return replace(
            start, filters=start.filters + filters.reshape(start.filters.shape), prior=prior
        )

    def gradient(self, pyramids: Array, slope: Array) -> Array:
        pyramid, total = self._start.layout.pyramid, slope.sum(axis=0)
        parts = [pyramid.filter_gradient(pyramids, slope * gate) for gate in self._start.gates]
        parts += [basis.T @ total @ basis for basis in self._bases]
        return np.concatenate([part.ravel() for part in parts])


def _interpolation(length: int, knots: int) -> Array:
    distances = np.abs(np.linspace(0, knots - 1, length)[:, None] - np.arange(knots))
    weights: Array = np.maximum(0, 1 - distances).astype(np.float32)
    return weights
