"""Learn a scorer's network, filters and prior together, from pictures drawn at random."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.memory import keep_freed_memory
from ..color.chroma import WARMER, rgb_to_uv
from ..core.layout import Layout
from ..core.pyramid import KERNEL
from ..estimator.scorer import Scorer, thinned
from ..networks.pixel_traits import BLOCK
from ..networks.weight_network import layer_shapes
from .backprop import loss_and_gradient
from .optimizer import Soap
from .prior import PriorGrids

# Given a generator, a count and a side: linear views (3, count, side, side) that are float32 and
# zero where masked, and their lights (count, 3).
Draw = Callable[[np.random.Generator, int, int], tuple[Array, Array]]

_WARM_EDGE, _WARM_WIDTH = -0.1, 0.3
_WARM_UP = 30  # steps
_NETWORK_RATE, _FILTER_RATE, _PRIOR_RATE = 0.003, 0.1, 0.015
_NETWORK_DECAY, _FILTER_DECAY, _PRIOR_DECAY = 0.02, 0.001, 0.002
_CENTERING = 0.005
_LAST_SHARE = 0.2  # of the steps, which see `Schedule.last_sides`
# Each kind's channels start by favoring known cues, as weights on the traits: bright pixels, the
# brightest, gray edges and highlights. That learns faster than a start from noise.
_FIRST_CUES = ({2: 0.15}, {1: 0.4}, {10: -0.25, 11: 0.25}, {7: 0.15, 11: 0.1})


@dataclass(frozen=True)
class NetworkShape:
    """The size and form of a scorer."""

    pixel_channels: int = 4
    edge_channels: int = 2
    width: int = 24
    context: int = 24
    bins: int = 48
    bin_size: float = 0.0625
    window: int = 32
    levels: int = 3
    warm_bank: bool = False
    readout: str = "mean"


@dataclass(frozen=True)
class Schedule:
    steps: int
    batch: int = 16
    dropout: float = 0.0
    cross_entropy: float = 0.5
    # Small views are cheap. The last steps see the size that photos are read at.
    sides: tuple[int, ...] = (32, 40, 48)
    last_sides: tuple[int, ...] = (48, 56, 64)

    def within(self, side: int) -> "Schedule":
        """For pictures smaller than the views. Enlarging them would repeat pixels, as the pictures
        that are estimated later never do."""
        most = max(2 * BLOCK, side - side % BLOCK)
        if most >= max(self.last_sides):
            return self
        sides = tuple(max(2 * BLOCK, most - less * BLOCK) for less in (2, 1, 0))
        return replace(self, sides=tuple(map(min, sides, self.sides)), last_sides=(most,))


def blank_scorer(
    center: tuple[float, float] | None, seed: int, shape: NetworkShape = NetworkShape()
) -> Scorer:
    """A scorer to start from. Without a `center` it follows any tint exactly."""
    channels = ("weighted-pixels",) * shape.pixel_channels
    channels += ("weighted-edges",) * shape.edge_channels
    layout = Layout(
        channels, shape.bins, shape.bin_size, shape.window, shape.levels, 2.0, True, center
    )
    gates = [np.ones((layout.window, layout.window))]
    if shape.warm_bank:
        # A second bank counts for warm candidates and against cool ones: the things found under
        # lamps are not those found under the sky.
        warmth = WARMER[0] * layout.axis[:, None] + WARMER[1] * layout.axis
        gates.append(np.tanh((warmth - _WARM_EDGE) / _WARM_WIDTH) / 2)
    random = np.random.default_rng(seed)
    network = {
        name: (random.normal(size=size) / np.sqrt(size[1])).astype(np.float32)
        for name, size in layer_shapes(shape.width, shape.context, len(channels)).items()
    }
    network["last"] *= 0.3
    network["direct"][:] = 0
    for first, count in ((0, shape.pixel_channels), (shape.pixel_channels, shape.edge_channels)):
        for channel, cue in zip(range(first, first + count), _FIRST_CUES, strict=False):
            network["direct"][channel, list(cue)] = list(cue.values())
    filters = np.zeros((len(gates), layout.levels, len(channels), KERNEL, KERNEL), np.float32)
    prior, no_lights = np.zeros_like(gates[0], np.float32), np.zeros((0, 2))
    return Scorer(
        layout, filters, np.array(gates, np.float32), prior, shape.readout, no_lights, (network,)
    )


def fit_scorer(start: Scorer, draw: Draw, schedule: Schedule, seed: int) -> Scorer:
    """Train a scorer that has one network. Its `lights` become those that were drawn."""
    keep_freed_memory(30)
    random, layout = np.random.default_rng(seed), start.layout
    network = {name: layer.copy() for name, layer in start.networks[0].items()}
    scorer = replace(start, filters=start.filters.copy(), networks=(network,))
    grids, seen = PriorGrids(layout), []
    prior, prior_squares = np.zeros(len(grids.groups)), np.zeros(grids.groups.max() + 1)
    prior_mean = np.zeros_like(prior)
    steppers = {name: Soap(layer.shape) for name, layer in network.items()}
    by_channel = scorer.filters.swapaxes(1, 2)
    filter_stepper = Soap((len(scorer.filters) * len(layout.channels), layout.levels * KERNEL**2))
    for step in range(schedule.steps):
        left = 1 - step / schedule.steps
        sides = schedule.last_sides if left < _LAST_SHARE else schedule.sides
        views, lights = draw(random, schedule.batch, sides[step % len(sides)])
        seen.append(rgb_to_uv(lights))
        # Dropping whole channels keeps any one of them from being relied on.
        kept = random.random((schedule.batch, len(layout.channels))) >= schedule.dropout
        factors = kept.astype(np.float32) / (1 - schedule.dropout)
        _, gradient = loss_and_gradient(
            scorer, views, seen[-1], factors, schedule.cross_entropy, _CENTERING
        )

        pace = min(1, (step + 1) / _WARM_UP) * min(1, left / 0.8)
        for name, layer in network.items():
            direction = steppers[name].direction(gradient.network[name])
            layer -= pace * _NETWORK_RATE * (direction + _NETWORK_DECAY * layer)
        in_filters = gradient.filters.swapaxes(1, 2).reshape(-1, layout.levels * KERNEL**2)
        direction = filter_stepper.direction(in_filters).reshape(by_channel.shape)
        by_channel -= pace * _FILTER_RATE * (direction + _FILTER_DECAY * by_channel)
        in_prior = grids.adjoint(gradient.prior)
        prior_mean += 0.1 * (in_prior - prior_mean)
        squares = np.bincount(grids.groups, in_prior**2) / np.bincount(grids.groups)
        prior_squares += 0.01 * (squares - prior_squares)
        spread = np.sqrt(prior_squares / (1 - 0.99 ** (step + 1)))[grids.groups] + 1e-8
        prior -= pace * _PRIOR_RATE * (prior_mean / spread + _PRIOR_DECAY * prior)
        scorer = replace(scorer, prior=start.prior + grids.expand(prior))
    return replace(scorer, lights=thinned(np.concatenate([start.lights, *seen])))


def merge_scorers(members: Sequence[Scorer]) -> Scorer:
    """One scorer whose scores are the mean of the members', which have one shape and center."""
    channels = tuple(name for member in members for name in member.layout.channels)
    return replace(
        members[0],
        layout=replace(members[0].layout, channels=channels),
        filters=np.concatenate([member.filters for member in members], axis=2) / len(members),
        prior=np.mean([member.prior for member in members], axis=0),
        networks=tuple(network for member in members for network in member.networks),
    )
