"""The paper's four recipes: discriminative or generative, on one channel or four."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.sampling import spread_indices
from ..color.chroma import rgb_to_uv, uv_to_rgb
from ..core.channels import PAPER_CHANNELS
from ..core.layout import Layout
from ..core.pyramid import KERNEL
from ..estimator.example import Example
from ..estimator.scorer import Scorer, thinned
from ..estimator.views import make_views
from .losses import angular_costs, expected_error, negative_log_likelihood
from .optimizer import exponential_decay_sgd, lbfgs

_CHUNK = 4  # images filtered at once; more would not stay in the cache
_GENERATIVE_PLACES = 6


@dataclass(frozen=True)
class PaperSettings:
    """What the paper leaves open."""

    penalty: float = 1e-3  # lambda, against the summed error in radians
    level_gain: float = 4.0
    window: int = 112
    epochs: int = 50
    lbfgs_steps: int = 100


def paper_layout(
    extent: str, window: int, center: tuple[float, float], settings: PaperSettings
) -> Layout:
    """The paper's histograms and pyramid, for the channels of `ext` or `simp`."""
    return Layout(
        channels=tuple(PAPER_CHANNELS)[: 4 if extent == "ext" else 1],
        bins=256,
        bin_size=0.025,
        window=window,
        levels=7,
        level_gain=settings.level_gain,
        bilinear=False,
        center=center,
    )


def train_paper_scorer(
    examples: Sequence[Example], recipe: str, size: int, seed: int, settings: PaperSettings
) -> Scorer:
    training, _, extent = recipe.partition("+")
    lights = rgb_to_uv([example.illuminant for example in examples])
    u, v = ((lights.min(axis=0) + lights.max(axis=0)) / 2).tolist()
    # Wide enough for every training light, in steps that keep the pyramid's levels aligned.
    window = min(256, max(settings.window, 16 * int(np.ptp(lights, axis=0).max() / 0.4 + 2)))
    layout = paper_layout(extent, window, (u, v), settings)
    if training == "disc":
        filters = _discriminative(examples, layout, size, seed, settings)
    else:
        filters = _generative(examples, lights, layout, size, settings)
    flat = np.zeros((window, window), np.float32)
    return Scorer(
        layout, filters[None].astype(np.float32), flat[None] + 1, flat, "argmax", thinned(lights)
    )


def _histograms(example: Example, layout: Layout, size: int) -> Array:
    return layout.histograms(make_views(example.picture(), size, squashed=False))[0]


def _filter_shape(layout: Layout) -> tuple[int, ...]:
    return layout.levels, len(layout.channels), KERNEL, KERNEL


def _discriminative(
    examples: Sequence[Example], layout: Layout, size: int, seed: int, settings: PaperSettings
) -> Array:
    pyramid, shape, count = layout.pyramid, _filter_shape(layout), len(examples)
    candidates = uv_to_rgb(layout.offsets + layout.center)
    features = np.empty((count, len(layout.channels), pyramid.cells), np.float32)
    costs = np.empty((count, layout.window, layout.window), np.float32)
    for index, example in enumerate(examples):
        features[index] = pyramid.build(_histograms(example, layout, size))
        costs[index] = angular_costs(candidates, example.illuminant[None])[0]

    def objective(parameters: Array, chosen: Array) -> tuple[float, Array]:
        penalty = settings.penalty * len(chosen) / count
        loss, gradient = penalty * float(parameters @ parameters), 2 * penalty * parameters
        for start in range(0, len(chosen), _CHUNK):
            part = chosen[start : start + _CHUNK]
            pyramids = features[part]
            error, slope = expected_error(
                pyramid.score(parameters.reshape(shape), pyramids), costs[part]
            )
            loss += error
            gradient += pyramid.filter_gradient(pyramids, slope).ravel()
        return loss, gradient

    start, random = np.zeros(np.prod(shape)), np.random.default_rng(seed)
    warm = exponential_decay_sgd(objective, start, count, settings.epochs, random)
    fitted = lbfgs(partial(objective, chosen=np.arange(count)), warm, settings.lbfgs_steps)
    return fitted.reshape(shape)


def _generative(
    examples: Sequence[Example], lights: Array, layout: Layout, size: int, settings: PaperSettings
) -> Array:
    """The loss is linear in the histograms and a light only shifts them, so they are summed.

    A pyramid is not quite the same at every shift. The sum is therefore placed at several of the
    training lights, not at one.
    """
    shape = _filter_shape(layout)
    bins = np.abs((lights - layout.center)[..., None] - layout.axis).argmin(axis=-1)
    places = bins[spread_indices(len(bins), min(len(bins), _GENERATIVE_PLACES))]
    balanced = np.zeros((len(layout.channels), layout.bins, layout.bins))
    for example, light in zip(examples, bins, strict=True):
        balanced += np.roll(_histograms(example, layout, size), -light, axis=(1, 2))
    histograms = np.stack([np.roll(balanced, place, axis=(1, 2)) for place in places])
    histograms /= histograms.sum()
    deltas = np.zeros((len(places), layout.window, layout.window))
    deltas[np.arange(len(places)), *places.T] = 1

    def objective(parameters: Array) -> tuple[float, Array]:
        filters = parameters.reshape(shape)
        loss, gradient = negative_log_likelihood(layout.pyramid, filters, deltas, histograms)
        return loss, gradient.ravel()

    return lbfgs(objective, np.zeros(np.prod(shape)), settings.lbfgs_steps).reshape(shape)
