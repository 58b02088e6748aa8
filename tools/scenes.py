"""Paint simple, recognizable scenes as linear sRGB under a white light."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ccc_cli.base.arrays import Array

# Where every scene's gray card stands: left, top, right, bottom.
CARD = (0.06, 0.76, 0.18, 0.92)
_ASPECT = 1.5
_PAINTS = np.array(
    [
        *([0.55, 0.07, 0.05], [0.7, 0.28, 0.04], [0.7, 0.55, 0.08], [0.12, 0.32, 0.07]),
        *([0.06, 0.14, 0.42], [0.1, 0.33, 0.38], [0.3, 0.1, 0.3], [0.7, 0.7, 0.68]),
        *([0.08, 0.08, 0.08], [0.35, 0.2, 0.11]),
    ]
)


class Canvas:
    """x runs from 0 to 1.5 and y from 0 at the top to 1."""

    def __init__(self, height: int, width: int, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.y, self.x = np.meshgrid(
            (np.arange(height) + 0.5) / height,
            (np.arange(width) + 0.5) / width * _ASPECT,
            indexing="ij",
        )
        self.pixels = np.zeros((height, width, 3))

    def grain(self, down: int, across: int, depth: float) -> Array:
        """A smooth random factor around 1, with this many bumps each way."""
        bumps = self.random.normal(0, depth, (down + 2, across + 2))
        places = [self.y * down, self.x / _ASPECT * across]
        return np.exp(ndimage.map_coordinates(bumps, places, order=3, mode="nearest"))

    def paint(self, where: Array, color: ArrayLike, shade: Array | float = 1.0) -> None:
        shaded = np.broadcast_to(shade, where.shape)[where]
        self.pixels[where] = shaded[:, None] * np.asarray(color)

    def any_paint(self) -> Array:
        color: Array = self.random.choice(_PAINTS) * self.random.uniform(0.85, 1.15, 3)
        return color

    def box(self, left: float, top: float, right: float, bottom: float) -> Array:
        return (self.x >= left) & (self.x < right) & (self.y >= top) & (self.y < bottom)

    def shadow(self, x: float, y: float, radius: float) -> None:
        distance = ((self.x - x) / radius) ** 2 + ((self.y - y) / radius * 3.5) ** 2
        self.pixels *= 1 - 0.65 * np.exp(-(distance**2))[..., None]

    def ball(self, x: float, y: float, radius: float, color: ArrayLike, gloss: float) -> None:
        across, down = (self.x - x) / radius, (self.y - y) / radius
        inside = across**2 + down**2 < 1
        towards = np.sqrt(np.maximum(1 - across**2 - down**2, 0))
        facing = np.maximum(-0.45 * across - 0.6 * down + 0.66 * towards, 0)
        self.paint(
            inside, color, (0.2 + 0.8 * facing) * self.grain(70, 100, 0.04 if gloss else 0.3)
        )
        self.pixels[inside] += gloss * facing[inside, None] ** 30

    def finished(self) -> Array:
        left, top, right, bottom = np.array(CARD) * (_ASPECT, 1, _ASPECT, 1)
        self.paint(self.box(left - 0.02, top - 0.02, right + 0.02, bottom + 0.02), [0.03] * 3)
        self.paint(self.box(left - 0.01, top - 0.01, right + 0.01, bottom + 0.01), [0.3] * 3)
        # A lens blurs edges, which would otherwise be sharper than any mosaic can hold.
        return ndimage.gaussian_filter(self.pixels, (0.7, 0.7, 0))


def still_life(canvas: Canvas) -> None:
    """Books and fruit on a table, under a framed picture."""
    random, everywhere = canvas.random, canvas.y > 0
    wall = np.array([0.5, 0.49, 0.46]) * random.uniform(0.92, 1.08, 3)
    falloff = 1.1 - 0.35 * canvas.x + 0.2 * canvas.y
    canvas.paint(everywhere, wall, falloff * canvas.grain(50, 70, 0.02))
    canvas.paint(canvas.y > 0.6, [0.3, 0.19, 0.11], falloff * canvas.grain(80, 5, 0.16))
    canvas.paint(canvas.box(0.85, 0.08, 1.33, 0.4), [0.05, 0.04, 0.035])
    canvas.paint(canvas.box(0.87, 0.1, 1.31, 0.38), [0.7] * 3, falloff)
    picture = canvas.box(0.91, 0.14, 1.27, 0.34)
    canvas.paint(picture, [0.25, 0.36, 0.52], canvas.grain(12, 9, 0.1))
    canvas.paint(picture & (canvas.y > 0.25 + 0.04 * np.sin(22 * canvas.x)), [0.1, 0.2, 0.09])
    left = random.uniform(0.08, 0.2)
    for width in random.uniform(0.05, 0.085, 7):
        top = random.uniform(0.2, 0.34)
        spine = 0.45 + 0.5 * np.sin(np.pi * np.clip((canvas.x - left) / width, 0, 1)) ** 0.5
        canvas.paint(canvas.box(left, top, left + width, 0.66), canvas.any_paint(), spine)
        canvas.paint(canvas.box(left, top + 0.06, left + width, top + 0.1), [0.68] * 3, spine)
        left += width
    plate = np.hypot((canvas.x - 0.95) / 0.44, (canvas.y - 0.81) / 0.14)
    canvas.shadow(0.98, 0.84, 0.48)
    canvas.paint(plate < 1, [0.72] * 3, 0.8 + 0.15 * np.cos(9 * plate))
    for x, fruit in zip((0.72, 1.17, 0.86, 1.03), random.permutation(_PAINTS[:4]), strict=True):
        radius, y = random.uniform(0.075, 0.1), 0.79 if abs(x - 0.95) > 0.15 else 0.87
        canvas.shadow(x + 0.03, y, radius * 1.2)
        canvas.ball(x, y - radius, radius, fruit, 0.45)


def village(canvas: Canvas) -> None:
    """Houses and trees by a road."""
    random = canvas.random
    canvas.paint(canvas.y > 0, [0.24, 0.4, 0.68], 0.85 + 0.4 * canvas.y)
    clouds = np.clip(2 * (canvas.grain(7, 6, 0.4) * canvas.grain(30, 30, 0.07) - 1), 0, 1)[
        ..., None
    ]
    canvas.pixels += clouds * (0.82 - canvas.pixels)
    hills = canvas.y > 0.44 + 0.05 * np.sin(4 * canvas.x + random.uniform(0, 6))
    canvas.paint(hills, [0.13, 0.19, 0.15], canvas.grain(30, 25, 0.1))
    canvas.paint(canvas.y > 0.58, [0.13, 0.2, 0.05], canvas.grain(110, 110, 0.22))
    road = canvas.y - 0.88 + 0.04 * canvas.x
    canvas.paint(np.abs(road) < 0.08, [0.17] * 3, canvas.grain(90, 120, 0.12))
    canvas.paint((np.abs(road) < 0.006) & (canvas.x % 0.2 < 0.11), [0.7] * 3)
    for left in np.array([0.12, 0.58, 1.04]) + random.uniform(-0.03, 0.03, 3):
        top, right = random.uniform(0.4, 0.5), left + 0.3
        canvas.shadow(left + 0.2, 0.7, 0.22)
        walls = 0.65 - random.uniform(0, 0.5) * (0.65 - canvas.any_paint())
        canvas.paint(canvas.box(left, top, right, 0.7), walls, canvas.grain(60, 20, 0.05))
        gable = canvas.y > top - 0.15 + 0.85 * np.abs(canvas.x - left - 0.15)
        canvas.paint(gable & (canvas.y < top), [0.28, 0.1, 0.06], canvas.grain(90, 40, 0.2))
        canvas.paint(canvas.box(left + 0.12, 0.59, left + 0.18, 0.7), canvas.any_paint(), 0.6)
        for x in (left + 0.03, left + 0.21):
            canvas.paint(canvas.box(x - 0.008, top + 0.032, x + 0.068, top + 0.118), [0.8] * 3)
            canvas.paint(canvas.box(x, top + 0.04, x + 0.06, top + 0.11), [0.04, 0.05, 0.07])
        canvas.paint(canvas.box(right + 0.07, 0.6, right + 0.09, 0.75), [0.1, 0.065, 0.04])
        for dx, dy in random.uniform(-0.035, 0.035, (4, 2)):
            canvas.ball(right + 0.08 + dx, 0.56 + dy, 0.06, [0.09, 0.18, 0.04], 0)


SCENES: dict[str, Callable[[Canvas], None]] = {"still_life": still_life, "village": village}


def render(name: str, height: int, width: int, seed: int) -> Array:
    canvas = Canvas(height, width, seed)
    SCENES[name](canvas)
    return canvas.finished()
