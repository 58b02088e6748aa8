"""Parts of a photo: a gray card's box, and polygons to leave out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, Mask
from ..core.chroma import unit
from ..core.errors import CccError
from .photo import Photo
from .tables.text import parse_number

_MOST_CORNERS = 1000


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

    def covers(self, photo: Photo, margin: float = 0.0) -> Mask:
        """The pixels whose centers lie in the box, grown by `margin` pixels."""
        height, width = photo.valid.shape
        y, x = np.arange(height)[:, None] + 0.5, np.arange(width) + 0.5
        across = (x > self.left * width - margin) & (x < self.right * width + margin)
        down = (y > self.top * height - margin) & (y < self.bottom * height + margin)
        covered: Mask = across & down
        return covered

    def slices(self, photo: Photo) -> tuple[slice, slice]:
        """The rows and columns that lie in the box."""
        covered = self.covers(photo)
        rows, columns = np.flatnonzero(covered.any(axis=1)), np.flatnonzero(covered.any(axis=0))
        if not covered.any():
            raise CccError("the area is too small to hold a pixel")
        return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)

    @property
    def shorter_side(self) -> float:
        return min(self.right - self.left, self.bottom - self.top)


def card_illuminant(photo: Photo, box: Box) -> Array:
    inside = box.covers(photo)
    pixels = photo.pixels[inside & photo.valid]
    if 2 * len(pixels) <= inside.sum():
        raise CccError("the card's box is too small, or mostly clipped or black")
    gray, development = pixels.mean(axis=0, dtype=np.float64), photo.origin.development
    if development and development.has_matrix:
        return development.gray_to_light(gray)
    return unit(gray)


def parse_polygons(text: str) -> tuple[Array, ...]:
    """Polygons written "x y x y x y", with "|" between them, as arrays (corners, 2)."""
    polygons = []
    for part in filter(str.strip, text.split("|")):
        numbers = [parse_number(word, "mask") for word in re.findall(r"[^\s,;()\[\]]+", part)]
        if len(numbers) % 2 or not 3 <= len(numbers) // 2 <= _MOST_CORNERS:
            raise CccError("a mask is three or more corners: x y x y x y")
        if max(map(abs, numbers)) > 1e6:
            raise CccError("a corner of the mask lies far outside the picture")
        polygons.append(np.reshape(numbers, (-1, 2)))
    return tuple(polygons)


def polygons_cover(photo: Photo, polygons: Sequence[Array]) -> Mask:
    """The pixels that the polygons touch. Corners are fractions, or pixels if any is above 2."""
    height, width = photo.valid.shape
    y, x = np.arange(height + 1.0)[:, None], np.arange(width + 1.0)
    covered = np.zeros((height + 1, width + 1), bool)  # at the pixels' corners
    for polygon in polygons:
        fractions = polygon / photo.full_shape[::-1] if polygon.max() > 2 else polygon
        corners = fractions * (width, height)
        inside = np.zeros_like(covered)
        for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            if abs(y1 - y0) > 1e-9:
                inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        covered |= inside
    return covered[1:, 1:] | covered[:-1, 1:] | covered[1:, :-1] | covered[:-1, :-1]
