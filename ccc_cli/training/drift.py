"""Train the drift network on labeled pictures with and without a second light let in."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..base.arrays import Array
from ..base.interpolation import resizing
from ..base.memory import keep_freed_memory
from ..networks.drift_network import LAYERS, find_drift
from ..networks.pixel_traits import describe_pixels
from ..networks.traced import Traced, gradients
from .augment import Random, Variety, degrade, random_view
from .mixtures import collage, light_field, second_light, two_lamps, with_paint
from .optimizer import Soap

_BATCH, _RATE, _DECAY, _WARM_UP = 8, 0.002, 0.02, 50
_MIXED_SHARE, _PAINTED_SHARE, _LAMPS_SHARE = 0.7, 0.06, 0.25
_COLLAGE_SHARE = 0.35
_VARIETY = Variety(ground=0.02)
_ODDS_WEIGHT = 0.03  # of the cross-entropy, against the error in log-chroma
_SOFTENING = 0.01  # of the error's corner at zero
# A drift of this mean size, about 1.5 degrees, is as much one light as two.
_NOTABLE = 0.06


def fit_drift(pictures: Sequence[Array], steps: int, seed: int) -> dict[str, Array]:
    """Learn from planar pictures (3, height, width) that have been divided by their one light."""
    keep_freed_memory(30)
    random = np.random.default_rng(seed)
    layers = {
        name: (random.normal(size=shape) / np.sqrt(shape[1])).astype(np.float32)
        for name, shape in LAYERS.items()
    }
    for name in ("drift", "broad_drift", "odds", "pixels", "edges"):
        layers[name] *= 0.1
    steppers = {name: Soap(shape) for name, shape in LAYERS.items()}
    for step in range(steps):
        left = 1 - step / steps
        side = 64 if left < 0.1 or step % 8 == 0 else 48  # small views are cheap
        views, drifts = zip(*(_draw(pictures, side, random) for _ in range(_BATCH)), strict=True)
        _, slopes = loss_and_gradient(layers, np.stack(views, axis=1), np.stack(drifts))
        pace = _RATE * min(1, (step + 1) / _WARM_UP) * min(1, left / 0.7)
        for name, layer in layers.items():
            layer -= pace * (steppers[name].direction(slopes[name]) + _DECAY * layer)
    return layers


def _draw(pictures: Sequence[Array], side: int, random: Random) -> tuple[Array, Array]:
    """A view (3, side, side), and the log-chroma (2, side, side) of the light that was added."""

    def any_view() -> Array:
        return random_view(pictures[int(random.integers(len(pictures)))], side, random, smooth=0.4)

    view = any_view()
    if random.random() < _COLLAGE_SHARE:
        view = collage(view, any_view(), random)
    # Cameras differ in saturation, and developed pictures in contrast.
    gray = np.cbrt(view.prod(axis=0)) + 1e-9
    saturation, contrast = np.exp(random.normal([0.05, 0], [0.15, 0.1])).tolist()
    view = (view / gray) ** saturation * gray**contrast
    if random.random() < _PAINTED_SHARE:
        view = with_paint(view, random)
    # One light gets the same shadows and falloff as two, so that those prove nothing.
    second = second_light(random) if random.random() < _MIXED_SHARE else np.ones(3)
    if random.random() < _LAMPS_SHARE:
        field = two_lamps(view, second, random)
    else:
        field = light_field(view, second, random.random() < 0.55, random)
    view = degrade(view * field, view.mean(axis=(1, 2)) + 1e-9, _VARIETY, random)
    logs = np.log(field)
    return view.astype(np.float32), logs[1] - logs[::2]


def loss_and_gradient(
    layers: Mapping[str, Array], views: Array, drifts: Array
) -> tuple[float, dict[str, Array]]:
    """For views (3, count, side, side) and their true drifts (count, 2, side, side).

    The error is a distance and not its square, so that in doubt the best answer is no drift.
    """
    learned = {name: Traced(layer, is_learned=True) for name, layer in layers.items()}
    described = describe_pixels(views, None)
    found, odds = find_drift(learned, described)
    halving = resizing(views.shape[-1], views.shape[-1] // 2)
    weights = halving @ described.valid.reshape(len(drifts), 1, *views.shape[2:]) @ halving.T
    weights /= weights.sum(axis=(2, 3), keepdims=True) + 1e-9

    def centered(planes: Array) -> Array:
        offsets: Array = planes - (weights * planes).sum(axis=(2, 3), keepdims=True)
        return offsets

    truth = centered(halving @ drifts @ halving.T)
    misses = centered(found.value) - truth
    errors = np.sqrt((misses**2).sum(axis=1, keepdims=True) + _SOFTENING**2)
    slope = weights * misses / errors
    slope -= weights * slope.sum(axis=(2, 3), keepdims=True)

    sizes = (weights * np.linalg.norm(truth, axis=1, keepdims=True)).sum(axis=(2, 3), keepdims=True)
    is_mixed = sizes**4 / (sizes**4 + _NOTABLE**4)
    surprise = np.logaddexp(0, odds.value) - is_mixed * odds.value
    odds_slope = _ODDS_WEIGHT * (0.5 + 0.5 * np.tanh(odds.value / 2) - is_mixed)
    slopes = gradients({found: slope, odds: odds_slope})
    loss = float((weights * errors).sum() + _ODDS_WEIGHT * surprise.sum())
    return loss, {name: slopes[layer] for name, layer in learned.items()}
