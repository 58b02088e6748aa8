"""What a picture shows in a grid's cells."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Mask
from .grids import fit_grid, project


def square(offsets: Array) -> Array:
    """Every pair of the offsets, as points (n * n, 2)."""
    return np.stack(np.meshgrid(offsets, offsets), axis=-1).reshape(-1, 2)


_INSIDE = square(np.array([-0.18, 0, 0.18]))
_OUTWARDS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
_RIM = _OUTWARDS[:, None] * np.array([0.42, 0.5, 0.6])[:, None]
_WHOLE = square(np.linspace(-0.6, 0.6, 21))
_LEAST_CENTERS = 6


@dataclass(frozen=True, eq=False)
class Cells:
    colors: Array  # (n, 3)
    is_patch: Mask  # (n,): in the picture, flat, and unlike what lies on three of its sides


def is_within(shape: tuple[int, ...], points: Array) -> Mask:
    return np.asarray(((points >= 0) & (points < shape[::-1])).all(axis=-1))


def sample(tones: Array, points: Array) -> Array:
    """Interpolate (3, height, width) at points (..., 2), to give (3, ...)."""
    _, height, width = tones.shape
    x = (points[..., 0] - 0.5).clip(0, width - 1.001).astype(np.float32)
    y = (points[..., 1] - 0.5).clip(0, height - 1.001).astype(np.float32)
    left, top = np.floor(x), np.floor(y)
    index, flat = top.astype(np.intp) * width + left.astype(np.intp), tones.reshape(3, -1)
    a, b, c, d = (flat.take(index + offset, axis=1) for offset in (0, 1, width, width + 1))
    upper, lower = a + (b - a) * (x - left), c + (d - c) * (x - left)
    colors: Array = upper + (lower - upper) * (y - top)
    return colors


def read_cells(tones: Array, grid: Array, places: Array) -> Cells:
    points = project(grid, places[:, None] + np.vstack([_INSIDE, _RIM.reshape(-1, 2)]))
    inside, rim = np.split(sample(tones, points), [len(_INSIDE)], axis=2)
    colors = inside.mean(axis=2, keepdims=True)
    roughness = np.abs(inside - colors).sum(axis=0).mean(axis=1)
    sides = np.abs(rim - colors).sum(axis=0).reshape(-1, *_RIM.shape[:2]).max(axis=2)
    contrast = np.sort(sides, axis=1)[:, 1]
    is_patch = contrast > 2.5 * roughness + 0.03 * colors.sum(axis=(0, 2))
    return Cells(colors[..., 0].T, is_patch & is_within(tones.shape[1:], points[:, 4]))


def centered_on_patches(tones: Array, grid: Array, places: Array) -> Array:
    """The grid through the middles of the whole patches among those near `places`."""
    points = project(grid, places[:, None] + _WHOLE)
    seen = sample(tones, points)
    reach = np.abs(_WHOLE).max(axis=1)
    colors = np.median(seen[..., reach < 0.15], axis=2, keepdims=True)
    unlike = np.abs(seen - colors).sum(axis=0)
    limit = 0.6 * np.median(unlike[:, reach > 0.45], axis=1, keepdims=True) + 1e-6
    weights = (2 - 2 * unlike / limit).clip(1e-6, 1)
    shifts = weights @ _WHOLE / weights.sum(axis=1, keepdims=True)
    areas = weights.mean(axis=1)
    is_whole = (areas > 0.7 * np.median(areas)) & (weights[:, reach > 0.55].mean(axis=1) < 0.25)
    is_whole &= is_within(tones.shape[1:], points[:, reach < 0.45]).all(axis=1)
    places, centers = places[is_whole], project(grid, places + shifts)[is_whole]
    while len(places) >= _LEAST_CENTERS and (fitted := fit_grid(places, centers, 0.1)) is not None:
        misses = np.hypot(*(project(np.linalg.inv(fitted), centers) - places).T)
        if misses.max() < max(3 * np.median(misses), 0.06):
            return fitted
        places, centers = (np.delete(each, misses.argmax(), axis=0) for each in (places, centers))
    return grid
