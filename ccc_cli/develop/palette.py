"""Develop an 8-bit picture by its colors: a large photo has each of them dozens of times."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array
from .tiles import Bands, Window

_COLORS = 1 << 24
_ROWS, _PALETTE_WIDTH = 32, 1024


def by_palette(
    pixels: Array, turn: Callable[[Array], Array], develop: Callable[[Array], Array]
) -> Bands:
    """For pixels (height, width, 4) whose last channel is unused, as is that of the bands.

    `develop` takes and gives colors (rows, columns, 3), and must treat each by itself.
    """
    codes = pixels.view("<u4")[..., 0]
    is_used = np.zeros(_COLORS, bool)
    for top in range(0, len(codes), _ROWS // 4):
        is_used[_colors(codes[top : top + _ROWS // 4]).ravel()] = True
    used = np.flatnonzero(is_used)
    palette = np.resize(used.astype("<u4"), (-(-len(used) // _PALETTE_WIDTH), _PALETTE_WIDTH, 1))
    channels = palette.view(np.uint8)[..., :3]
    channels[:] = develop(channels)
    table = np.empty(_COLORS, "<u4")
    table[used] = palette.ravel()[: len(used)]
    upright = turn(codes)

    def fill(window: Window, out: Array) -> None:
        table.take(_colors(window.cut(upright)), out=out.view("<u4")[..., 0], mode="clip")

    height, width = upright.shape
    return Bands((height, width, 4), np.dtype(np.uint8), fill, (_ROWS, width + width % 2))


def _colors(codes: Array) -> Array:
    colors = codes.astype(np.intp, order="C")
    colors &= _COLORS - 1
    return colors
