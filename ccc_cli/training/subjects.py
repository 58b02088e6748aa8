"""Make up what fills albums, and the labeled sets are short of: close-ups, print and skies.

Views are planar, and zero where masked.
"""

import numpy as np

from ..base.arrays import Array
from ..base.interpolation import resizing
from ..base.sampling import brightest
from ..color.chroma import WARMTH_AND_TINT, uv_to_rgb
from .augment import Random, random_view

_CLOSE_UPS, _REPAINTED = 0.18, 0.25
_CLOSE_UP_SIDES = (24, 40)


def random_subject(whole: Array, side: int, smooth: float, random: Random) -> Array:
    """A view (3, side, side) of a picture: perhaps close up, perhaps with surfaces repainted."""
    if random.random() < _CLOSE_UPS:
        span = random.integers(*_CLOSE_UP_SIDES)
        top, left = (random.integers(max(1, n - span)) for n in whole.shape[1:])
        whole, smooth = whole[:, top : top + span, left : left + span], 1.0
    view = random_view(whole, side, random, smooth)
    if random.random() >= _REPAINTED or not view.any():
        return view
    # Pixels of like color are likely one surface, so the paint follows the picture's own edges.
    direction = random.normal(size=3)
    likeness = np.tensordot(direction - 0.9 * direction.mean(), np.log(view + 1e-6), axes=1)
    is_painted = likeness > np.quantile(likeness[view[1] > 0], random.uniform(0.2, 0.7))
    paint = uv_to_rgb(random.normal(0, 0.4, 2)) * np.sqrt(3)
    return np.where(is_painted, view * paint[:, None, None].astype(np.float32), view)


def with_print(view: Array, light: Array, random: Random) -> Array:
    """A view with something printed in it: overlapping flat patches, some of them nearly gray."""
    printed, side = view.copy(), view.shape[1]
    count, white = random.integers(2, 16), np.quantile(view[1], 0.95) * random.uniform(0.6, 2)
    spreads = np.where(random.random((count, 1)) < 0.25, 0.025, 0.55)
    inks = uv_to_rgb(spreads * random.normal(size=(count, 2)))
    inks *= (random.uniform(0.2, 1, count) ** 2 / brightest(inks))[:, None]
    for ink in (inks * light * (white / light[1])).astype(np.float32):
        height, width = random.integers(2, side // 2, 2)
        top, left = random.integers(side - height), random.integers(side - width)
        grain = 1 + 0.015 * random.standard_normal((3, height, width), np.float32)
        printed[:, top : top + height, left : left + width] = ink[:, None, None] * grain
    return printed


def with_sky(view: Array, light: Array, random: Random) -> Array:
    """A view under a wide sky, clear, cloudy or at sunset, and perhaps with water in front."""
    side = view.shape[1]

    def billows(*cells: int) -> Array:
        layers = (
            resizing(n, side) @ random.standard_normal((n, n), np.float32) @ resizing(n, side).T
            for n in cells
        )
        return sum((layer / 1.6**index for index, layer in enumerate(layers)), np.zeros(()))

    def tinted(warmth: Array, tint: float) -> Array:
        u, v = np.tensordot(WARMTH_AND_TINT.T, [warmth, np.full_like(warmth, tint)], axes=1)
        return np.exp([-u, np.zeros_like(u), -v])

    horizon, rows = random.uniform(0.2, 0.8), np.linspace(0, 1, side)[:, None]
    height = 1 - rows / horizon + random.uniform(0, 0.25) * billows(4, 16)
    is_sunset = random.random() < 0.15
    top, low = random.uniform(-0.85, -0.2), random.uniform(0.1, 0.9) if is_sunset else 0.0
    paling = random.uniform(0.7 if is_sunset else 0.1, 1) * (1 - height.clip(0, 1)) ** 1.5
    sky = tinted(top + (low - top) * paling, random.normal(0, 0.04)) * np.exp(paling - 0.6)
    cover = (billows(4, 9, 24) * random.uniform(0.5, 2) + random.normal(-0.8, 1.2)).clip(0, 1)
    shade = random.uniform(0.1, 0.35) * billows(5, 14)
    sky += cover * (tinted(low / 2 + 0.3 * np.minimum(shade, 0.1) - 0.05, 0) * np.exp(shade) - sky)
    level = (view[1].mean() + 1e-6) * random.uniform(1.5, 8 if is_sunset else 4) / light[1]
    lit = level * light[:, None, None]
    if random.random() < 0.3:
        ripples = random.uniform(0.03, 0.25) * billows(side // 2, side)
        water = tinted(random.uniform(-0.7, -0.1) * np.exp(-ripples), random.uniform(0, 0.2))
        is_water = rows + 0.1 * billows(4) < random.uniform(horizon, 1.1)
        view = np.where(is_water, lit * water * np.exp(ripples - random.uniform(0.6, 2)), view)
    whole = np.where(height > 0, lit * sky, view).astype(np.float32)
    return np.rot90(whole, int(random.integers(4)), axes=(1, 2))
