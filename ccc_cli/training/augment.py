"""Vary a training picture as real folders do. Pictures are planar, and zero where masked."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..color.chroma import WARMER, uv_to_rgb

Random = np.random.Generator


@dataclass(frozen=True)
class Variety:
    """How often each change is made, and the spread of those that always are."""

    smooth: float = 0.25
    spliced: float = 0.0  # with part of another picture, under the same light
    ground: float = 0.05
    colored_ground: float = 0.0  # of those; with none, any plain ground is taken for white
    noise: float = 0.15
    black_level: float = 0.15
    clipping: float = 0.15
    sensor: float = 0.0  # of the mixing between channels
    tint: float = 0.0  # in log-chroma
    warmth: float = 0.0  # the same, along the line from shade to lamps
    tails: float = 0.0  # of the log of a factor on those two: most matrices are good, a few are not


def random_view(picture: Array, side: int, random: Random, smooth: float = Variety.smooth) -> Array:
    """A random crop, flipped and turned, as (3, side, side). It is point-sampled or, with the
    chance `smooth`, interpolated as a close-up or an averaged picture would be."""
    if random.random() < 0.5:
        picture = picture.mT
    if random.random() < smooth:
        return _smooth_crop(picture, side, random)
    rows, columns = (
        _positions(length, side, min(1, side / length), random).astype(np.intp)
        for length in picture.shape[1:]
    )
    return picture.take(rows, axis=1).take(columns, axis=2)


def _positions(length: int, side: int, least: float, random: Random) -> Array:
    """Where `side` samples fall along a random part of a length, in either direction."""
    span = length * random.uniform(least, 1)
    positions = random.uniform(0, length - span) + (np.arange(side) + 0.5) * (span / side)
    return positions if random.random() < 0.5 else positions[::-1]


def _smooth_crop(picture: Array, side: int, random: Random) -> Array:
    tents = []
    for length in picture.shape[1:]:
        # In a mosaic, red and blue are sampled to either side of green.
        offsets = random.normal(0, 0.03) * np.array([-1, 0, 1], np.float32)[:, None, None] + 0.5
        positions = _positions(length, side, 0.4, random).astype(np.float32)[:, None]
        tent = 1 - np.abs(positions - np.arange(length, dtype=np.float32) - offsets)
        tents.append(tent.clip(0, 1))
    rows, columns = tents
    cover = rows @ (picture[1] > 0).astype(np.float32) @ columns.mT
    view: Array = rows @ picture @ columns.mT * ((cover.min(axis=0) > 0.7) / (cover + 1e-9))
    return view


def splice(view: Array, other: Array, random: Random) -> Array:
    """Replace a strip along one side of a view by another view's, of about the same exposure."""
    exposure = view[1].max() / max(other[1].max(), 1e-9) * np.exp(random.normal(0, 0.3))
    rows = int(view.shape[1] * random.uniform(0.25, 0.5))
    joined = np.concatenate([other[:, :rows] * np.float32(exposure), view[:, rows:]], axis=1)
    return joined.mT if random.random() < 0.5 else joined


def on_paper(view: Array, paper: Array, random: Random) -> Array:
    """Keep a patch of the picture as a product, and put shaded paper of this color around it."""
    y, x = (np.linspace(-1, 1, length, dtype=np.float32) for length in view.shape[1:])
    y, x = y[:, None] - random.uniform(-0.4, 0.4), x - random.uniform(-0.4, 0.4)
    power = int(random.choice([2, 8]))
    reach = (y / random.uniform(0.25, 0.9)) ** power + (x / random.uniform(0.25, 0.9)) ** power
    slopes = random.normal(0, 0.12, 2).tolist()
    shading = np.exp(slopes[0] * y + slopes[1] * x - random.uniform(0, 0.2) * (x**2 + y**2))
    shading *= 1 - random.uniform(0, 0.5) / np.maximum(reach, 1)  # the product's shadow
    level = float(view[1].max()) * random.uniform(0.4, 1.2)
    grain = 1 + random.uniform(0.002, 0.015) * random.standard_normal(view.shape, np.float32)
    ground = (paper * level / paper[1]).astype(np.float32)[:, None, None] * shading * grain
    return np.where(reach < 1, view, ground)


def with_noise(view: Array, strength: float, random: Random) -> Array:
    """Add shot and read noise, of `strength` times the level at the picture's mean brightness."""
    level = float(view[1].mean())
    spread = strength * np.sqrt(level * (view + 0.1 * level))
    return _masked_like(view + spread * random.standard_normal(view.shape, np.float32), view)


def with_black_error(view: Array, share: float) -> Array:
    """Shift the black level by a share of the brightest value."""
    return _masked_like(view + share * float(view.max()), view)


def _masked_like(changed: Array, view: Array) -> Array:
    masked: Array = changed * ((changed.min(axis=0) > 0) & (view[1] > 0))
    return masked


def degrade(view: Array, light: Array, variety: Variety, random: Random) -> Array:
    """Perhaps put a view on paper, overexpose it, add noise or misplace its black level."""
    if random.random() < variety.ground:
        spread = 0.3 if random.random() < variety.colored_ground else 0.015
        view = on_paper(view, light * uv_to_rgb(random.normal(0, spread, 2)), random)
    if random.random() < variety.clipping:
        brightest = view.max(axis=0)
        unclipped = brightest < random.uniform(0.4, 1) * brightest.max()
        if unclipped.mean() > 0.6:
            view = view * unclipped
    if random.random() < variety.noise:
        view = with_noise(view, 0.12 * random.random() ** 2, random)
    if random.random() < variety.black_level:
        view = with_black_error(view, random.normal(0, 0.002))
    return view


def other_sensor(light: Array, variety: Variety, random: Random) -> Array:
    """A 3x3 map to a slightly different camera under a slightly different light.

    The mixing keeps gray surfaces gray, and changes how saturated the others look. The tint
    stands for a color matrix's error.
    """
    mixing = random.normal(0, variety.sensor, (3, 3)) * [[0, 1, 0.3], [1, 0, 1], [0.3, 1, 0]]
    mixing += np.diag(1 - mixing.sum(axis=1))
    tint = random.normal(0, variety.tint, 2) + random.normal(0, variety.warmth) * WARMER
    u, v = tint * np.exp(random.normal(0, variety.tails))
    change: Array = (light * np.exp([-u, 0, -v]))[:, None] * mixing / light
    return change
