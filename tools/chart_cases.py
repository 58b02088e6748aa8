"""Hard pictures for the chart finder: real charts, cut out and set among other photos."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import imagecodecs
import numpy as np
from scipy import ndimage

from ccc_cli.base.arrays import Array
from ccc_cli.color.curves import SRGB_CURVE
from ccc_cli.estimator.chart.cells import sample
from ccc_cli.estimator.chart.grids import project

from .chart_drawing import STEP, Drawing, draw_chart, draw_look_alike, set_into

SHAPE = (800, 1200)
HARDSHIPS = (
    *("small", "tilted", "partly hidden", "cut by the frame", "dim and noisy", "clipped"),
    *("strong cast", "glare", "half in shadow", "blurred", "three at once"),
)
_TO_LINEAR = SRGB_CURVE.decode(np.arange(256) / 255).astype(np.float32)
_COVERS = np.array([(0.5, 0.28, 0.2), (0.08, 0.2, 0.04), (0.7, 0.7, 0.66), (0.1, 0.07, 0.05)])


def cut_out(pixels: Array, corners: Array) -> Drawing:
    """A ColorChecker from a photo, seen from the front. `corners` are in pixels."""
    drawn = draw_chart()
    terms = [
        row
        for (x, y), (u, v) in zip(drawn.corners, corners, strict=True)
        for row in ([x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y])
    ]
    grid = np.append(np.linalg.solve(terms, corners.ravel()), 1).reshape(3, 3)
    height, width = drawn.pixels.shape[:2]
    points = np.stack(np.meshgrid(np.arange(width), np.arange(height)), axis=-1) + 0.5
    front = sample(np.moveaxis(pixels, -1, 0).copy(), project(grid, points))
    return Drawing(np.moveaxis(front, 0, -1) * (0.8 / np.quantile(front, 0.98)), drawn.corners)


def _background(photos: Sequence[Path], random: np.random.Generator) -> Array:
    """Small photos side by side: far busier than one photo is."""
    tiles = []
    for index in random.integers(len(photos), size=30):
        tile = imagecodecs.jpeg8_decode(photos[index].read_bytes())[:160, :200]
        missing = ((0, 160 - tile.shape[0]), (0, 200 - tile.shape[1]), (0, 0))
        tiles.append(np.pad(tile, missing, mode="reflect"))
    pixels: Array = _TO_LINEAR[np.reshape(tiles, (5, 6, 160, 200, 3)).swapaxes(1, 2)]
    return pixels.reshape(*SHAPE, 3)


def _spoiled(drawing: Drawing, hardships: Sequence[str], random: np.random.Generator) -> Drawing:
    pixels = drawing.pixels.copy()
    y, x = np.indices(pixels.shape[:2])
    x, y = (x - drawing.corners[:, 0].mean()) / STEP, (y - drawing.corners[:, 1].mean()) / STEP
    angle = random.uniform(0, 2 * np.pi)
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    if "half in shadow" in hardships:
        pixels *= 1 - random.uniform(0.5, 0.8) * (0.5 + 2 * along).clip(0, 1)[..., None]
    if "glare" in hardships:
        sheen = np.exp(-((along - 1.5) ** 2 + across**2) / random.uniform(2, 12))
        pixels += random.uniform(0.15, 0.5) * sheen[..., None]
    if "partly hidden" in hardships:  # by a finger across it, or a leaf over up to 40% of it
        is_finger = random.random() < 0.4
        hidden = (
            (np.abs(across) < 0.7) & (along > -1) if is_finger else along > random.uniform(0.5, 1.5)
        )
        pixels[hidden] = random.choice(_COVERS) * (1 + 0.15 * np.sin(2 * across[hidden, None]))
    return Drawing(pixels, drawing.corners)


def _shot(
    drawing: Drawing, hardships: Sequence[str], photos: Sequence[Path], random: np.random.Generator
) -> tuple[bytes, Array]:
    step = random.uniform(10, 13) if "small" in hardships else 16 * 4 ** random.random()
    tilt = random.uniform(45, 65) if "tilted" in hardships else random.uniform(0, 30)
    center = random.uniform(0.3, 0.7, 2)
    if "cut by the frame" in hardships:
        axis = random.integers(2)
        center[axis] = random.uniform(0.8, 1.8) * step / SHAPE[1 - axis]
    turn, tilt_axis = random.uniform(0, 360, 2)
    spoiled, mirrored = _spoiled(drawing, hardships, random), random.random() < 0.3
    placed = set_into(
        _background(photos, random), spoiled, step, center, turn, tilt, tilt_axis, mirrored
    )
    pixels = placed.pixels
    if "blurred" in hardships:
        pixels = ndimage.gaussian_filter(pixels, (step * random.uniform(0.08, 0.14),) * 2 + (0,))
    if "strong cast" in hardships:
        gains = random.permutation([1, random.uniform(0.3, 0.8), random.uniform(0.05, 0.2)])
        pixels *= gains.astype(np.float32)
    if "clipped" in hardships:
        pixels *= random.uniform(2, 4)
    if "dim and noisy" in hardships:
        pixels *= random.uniform(0.02, 0.08)
        pixels += 0.03 * np.sqrt(pixels + 0.003) * random.standard_normal(pixels.shape, np.float32)
    stored = np.rint(255 * SRGB_CURVE.encode(pixels.clip(0, 1))).astype(np.uint8)
    jpeg = bytes(imagecodecs.jpeg8_encode(stored, int(random.integers(70, 95)), subsampling="420"))
    return jpeg, placed.corners / SHAPE[::-1]


def hard_cases(
    hardship: str, charts: Sequence[Drawing], photos: Sequence[Path], count: int, seed: int
) -> Iterator[tuple[bytes, Array]]:
    """JPEGs with their chart's corners. A fifth show a drawn Passport or SpyderCheckr."""
    for index in range(count):
        random = np.random.default_rng([seed, HARDSHIPS.index(hardship), index])
        real = charts[int(random.integers(len(charts)))]
        chart = real if index % 5 else draw_chart("spyder" if index % 2 else "passport")
        several = random.choice(HARDSHIPS[:-1], 3, replace=False).tolist()
        yield _shot(chart, several if hardship == HARDSHIPS[-1] else [hardship], photos, random)


def look_alike(kind: str, photos: Sequence[Path], random: np.random.Generator) -> bytes:
    hardship = str(random.choice(HARDSHIPS))
    return _shot(draw_look_alike(kind, random), [hardship], photos, random)[0]
