"""Develop an 8-bit picture by its colors: a large photo has each of them dozens of times."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from .tiles import Bands, Window

_COLORS = 1 << 24
_ROWS, _PALETTE_WIDTH = 32, 1024
_SAMPLED_ROWS, _CACHED_ROWS = 8, 8


def by_palette(
    pixels: Array, turn: Callable[[Array], Array], develop: Callable[[Array], Array]
) -> Bands:
    """For pixels (height, width, 4) whose last channel is unused, as is that of the bands.

    `develop` takes and gives colors (rows, columns, 3), and must treat each by itself. The pixels
    are overwritten.
    """
    codes = pixels.view("<u4")[..., 0]
    table = np.zeros(_COLORS, "<u4")
    _learn(table, codes[::_SAMPLED_ROWS], develop)
    # The few colors that those rows lack are developed afterwards.
    places, colors = [], []
    for top in range(0, len(codes), _CACHED_ROWS):
        rows = codes[top : top + _CACHED_ROWS].reshape(-1)
        before = _colors(rows)
        table.take(before, out=rows, mode="clip")
        missed = np.flatnonzero(rows == 0)
        places.append(missed + top * codes.shape[1])
        colors.append(before[missed].astype("<u4"))
    if (rare := np.concatenate(colors)).size:
        _learn(table, rare, develop)
        codes.reshape(-1)[np.concatenate(places)] = table[rare]
    upright = turn(codes)

    def fill(window: Window, out: Array) -> None:
        out.view("<u4")[..., 0] = window.cut(upright)

    height, width = upright.shape
    return Bands((height, width, 4), np.dtype(np.uint8), fill, (_ROWS, width + width % 2))


def _learn(table: Array, codes: Array, develop: Callable[[Array], Array]) -> None:
    """Enter these colors. An entry's unused byte is set, so that not even black is zero."""
    is_used = np.zeros(_COLORS, bool)
    for part in np.array_split(codes, 1 + codes.size // 2**16):
        is_used[_colors(part).ravel()] = True
    used = np.flatnonzero(is_used)
    palette = np.resize(used.astype("<u4"), (-(-len(used) // _PALETTE_WIDTH), _PALETTE_WIDTH, 1))
    channels = palette.view(np.uint8)[..., :3]
    channels[:] = develop(channels)
    table[used] = palette.ravel()[: len(used)] | _COLORS


def _colors(codes: Array) -> Array:
    colors = codes.astype(np.intp, order="C")
    colors &= _COLORS - 1
    return colors
