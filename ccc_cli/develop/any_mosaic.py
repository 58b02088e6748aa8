"""Takes a balanced mosaic of any pattern, such as X-Trans; gives every color at every pixel.

Red minus green and blue minus green are estimated twice by kriging, the best linear estimate for
a picture whose colors vary less than its brightness: once as if its edges ran across, and once as
if they ran down. Each pixel trusts the estimate that is steadier along its own direction.

The work is done on square roots, in which a color's differences depend less on its brightness.
Roots and weights are small integers, so their sums are exact in whatever order BLAS takes them.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..base.arrays import Array
from .tiles import Bands, Window

_WHITE = 65535
_ROOT_OF_WHITE, _UNIT_WEIGHT = 4000, 1024  # a product has 22 of a float32's 24 bits
_PEDESTAL = 0.002 * _WHITE  # keeps the root from magnifying the noise at black
_TO_ROOT = _ROOT_OF_WHITE**2 / _WHITE
# Two pixels differ by their distance to this power, in variance, and colors by a share of that.
_POWER, _COLOR_SHARE = 1.4, 0.12
_ELONGATION = 2.6
_LEAST_REACH = 3  # pixels
_LEAST_CHANGE = 4.0 * _UNIT_WEIGHT
_TILE_CELLS = (16, 128)
_DIFFERENCES = np.array([[1, -1, 0], [0, -1, 1]])


def demosaic_any(mosaic: Array, pattern: Array) -> Array:
    """From uint16 (height, width) and its colors (n, n) to uint16 (height, width, 3)."""
    period = len(pattern)
    reach = max(_LEAST_REACH, period // 2)
    weights = np.concatenate([_weights(pattern, reach, e) for e in (_ELONGATION, 1 / _ELONGATION)])
    roots = np.sqrt((np.arange(_WHITE + 1, dtype=np.float32) + _PEDESTAL) * _TO_ROOT)
    tile = (_TILE_CELLS[0] * period, _TILE_CELLS[1] * period)
    is_red, is_blue = (np.tile(pattern == c, _TILE_CELLS).astype(np.float32) for c in (0, 2))

    def fill(window: Window, out: Array) -> None:
        height, width = out.shape[:2]
        rows, columns = (
            _with_margins(span, length, period, reach)
            for span, length in zip((window.rows, window.columns), mosaic.shape, strict=True)
        )
        around = roots.take(mosaic[:, columns.min() : columns.max() + 1][rows])
        around = around.take(columns - columns.min(), axis=1)
        estimates = _estimates(np.rint(around), weights, period, reach)
        red, blue = _blend(*estimates[..., period - 2 :, period - 2 :])[:, :height, :width]
        green = around[period + reach :, period + reach :][:height, :width]
        green = green - red * is_red[:height, :width] - blue * is_blue[:height, :width]
        for channel, root in enumerate((green + red, green, green + blue)):
            root *= np.abs(root)
            root *= 1 / _TO_ROOT
            root += 0.5 - _PEDESTAL
            out[..., channel] = root.clip(0, _WHITE, out=root)

    return Bands((len(mosaic), mosaic.shape[1], 3), np.dtype(np.uint16), fill, tile).whole()


def _with_margins(span: range, length: int, period: int, reach: int) -> Array:
    """Whole cells with one more and `reach` on each side. Past the edge, the last cell repeats."""
    margin = period + reach
    lines = np.arange(span.start - margin, span.stop + -len(span) % period + margin)
    lines = np.where(lines < 0, lines % period, lines)
    return np.where(lines < length, lines, length - period + (lines - length) % period)


def _weights(pattern: Array, reach: int, elongation: float) -> Array:
    """(2 differences, period, period, pixels of a cell with its reach), as whole numbers."""
    period = len(pattern)
    y, x = np.indices((period + 2 * reach,) * 2).reshape(2, -1) - reach
    has_color = np.eye(3)[pattern[y % period, x % period]]
    down, across = y[:, None] - y, x[:, None] - x
    brightness = np.hypot(down * elongation, across / elongation) ** _POWER
    color = _COLOR_SHARE * np.hypot(down * elongation**0.5, across / elongation**0.5) ** _POWER
    variogram = brightness + color * (has_color @ has_color.T)
    weights = np.zeros((2, period, period, len(y)), np.float32)
    for row, column in np.ndindex(period, period):
        distance = np.maximum(np.abs(y - row), np.abs(x - column))
        near, colors = np.flatnonzero(distance <= reach), has_color[distance <= reach]
        # The last three equations make it exact for an even color.
        system = np.block([[variogram[np.ix_(near, near)], colors], [colors.T, np.zeros((3, 3))]])
        wanted = np.vstack([color[near, distance.argmin(), None] * colors, np.eye(3)])
        found = np.rint(np.linalg.solve(system, wanted @ _DIFFERENCES.T)[:-3] * _UNIT_WEIGHT)
        nearest = np.where(colors, distance[near, None], np.inf).argmin(axis=0)
        found[nearest] += _DIFFERENCES.T * _UNIT_WEIGHT - colors.T @ found  # what rounding lost
        weights[:, row, column, near] = found.T
    return weights


def _estimates(roots: Array, weights: Array, period: int, reach: int) -> Array:
    """(2 directions, 2 differences, rows, columns), without the reach on each side."""
    patches = sliding_window_view(roots, (period + 2 * reach,) * 2)[::period, ::period]
    high, wide = patches.shape[:2]
    sums = patches.reshape(high * wide, -1) @ weights.reshape(-1, weights.shape[-1]).T
    by_cell = sums.reshape(high, wide, 4, period, period)
    estimates: Array = by_cell.transpose(2, 0, 3, 1, 4).reshape(2, 2, high * period, -1)
    return estimates


def _blend(across: Array, down: Array) -> Array:
    """Differences (2, rows, columns) in units of the roots, without two pixels on each side."""
    doubt_across = _doubt(across[:, 1:-1, 2:] - across[:, 1:-1, :-2])
    doubt_down = _doubt(down[:, 2:, 1:-1] - down[:, :-2, 1:-1])
    blended: Array = (across - down)[:, 2:-2, 2:-2] * (doubt_down / (doubt_across + doubt_down))
    blended += down[:, 2:-2, 2:-2]
    blended *= 1 / _UNIT_WEIGHT
    return blended


def _doubt(changes: Array) -> Array:
    """The square of how much both differences change, over three by three pixels."""
    total = np.abs(changes, out=changes).sum(axis=0)
    total = total[:-2] + total[1:-1] + total[2:]
    total = total[:, :-2] + total[:, 1:-1] + total[:, 2:]
    total += _LEAST_CHANGE
    doubt: Array = np.square(total, out=total)
    return doubt
