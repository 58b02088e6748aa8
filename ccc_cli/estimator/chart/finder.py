"""From a picture to its chart: spots, then grids, then colors, from coarse to fine."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...base.arrays import Array, Mask
from ...color.processing import Processing
from .cells import centered_on_patches
from .grays import gray_light
from .grids import find_grids, project, scaled, steps
from .layouts import CORNER_COLORS, LAYOUTS, PLACES
from .matching import Match, best_placement, judge, squared
from .outline import outline_of
from .spots import find_spots, halved

_LEAST_SIDE = 24  # pixels
_MOST_GRIDS = 4  # at each size
_WORTH_FITTING, _CERTAIN = 10.0, 26.0  # evidence
_CLEAR_STEP = 12  # pixels between patches: fewer blur them, and more only show their noise
_MOST_FITS = 4
_FROM_INNER_PATCH = np.array([[1, 0, 2], [0, 1, 1], [0, 0, 1]])
_CENTER = PLACES.mean(axis=0)


@dataclass(frozen=True, eq=False)
class Chart:
    """Points are [x, y] in fractions of the picture, and may lie outside it."""

    corners: Array  # (4, 2): the centers of dark skin, bluish green, black and white
    outline: Array  # (4, 2): around the whole chart, with its case and any second page
    light: Array | None  # unit norm; None if every gray is clipped or covered


def find_chart(
    pixels: Array, valid: Mask, processing: Processing | None = None, only_small: bool = False
) -> Chart | None:
    """In linear pixels (height, width, 3) of any RGB. `valid` is False where they clip.

    `only_small` spares the search for patches over 40 pixels apart.
    """
    if min(valid.shape) < _LEAST_SIDE:
        return None
    pyramid = _pyramid(pixels)
    if (match := _search(pyramid[:2] if only_small else pyramid)) is None:
        return None
    size, level = valid.shape[::-1], _clearest_level(pyramid, match.grid)
    outline = outline_of(pyramid[level], scaled(match.grid, 0.5**level)) * 2**level / size
    corners = project(match.grid, PLACES[LAYOUTS[match.layout].argsort()[CORNER_COLORS]])
    light = gray_light(pixels, valid, match, processing)
    # A mask's corners are taken for pixels from 2 upwards.
    return Chart(corners / size, outline.clip(-1, 2), light)


def _pyramid(pixels: Array) -> list[Array]:
    """Square roots (3, height, width), whose noise is even, at ever half the size."""
    tones = np.empty((3, *pixels.shape[:2]), np.float32)
    np.clip(np.moveaxis(pixels, -1, 0), 0, 1e6, out=tones)
    pyramid = [np.sqrt(tones, out=tones)]
    while min(pyramid[-1].shape[1:]) >= 2 * _LEAST_SIDE:
        pyramid.append(halved(pyramid[-1]))
    return pyramid


def _search(pyramid: list[Array]) -> Match | None:
    for level, tones in reversed(list(enumerate(pyramid))):
        matches = []
        for grid in islice(find_grids(find_spots(tones)), _MOST_GRIDS):
            rough = best_placement(tones, squared(tones, grid))
            if rough and rough.evidence > _WORTH_FITTING:
                matches.append(_fitted(pyramid, replace(rough, grid=scaled(rough.grid, 2**level))))
                if matches[-1].evidence > 3 * _CERTAIN:
                    break
        if certain := [match for match in matches if _is_certain(match)]:
            return max(certain, key=lambda match: match.evidence)
    return None


def _is_certain(match: Match) -> bool:
    return match.evidence > _CERTAIN and 4 * match.strays <= match.agrees.sum()


def _clearest_level(pyramid: list[Array], grid: Array) -> int:
    halvings = np.log2(max(steps(grid, _CENTER).min() / _CLEAR_STEP, 1))
    return min(int(halvings), len(pyramid) - 1)


def _fitted(pyramid: list[Array], match: Match) -> Match:
    """Center the grid on the patches that agree, which brings more of them into it."""
    level = _clearest_level(pyramid, match.grid)
    tones, match = pyramid[level], replace(match, grid=scaled(match.grid, 0.5**level))
    for _ in range(_MOST_FITS):
        grid = centered_on_patches(tones, match.grid, PLACES[match.agrees])
        # The better grid may show that the chart lies another way, or a row further.
        placed = best_placement(tones, grid @ _FROM_INNER_PATCH) or match
        before, match = match, judge(tones, placed)
        moved = np.abs(project(match.grid, PLACES) - project(before.grid, PLACES)).max()
        if match.evidence < _WORTH_FITTING or moved < 0.1 * steps(grid, _CENTER).min():
            break
    return replace(match, grid=scaled(match.grid, 2**level))
