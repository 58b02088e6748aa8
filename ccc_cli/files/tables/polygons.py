"""Read the polygons that a label masks out."""

import re

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError
from .text import parse_number

_MOST_CORNERS = 1000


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
