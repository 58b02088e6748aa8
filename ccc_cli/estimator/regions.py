"""Parts of a photo: a gray card's box, and polygons to leave out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Mask
from ..base.errors import CccError
from ..base.sampling import Shape
from ..color.processing import Processing, light_of_gray


@dataclass(frozen=True)
class Box:
    """A rectangle in fractions of the upright picture."""

    left: float
    top: float
    right: float
    bottom: float

    def __post_init__(self) -> None:
        if not (0 <= self.left < self.right <= 1 and 0 <= self.top < self.bottom <= 1):
            raise CccError("a box is left, top, right, bottom, as fractions from 0 to 1")

    def covers(self, shape: Shape, margin: float = 0.0) -> Mask:
        """The pixels whose centers lie in the box, grown by `margin` pixels."""
        height, width = shape
        y, x = np.arange(height)[:, None] + 0.5, np.arange(width) + 0.5
        across = (x > self.left * width - margin) & (x < self.right * width + margin)
        down = (y > self.top * height - margin) & (y < self.bottom * height + margin)
        covered: Mask = across & down
        return covered

    def slices(self, shape: Shape) -> tuple[slice, slice]:
        """The rows and columns that lie in the box."""
        covered = self.covers(shape)
        rows, columns = np.flatnonzero(covered.any(axis=1)), np.flatnonzero(covered.any(axis=0))
        if not covered.any():
            raise CccError("the area is too small to hold a pixel")
        return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)

    @property
    def shorter_side(self) -> float:
        return min(self.right - self.left, self.bottom - self.top)


def polygons_cover(shape: Shape, full_shape: Shape, polygons: Sequence[Array]) -> Mask:
    """The pixels that the polygons touch. Corners are fractions, or pixels if any is above 2."""
    height, width = shape
    y, x = np.arange(height + 1.0)[:, None], np.arange(width + 1.0)
    covered = np.zeros((height + 1, width + 1), bool)  # at the pixels' corners
    for polygon in polygons:
        fractions = polygon / full_shape[::-1] if polygon.max() > 2 else polygon
        corners = fractions * (width, height)
        inside = np.zeros_like(covered)
        for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            if abs(y1 - y0) > 1e-9:
                inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        covered |= inside
    return covered[1:, 1:] | covered[:-1, 1:] | covered[1:, :-1] | covered[:-1, :-1]


def card_light(pixels: Array, valid: Mask, box: Box, processing: Processing | None) -> Array:
    """The light on a gray card, from linear pixels (height, width, 3)."""
    inside = box.covers(valid.shape)
    grays = pixels[inside & valid]
    if 2 * len(grays) <= inside.sum():
        raise CccError("the card's box is too small, or mostly clipped or black")
    return light_of_gray(grays.mean(axis=0, dtype=np.float64), processing)
