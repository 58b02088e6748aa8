"""Regular grids among spots. A grid is a (3, 3) homography from columns and rows to pixels."""

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Array
from .spots import Spots

_NEAREST = 10
_PAIRS = np.triu_indices(4, 1)  # of the nearest neighbors, as a grid's two steps
_LEAST_SPOTS, _MOST_SEEDS = 6, 40
_SLACK = 0.2  # of a step


def project(grid: Array, points: Array) -> Array:
    """Points (..., 2) through a homography. Those beyond the horizon land far away."""
    mapped = points @ grid[:, :2].T + grid[:, 2]
    projected: Array = mapped[..., :2] / np.maximum(mapped[..., 2:], 1e-6)
    return projected


def scaled(grid: Array, factor: float) -> Array:
    resized: Array = grid * np.array([[factor], [factor], [1]])
    return resized


def steps(grid: Array, place: Array) -> Array:
    """The distances to the next column and the next row, in pixels."""
    ends = project(grid, place + np.array([[(0.5, 0), (0, 0.5)], [(-0.5, 0), (0, -0.5)]]))
    lengths: Array = np.linalg.norm(ends[0] - ends[1], axis=1)
    return lengths


def fit_grid(places: Array, points: Array, stiffness: float = 0.3) -> Array | None:
    """The grid that takes places (n, 2) nearest to points. None if they lie on a line.

    `stiffness` holds back perspective, which a few rough points do not settle.
    """
    middle, center = places.mean(axis=0), points.mean(axis=0)
    places, points = places - middle, points - center
    if min(np.linalg.det(places.T @ places), np.linalg.det(points.T @ points)) < 0.5:
        return None
    step = np.sqrt((points**2).sum() / (places**2).sum())
    points = points / step
    terms = np.zeros((len(places), 2, 8))
    terms[:, 0, :2] = terms[:, 1, 3:5] = places
    terms[:, 0, 2] = terms[:, 1, 5] = 1
    terms[:, :, 6:] = -points[:, :, None] * places[:, None]
    rows = terms.reshape(-1, 8)
    normal = rows.T @ rows + np.diag([0] * 6 + [stiffness] * 2)
    fitted = np.append(np.linalg.solve(normal, rows.T @ points.ravel()), 1).reshape(3, 3)
    if abs(np.linalg.det(fitted)) < 0.05:
        return None
    to_pixels = np.array([[step, 0, center[0]], [0, step, center[1]], [0, 0, 1]])
    grid: Array = to_pixels @ fitted @ np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, 1]])
    return grid


def find_grids(spots: Spots) -> Iterator[Array]:
    """The most regular and colorful first. Each has a spot at place (0, 0)."""
    if len(spots.sizes) < _LEAST_SPOTS:
        return
    used = np.zeros(len(spots.sizes), int)
    for seed, basis in zip(*_seeds(spots), strict=True):
        if not used[seed] and (grown := _grow(spots, seed, basis)):
            used[grown[1]] = True
            yield grown[0]


def _alike(first: Array, second: Array) -> Array:
    close: Array = (first < 1.6 * second) & (second < 1.6 * first)
    return close


def _seeds(spots: Spots) -> tuple[Array, Array]:
    """The spots whose neighbors lie at whole steps from them, and those steps (n, 2, 2)."""
    x, y = spots.centers.T.astype(np.float32)
    sizes, each = spots.sizes.astype(np.float32), np.arange(len(x))
    distances = (x - x[:, None]) ** 2 + (y - y[:, None]) ** 2
    distances[~_alike(sizes, sizes[:, None])] = np.inf
    distances[each, each] = np.inf
    nearest = np.argsort(distances, axis=1)[:, :_NEAREST]
    is_near = distances[each[:, None], nearest] < (5 * sizes[:, None]) ** 2
    dx, dy = x[nearest] - x[:, None], y[nearest] - y[:, None]
    (ux, vx), (uy, vy) = ([d[:, which, None] for which in _PAIRS] for d in (dx, dy))
    area = ux * vy - uy * vx
    cell = np.abs(area) / sizes[:, None, None] ** 2
    is_cell = (cell > 0.7) & (cell < 6) & (5 * np.abs(area) > ux**2 + uy**2 + vx**2 + vy**2)
    area[~is_cell] = 1
    across = (dx[:, None] * vy - dy[:, None] * vx) / area
    down = (dy[:, None] * ux - dx[:, None] * uy) / area
    misses = np.hypot(across - across.round(), down - down.round())
    fits = (1 - (misses / _SLACK) ** 2).clip(0) * is_cell * is_near[:, None]
    pair = fits.sum(axis=2).argmax(axis=1)
    fits = fits[each, pair]
    support = fits.sum(axis=1) - 2  # two neighbors fit by construction
    contrast = np.abs(spots.hues[nearest] - spots.hues[:, None]).sum(axis=2)
    promise = support * np.sqrt((contrast * fits).sum(axis=1) / (support + 3))
    order = np.argsort(-promise)  # a dull grid must be more regular than a colorful one
    order = order[np.where(support > 3.2, promise > 0.4, promise > 1.6)[order]][:_MOST_SEEDS]
    bases = np.stack([ux, vx, uy, vy], axis=-1)[order, pair[order]]
    return order, bases.reshape(-1, 2, 2)


def _grow(spots: Spots, seed: int, basis: Array) -> tuple[Array, Array] | None:
    """A grid fitted to ever farther spots, and which those are."""
    grid = np.vstack([np.column_stack([basis, spots.centers[seed]]), (0, 0, 1)])
    alike = np.flatnonzero(_alike(spots.sizes, spots.sizes[seed]))
    centers = spots.centers[alike]
    for reach in (2.5, 3.5, 5.5):
        places = project(np.linalg.inv(grid), centers)
        whole = places.round()
        on = (np.hypot(*(places - whole).T) < _SLACK) & (np.hypot(*whole.T) < reach)
        if on.sum() < 4 or (fitted := fit_grid(whole[on], centers[on])) is None:
            return None
        grid = fitted
    return (grid, alike[on]) if on.sum() >= _LEAST_SPOTS else None
