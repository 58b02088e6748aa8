"""How far a chart reaches beyond its patches."""

import numpy as np

from ...base.arrays import Array
from .grids import project, steps
from .layouts import COLUMNS, PLACES, ROWS
from .spots import Spots

_MARGIN = np.array([1.9, 1.6])  # from the outer patches' centers to beyond a Passport's case
_PAGE = 8  # rows, as far as the second page's patches lie
_LEAST_ON_PAGE = 7


def outline_of(grid: Array, spots: Spots) -> Array:
    """Four corners in pixels. A Passport's second page is above, a SpyderCheckr's below."""
    places = project(np.linalg.inv(grid), spots.centers)
    share = spots.sizes / np.sqrt(steps(grid, PLACES.mean(axis=0)).prod())
    places = places[
        (np.abs(places[:, 0] - (COLUMNS - 1) / 2) < 4.5) & (share > 0.45) & (share < 1.3)
    ]
    covered = [PLACES]
    for beyond in (-places[:, 1], places[:, 1] - (ROWS - 1)):
        page = places[(beyond > 1.3) & (beyond < _PAGE)]
        if len(page) >= _LEAST_ON_PAGE:
            covered.append(page)
    points = np.vstack(covered)
    (left, top), (right, bottom) = points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN
    return project(grid, np.array([(left, top), (right, top), (right, bottom), (left, bottom)]))
