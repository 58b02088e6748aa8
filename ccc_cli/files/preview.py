"""Small sRGB pictures of a photo, made by the same stages as its output."""

import numpy as np

from ..color.spaces import SRGB
from ..core.arrays import Array
from ..develop.destination import Destination
from ..develop.picture import Picture
from ..develop.pipeline import develop
from .photo import Photo


def preview(
    photo: Photo, pixels: Array, light: Array, exposure: float = 1.0, look: str = "flat"
) -> Array:
    """Eight-bit sRGB (height, width, 3) of `photo.pixels`, or of a reduced copy of them."""
    origin = photo.origin
    has_look = look == "natural" and not origin.developed
    destination = Destination(SRGB, np.dtype(np.uint8), origin.to_srgb, exposure, has_look=has_look)
    return develop(Picture(pixels, span=1.0), light, destination).whole()
