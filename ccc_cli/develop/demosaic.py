"""Takes a balanced Bayer mosaic; gives every color at every pixel, in the same units.

Green minus red and green minus blue vary far less than the colors do. Each is estimated from the
left, right, top and bottom, and the four estimates are blended by how steady the difference is on
that side, so that none is taken across an edge. The differences are then spread bilinearly.

Each site of the cell is one flat array, in which a neighbor is a contiguous slice. Values wrap
around at the ends of rows, which spoils only the margin.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array

MARGIN = 6  # pixels that are used up on each side
_LEAST_CHANGE = 1e-6  # far under any sensor's noise; it keeps flat areas from dividing by zero
_CENTER_SHARE = 0.25  # of a side's estimate; the rest comes from the green pixel on that side


class _Axis(NamedTuple):
    """Across or down, from a site that is first (phase 0) or second in its cell."""

    step: int
    phase: int

    def combine(self, operation: np.ufunc, plane: Array) -> Array:
        """Combine each two successive values of a plane, at the site that lies between them."""
        step, between = self.step, np.empty_like(plane)
        if self.phase:
            operation(plane[:-step], plane[step:], out=between[step:])
            between[:step] = 0
        else:
            operation(plane[:-step], plane[step:], out=between[:-step])
            between[-step:] = 0
        return between

    def sum(self, plane: Array) -> Array:
        return self.combine(np.add, plane)

    def change(self, plane: Array) -> Array:
        difference = self.combine(np.subtract, plane)
        return np.abs(difference, out=difference)

    @property
    def back(self) -> "_Axis":
        """The same axis from the site in between."""
        return _Axis(self.step, 1 - self.phase)


def demosaic(sites: Array, pattern: Array) -> Array:
    """Planes (2, 2, rows, columns) to (3, 2, 2, rows - MARGIN, columns), with junk side margins."""
    width = sites.shape[-1]
    cell, inner = sites.reshape(2, 2, -1), np.s_[MARGIN // 2 * width : -MARGIN // 2 * width]
    places = [divmod(pattern.ravel().tolist().index(color), 2) for color in (0, 2)]
    differences = _green_less_own(cell, places, width)

    colors = np.empty((3, *cell[..., inner].shape), np.float32)
    green = colors[1]
    for (y, x), difference in zip(places, differences, strict=True):
        np.add(cell[y, x, inner], difference[inner], out=green[y, x])
        green[y, 1 - x] = cell[y, 1 - x, inner]
    for color, (y, x), difference in zip(colors[::2], places, differences, strict=True):
        color[y, x] = cell[y, x, inner]
        across, down = _Axis(1, x), _Axis(width, y)
        difference *= 0.5
        beside = across.sum(difference)
        np.subtract(green[y, 1 - x], beside[inner], out=color[y, 1 - x])
        np.subtract(green[1 - y, x], down.sum(difference)[inner], out=color[1 - y, x])
        beside *= 0.5
        np.subtract(green[1 - y, 1 - x], down.sum(beside)[inner], out=color[1 - y, 1 - x])
    return colors.reshape(3, 2, 2, -1, width)


def demosaic_deep(sites: Array, pattern: Array) -> Array:
    """The same on fourth roots, so that a lamp's least error does not swamp the dark beside it."""
    colors = demosaic(np.sqrt(np.sqrt(sites)), pattern).clip(0, np.inf)
    colors *= colors
    colors *= colors
    return colors


class _Line:
    """Green minus one color, along the rows or the columns in which the two alternate."""

    def __init__(self, own: Array, green: Array, along: _Axis, aside: _Axis) -> None:
        self._along, self._aside = along, aside
        self._at_green, self._at_own = along.sum(own), along.back.sum(green)
        self._at_green *= -0.5
        self._at_green += green
        self._at_own *= 0.5
        self._at_own -= own
        self._unrest = along.sum(along.back.change(self._at_green))  # around each green pixel
        self._unrest += along.change(self._at_own)

    def votes(self, neighbor: "_Line") -> tuple[Array, Array]:
        """At the color's own pixels: the weighted sum of both sides' estimates, and its weight."""
        # The lines on either side have a say, which keeps fine patterns from turning into mazes.
        weight = self._along.sum(self._aside.back.sum(neighbor._unrest))
        weight *= 0.25
        weight += self._unrest
        weight += _LEAST_CHANGE
        np.reciprocal(np.square(weight, out=weight), out=weight)
        self._at_green *= weight
        total, weight = self._along.back.sum(self._at_green), self._along.back.sum(weight)
        self._at_own *= weight
        self._at_own *= _CENTER_SHARE / (1 - _CENTER_SHARE)
        total += self._at_own
        return total, weight


def _green_less_own(cell: Array, places: list[tuple[int, int]], width: int) -> list[Array]:
    """Green minus the measured color, at the red and at the blue site."""

    def votes(red: _Line, blue: _Line) -> list[tuple[Array, Array]]:
        return [red.votes(blue), blue.votes(red)]

    axes = [(y, x, _Axis(1, x), _Axis(width, y)) for y, x in places]
    rows = votes(*(_Line(cell[y, x], cell[y, 1 - x], across, down) for y, x, across, down in axes))
    columns = votes(
        *(_Line(cell[y, x], cell[1 - y, x], down, across) for y, x, across, down in axes)
    )
    for (total, weight), (more, more_weight) in zip(rows, columns, strict=True):
        total += more
        weight += more_weight
        total /= weight
        total *= 1 - _CENTER_SHARE
    return [total for total, _ in rows]


def merge_cells(sites: Array, pattern: Array) -> Array:
    """One pixel for each cell: planes (4, rows, columns) to (3, 1, 1, rows, columns)."""
    red, green, other_green, blue = (sites[site] for site in pattern.ravel().argsort())
    return np.stack([red, (green + other_green) * np.float32(0.5), blue])[:, None, None]
