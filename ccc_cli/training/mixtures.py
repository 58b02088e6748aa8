"""Let a second light into a picture that has one. Views are planar, and zero where masked."""

import numpy as np

from ..base.arrays import Array, Mask
from ..base.interpolation import blurring, resizing
from .augment import Random

_WARM_ANGLE = np.arctan2(0.82, -0.57)  # from shade to lamps, in log-chroma


def second_light(random: Random) -> Array:
    """A second light's color (3,) over the first's: mostly warmer or cooler, at times any."""
    angle = _WARM_ANGLE + np.pi * random.integers(2)
    angle += random.normal(0, 0.2) if random.random() < 0.75 else random.uniform(0, np.pi)
    distance = 0.15 + 1.15 * random.beta(1.3, 1.8)
    color: Array = np.exp([-distance * np.cos(angle), 0, -distance * np.sin(angle)])
    return color


def light_field(view: Array, second: Array, follows_scene: bool, random: Random) -> Array:
    """Gains (3, height, width) that turn the view's light into a blend of it and `second`."""
    odds = _smooth_shape(view.shape[1:], random)
    if follows_scene:
        odds = (_by_shading if random.random() < 0.5 else _by_regions)(view, odds, random)
    odds = odds - np.quantile(odds[::3, ::3], random.uniform(0.15, 0.85))
    share = (0.5 + 0.5 * np.tanh(odds / 2)).astype(np.float32)
    # One light is usually the brighter.
    second = second / second.mean() * np.exp(random.normal(0, 0.4))
    field: Array = 1 + share * (second - 1).astype(np.float32)[:, None, None]
    return field


def two_lamps(view: Array, second: Array, random: Random) -> Array:
    """Gains (3, height, width) from two lamps that add up, each with its own falloff and shadows.

    Here a change of color comes with a change of brightness, as it does on real surfaces.
    """
    shape, strengths = view.shape[1:], []
    relief = _relief(shape, random) * random.uniform(0, 1.2)
    for side in (-1, 1):
        reach = np.tanh(_smooth_shape(shape, random) / 6) * random.uniform(0, 1.2)
        if random.random() < 0.5:  # it reaches some things better than others
            reach = _by_regions(view, 3 * reach, random) / 3
        shadows = _smooth_shape(shape, random) + random.uniform(0, 3) * _relief(shape, random)
        shadows -= np.quantile(shadows[::3, ::3], random.uniform(0.05, 0.5))
        lit = 1 - random.uniform(0, 0.9) * (0.5 - 0.5 * np.tanh(shadows))
        strengths.append(np.exp(reach + side * relief / 2 + random.normal(0, 0.3)) * lit)
    field: Array = strengths[0] + strengths[1] * (second / second.mean())[:, None, None]
    return field.astype(np.float32)


def _relief(shape: tuple[int, ...], random: Random) -> Array:
    """How far surfaces turn to one side, for things of some size."""
    knots = int(random.integers(4, 12))
    rows, columns = (resizing(knots, length) for length in shape)
    relief: Array = np.tanh(rows @ random.normal(0, 1.5, (knots, knots)) @ columns.T)
    return relief


def collage(view: Array, other: Array, random: Random) -> Array:
    """Put a part of another balanced view into this one, for a scene that no set has."""
    exposure = view.mean() / (other.mean() + 1e-9) * np.exp(random.normal(0, 0.4))
    return np.where(_part(view.shape[1:], random), other * np.float32(exposure), view)


def _part(shape: tuple[int, ...], random: Random) -> Mask:
    edge = _smooth_shape(shape, random)
    covered: Mask = edge > np.quantile(edge[::3, ::3], random.uniform(0.4, 0.9))
    return covered


def with_paint(view: Array, random: Random) -> Array:
    """Cover a part with a wall or a sky: a strong, plain color that is not the light's."""
    shape = view.shape[1:]
    is_covered = _part(shape, random)
    angle, strength = random.uniform(0, 2 * np.pi), random.uniform(0.5, 2)
    shading, fading = (np.tanh(_smooth_shape(shape, random) / 8) for _ in range(2))
    hue = np.array([np.cos(angle), 0, np.sin(angle)])[:, None, None]
    logs = hue * strength * (1 + random.uniform(0, 0.3) * fading) + 0.5 * shading
    paint = np.exp(logs - logs.mean() + random.normal(0, 0.5)) * view.mean(
        axis=(1, 2), keepdims=True
    )
    grain = random.uniform(0.005, 0.03) * random.standard_normal((4, *shape), np.float32)
    return np.where(is_covered, paint * (1 + 0.3 * grain[:3] + grain[3]), view).astype(np.float32)


def _coordinates(shape: tuple[int, ...]) -> tuple[Array, Array]:
    y, x = (np.linspace(-1, 1, length, dtype=np.float32) for length in shape)
    return y[:, None], x


def _smooth_shape(shape: tuple[int, ...], random: Random) -> Array:
    """The second light's log-odds: a ramp from a window, a lamp's pool, or patches."""
    (y, x), kind = _coordinates(shape), random.random()
    if kind < 0.5:
        angle = random.uniform(0, 2 * np.pi)
        field = np.cos(angle) * y + np.sin(angle) * x
    elif kind < 0.75:
        center, stretch = random.uniform(-1, 1, 2), np.exp(random.normal(0, 0.3))
        field = np.hypot((y - center[0]) * stretch, (x - center[1]) / stretch)
        field *= random.choice([-1, 1])
    else:
        knots = int(random.integers(3, 6))
        rows, columns = (blurring(n, n / knots / 3) @ resizing(knots, n) for n in shape)
        field = rows @ random.normal(size=(knots, knots)) @ columns.T
    sharpened: Array = field / (field.std() + 1e-6) * np.exp(random.uniform(0, 2.2))
    return sharpened


def _soft_logs(view: Array, reach: float) -> Array:
    rows, columns = (blurring(length, reach) for length in view.shape[1:])
    cover = rows @ (view[1] > 0).astype(np.float32) @ columns.T
    floor = 0.02 * view.mean(axis=(1, 2), keepdims=True) + 1e-9
    logs: Array = np.log(rows @ view @ columns.T / (cover + 1e-3) + floor)
    return logs


def _by_shading(view: Array, odds: Array, random: Random) -> Array:
    """One light reaches the bright sides of things, and the other their shadows."""
    brightness = _soft_logs(view, float(random.choice([0.7, 1.5, 3])))[1]
    pull = random.choice([-1, 1]) * random.uniform(0.5, 3) / (brightness.std() + 1e-3)
    shaded: Array = random.uniform(0.2, 1) * odds + pull * brightness
    return shaded


def _by_regions(view: Array, odds: Array, random: Random) -> Array:
    """The light changes at the outlines of things, as between a room and the view from it."""
    logs, (y, x) = _soft_logs(view, 1.0), _coordinates(view.shape[1:])
    tone, color = random.uniform(0.3, 1), random.uniform(0, 1)
    traits = [y + 0 * x, x + 0 * y, tone * logs[1], *(color * (logs[1] - logs[::2]))]
    places = np.stack(traits).reshape(5, -1)
    seeds = random.integers(places.shape[1], size=random.integers(3, 14))
    nearness = 20 * (places[:, seeds].T @ places - (places[:, seeds] ** 2).sum(axis=0)[:, None] / 2)
    shares = np.exp(np.maximum(nearness - nearness.max(axis=0), -20))
    levels = odds.ravel()[seeds] + random.normal(0, 1, len(seeds))
    regions: Array = 0.8 * (levels @ shares / shares.sum(axis=0)).reshape(odds.shape) + 0.2 * odds
    return regions
