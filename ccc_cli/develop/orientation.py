"""Turn a picture, and everything that is laid out like it, the right way up."""

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from .picture import FullPicture


def turn_upright(array: Array, orientation: int) -> Array:
    """A view of the array as its EXIF orientation (1 to 8) says to show it."""
    if orientation in (5, 6, 7, 8):
        array = array.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        array = array[:, ::-1]
    if orientation in (3, 4, 7, 8):
        array = array[::-1]
    return array


def upright(picture: FullPicture) -> FullPicture:
    """The same picture with orientation 1, and with its levels given for each site."""
    turn = picture.orientation
    sites, pattern = np.arange(picture.colors), picture.pattern
    if pattern is not None:
        # A mirrored side of odd length starts on the same site as before.
        rows, columns = (np.arange(2 + length % 2) % 2 for length in picture.pixels.shape)
        cell = turn_upright(2 * rows[:, None] + columns, turn)[:2, :2]
        sites, pattern = cell.ravel(), pattern.ravel()[cell]

    def by_site(values: float | Array) -> Array:
        return np.broadcast_to(values, len(sites))[sites]

    return replace(
        picture,
        pixels=turn_upright(picture.pixels, turn),
        span=by_site(picture.span),
        black=by_site(picture.black),
        pattern=pattern,
        orientation=1,
    )
