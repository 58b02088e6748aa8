"""A prior over lights as a sum of grids of several resolutions.

The coarse grids let the prior reach candidates that no training light falls on.
"""

import numpy as np

from ..base.arrays import Array
from ..core.layout import Layout


class PriorGrids:
    def __init__(self, layout: Layout) -> None:
        # Around a picture's own mean color there is no fine structure to learn.
        coarseness = (4, 8) if layout.center is None else (1, 2, 4, 8)
        self._bases = [_interpolation(layout.window, layout.window // step) for step in coarseness]
        sizes = [basis.shape[1] ** 2 for basis in self._bases]
        self._ends = np.cumsum(sizes)[:-1]
        self.groups = np.repeat(np.arange(len(sizes)), sizes)  # each knot's grid

    def expand(self, knots: Array) -> Array:
        """All grids' knots, as one vector, to the prior (window, window)."""
        grids = np.split(knots.astype(np.float32), self._ends)
        parts = [
            basis @ grid.reshape(basis.shape[1], -1) @ basis.T
            for basis, grid in zip(self._bases, grids, strict=True)
        ]
        prior: Array = np.sum(parts, axis=0)
        return prior

    def adjoint(self, in_prior: Array) -> Array:
        return np.concatenate([(basis.T @ in_prior @ basis).ravel() for basis in self._bases])


def _interpolation(length: int, knots: int) -> Array:
    distances = np.abs(np.linspace(0, knots - 1, length)[:, None] - np.arange(knots))
    weights: Array = np.maximum(0, 1 - distances).astype(np.float32)
    return weights
