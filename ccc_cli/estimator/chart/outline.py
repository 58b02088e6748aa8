"""How far a chart reaches beyond its patches."""

import numpy as np

from ...base.arrays import Array
from .cells import read_cells, sample, square
from .grids import project, steps
from .layouts import COLUMNS, PLACES, ROWS
from .spots import find_spots

_MARGIN = np.array([1.7, 1.5])  # from the outer patches' centers to the edge of a Passport's case
_PAGE = 8  # rows, as far as a second page's patches lie
_LEAST_ON_PAGE = 6
_SURROUNDINGS = np.array([(x, y) for x in (-2, COLUMNS + 1) for y in (-_PAGE, ROWS + _PAGE)])
_GAPS = PLACES[:18] + np.array([0, 0.5])
_RAYS = np.delete(square(np.arange(-1, 2)), 4, axis=0)[:, None] * np.linspace(0.3, 0.7, 7)[:, None]


def outline_of(tones: Array, grid: Array) -> Array:
    """Four corners in pixels. A Passport's second page is above, a SpyderCheckr's below."""
    places, covered = _other_patches(tones, grid), [PLACES]
    for beyond in (-places[:, 1], places[:, 1] - (ROWS - 1)):
        page = places[(beyond > 1.3) & (beyond < _PAGE)]
        if len(page) >= _LEAST_ON_PAGE:
            # Its dark patches do not stand out, and may be a row further than the others.
            covered += [page + np.array([0, more]) for more in (-1, 1)]
    points = np.vstack(covered)
    (left, top), (right, bottom) = points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN
    return project(grid, np.array([(left, top), (right, top), (right, bottom), (left, bottom)]))


def _other_patches(tones: Array, grid: Array) -> Array:
    """The places of light squares in line with the chart, on a ground as dark as its own."""
    around = (
        project(grid, np.vstack([PLACES, _SURROUNDINGS])).clip(0, tones.shape[:0:-1]).astype(int)
    )
    (left, top), (right, bottom) = around.min(axis=0), around.max(axis=0)
    spots = find_spots(tones[:, top:bottom, left:right])
    places = project(np.linalg.inv(grid), spots.centers + np.array([left, top]))
    share = spots.sizes / np.sqrt(steps(grid, PLACES.mean(axis=0)).prod())
    places = places[(np.abs(places[:, 0] - (COLUMNS - 1) / 2) < 4) & (share > 0.4) & (share < 1.3)]
    if not len(places):
        return np.empty((0, 2))
    ground = np.median(sample(tones, project(grid, _GAPS)).sum(axis=0))
    cells = read_cells(tones, grid, places)
    rise = cells.colors.sum(axis=1) - ground
    rays = sample(tones, project(grid, places[:, None, None] + _RAYS)).sum(axis=0)
    is_framed = rays.min(axis=2).max(axis=1) < ground + 0.5 * rise
    patches: Array = places[cells.is_patch & is_framed & (rise > 0.3 * ground)]
    return patches
