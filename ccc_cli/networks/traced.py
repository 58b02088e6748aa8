"""Arrays that remember how they were computed, so that one definition of a network gives both its
result and its gradient. Planes are (views, features, height, width)."""

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from ..base.arrays import Array

# An input, and the map from the result's gradient to that input's.
Link = tuple["Traced", Callable[[Array], Array]]
_ORDER = count()


class Traced:
    def __init__(self, value: Array, *links: Link, is_learned: bool = False) -> None:
        self.value, self.order = value, next(_ORDER)
        self.links = [link for link in links if link[0].matters]
        self.matters: bool = is_learned or bool(self.links)

    def __add__(self, other: "Traced") -> "Traced":
        return Traced(self.value + other.value, self._link(1), other._link(1))

    def __sub__(self, other: "Traced") -> "Traced":
        return Traced(self.value - other.value, self._link(1), other._link(-1))

    def __mul__(self, other: "Traced") -> "Traced":
        return Traced(self.value * other.value, self._link(other.value), other._link(self.value))

    def __matmul__(self, planes: "Traced") -> "Traced":
        """A layer (outputs, inputs), applied at each place."""
        shape = planes.value.shape
        flat = planes.value.reshape(*shape[:2], -1)

        def flattened(slope: Array) -> Array:
            return slope.reshape(*slope.shape[:2], -1)

        return Traced(
            (self.value @ flat).reshape(len(flat), -1, *shape[2:]),
            (self, lambda slope: (flattened(slope) @ flat.mT).sum(axis=0)),
            (planes, lambda slope: (self.value.T @ flattened(slope)).reshape(shape)),
        )

    def _link(self, factor: Array | int) -> Link:
        """For a result that is proportional to this, and may have been broadcast."""

        def back(slope: Array) -> Array:
            part = slope if isinstance(factor, int) and factor == 1 else slope * factor
            pairs = enumerate(zip(part.shape, self.value.shape, strict=True))
            spread = tuple(axis for axis, (length, own) in pairs if length != own)
            return part.sum(axis=spread, keepdims=True) if spread else part

        return self, back

    def relu(self) -> "Traced":
        value = self.value.clip(0, np.inf)
        return Traced(value, (self, lambda slope: slope * (value > 0)))

    def bounded_exp(self, limit: float) -> "Traced":
        bounded = np.tanh(self.value)
        value = np.exp(limit * bounded)
        return Traced(value, (self, lambda slope: slope * value * (limit - limit * bounded**2)))

    def inverse(self, softening: float) -> "Traced":
        value = 1 / (self.value + softening)
        return Traced(value, (self, lambda slope: -slope * value**2))

    def log(self, softening: float) -> "Traced":
        lifted = self.value + softening
        return Traced(np.log(lifted), (self, lambda slope: slope / lifted))

    def resampled(self, rows: Array, columns: Array) -> "Traced":
        """Blur, shrink or enlarge, by a matrix (new, old) for each axis."""
        value = _between(rows, self.value, columns)
        return Traced(value, (self, lambda slope: _between(rows.T, slope, columns.T)))

    def neighborhoods(self) -> "Traced":
        """Each place's 3x3, as nine times the features. Beyond the edges are zeros."""
        views, features, height, width = self.value.shape
        windows = [np.s_[..., y : y + height, x : x + width] for y, x in np.ndindex(3, 3)]
        padded = np.zeros((views, features, height + 2, width + 2), self.value.dtype)
        padded[windows[4]] = self.value

        def back(slope: Array) -> Array:
            total = np.zeros_like(padded)
            for window, part in zip(windows, np.split(slope, 9, axis=1), strict=True):
                total[window] += part
            return total[windows[4]]

        return Traced(np.concatenate([padded[window] for window in windows], axis=1), (self, back))


def _between(rows: Array, planes: Array, columns: Array) -> Array:
    narrowed = planes.reshape(-1, planes.shape[-1]) @ columns.T
    product: Array = rows @ narrowed.reshape(*planes.shape[:-1], -1)
    return product


def joined(parts: Sequence[Traced]) -> Traced:
    """Their features, one after another."""
    ends = np.cumsum([0, *(part.value.shape[1] for part in parts)])

    def link(index: int) -> Link:
        return parts[index], lambda slope: slope[:, ends[index] : ends[index + 1]]

    value = np.concatenate([part.value for part in parts], axis=1)
    return Traced(value, *map(link, range(len(parts))))


def gradients(slopes: dict[Traced, Array]) -> dict[Traced, Array]:
    """From a loss's gradient in some results to its gradient in everything that is learned."""
    pending, found = dict(slopes), {}
    while pending:
        latest = max(pending, key=lambda each: each.order)
        slope = pending.pop(latest)
        if not latest.links:
            found[latest] = slope
        for source, back in latest.links:
            pending[source] = pending[source] + back(slope) if source in pending else back(slope)
    return found
