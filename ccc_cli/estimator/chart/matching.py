"""Which chart a grid's colors show, and which way round."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from ...base.arrays import Array, Mask
from .cells import read_cells, sample, square
from .grids import project
from .layouts import LAYOUTS, LOOKS, PLACES
from .likeness import likeness

_LEAST_PATCHES = 11  # from fewer, the hidden corners cannot be placed
_REACH = 5
_AROUND = square(np.arange(-_REACH, _REACH + 1))
_TONES = np.sqrt(LOOKS, dtype=np.float32).transpose(2, 0, 1)[..., LAYOUTS]  # (3, looks, 2, 24)
_USUAL_TONES = _TONES[:, None, :4].mean(axis=2)
_STRAY_COST = 3.0  # in evidence, for each patch of a wrong color
_MOST_STRAYS = 6
# Seen at a slant, a diagonal can be shorter than a side, and be taken for one.
_SHEARS = np.array(
    [np.eye(2), [[1, 1], [0, 1]], [[1, -1], [0, 1]], [[1, 0], [1, 1]], [[1, 0], [-1, 1]]]
)


@dataclass(frozen=True, eq=False)
class Match:
    grid: Array  # from `PLACES` to pixels
    layout: int
    evidence: float  # about the log of the odds against colors that agree so well by chance
    agrees: Mask  # (24,): the patches that are seen in their color
    strays: int  # how many are seen in another


@cache
def _placements() -> tuple[Array, Array]:
    """Every way to lay a chart over place (0, 0): as homographies, and as indices of `_AROUND`."""
    moves = np.zeros((8 * len(PLACES), 3, 3), int)
    for move, (way, x, y) in zip(np.split(moves, 8), product((1, -1), repeat=3), strict=True):
        turn = np.diag([x, y])[::way]
        move[:, :2, :2], move[:, :2, 2], move[:, 2, 2] = turn, -PLACES @ turn.T, 1
    x, y = (moves[:, :2, :2] @ PLACES.T + moves[:, :2, 2:] + _REACH).transpose(1, 0, 2)
    return moves, y * (2 * _REACH + 1) + x


def best_placement(tones: Array, grid: Array) -> Match | None:
    """The likeliest chart among the cells around a grid's origin."""
    cells = read_cells(tones, grid, _AROUND)
    moves, indices = _placements()
    counts = cells.is_patch[indices].sum(axis=1)
    possible = counts >= max(_LEAST_PATCHES - 4, 0.6 * counts.max())
    if not possible.any():
        return None
    moves, indices = moves[possible], indices[possible]
    seen = cells.is_patch[indices]
    evidence, _ = likeness(cells.colors.T[:, indices[:, None]], _USUAL_TONES, seen[:, None])
    best, layout = np.unravel_index(evidence.argmax(), evidence.shape)
    return Match(grid @ moves[best], int(layout), float(evidence.max()), seen[best], 0)


def squared(tones: Array, grid: Array) -> Array:
    """The same lattice, with the two steps that run along the patches' sides."""
    # Only there do the lines between cells keep to the gaps, and so to one color.
    along = np.linspace(-1.5, 1.5, 19)
    lines = np.array([[(t, side) for t in along] for side in (-0.5, 0.5)])
    lines = np.concatenate([lines, lines[..., ::-1]])
    seen = sample(tones, project(grid, lines @ _SHEARS.transpose(0, 2, 1)[:, None]))
    unevenness = np.abs(np.diff(seen, axis=-1)).sum(axis=(0, 2, 3))
    shear = np.eye(3)
    shear[:2, :2] = _SHEARS[unevenness.argmin()]
    sheared: Array = grid @ shear
    return sheared


def judge(tones: Array, match: Match) -> Match:
    """Weigh a placement in the look that suits it, and without the few cells that are covered."""
    cells = read_cells(tones, match.grid, PLACES)
    kept, best = cells.is_patch.copy(), replace(match, evidence=0)
    for strays in range(min(_MOST_STRAYS, kept.sum() - _LEAST_PATCHES) + 1):
        evidence, misfits = likeness(cells.colors.T[:, None], _TONES[:, :, match.layout], kept)
        if (net := float(evidence.max()) - _STRAY_COST * strays) > best.evidence:
            best = replace(match, evidence=net, agrees=kept.copy(), strays=strays)
        kept[misfits[evidence.argmax()].argmax()] = False
    return best
