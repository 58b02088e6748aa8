"""Small sRGB pictures of a photo, made by the same stages as its output."""

import numpy as np

from ..base.arrays import Array
from ..color.spaces import LINEAR_SRGB, SRGB
from ..develop.destination import Destination
from ..develop.encoding import quantize
from ..develop.picture import FullPicture, Raster
from ..develop.pipeline import develop
from ..files.photo import SmallPhoto

_BYTE = np.dtype(np.uint8)


def preview(
    photo: SmallPhoto, pixels: Array, light: Array, exposure: float = 1.0, look: str = "flat"
) -> Array:
    """Eight-bit sRGB (height, width, 3) of `photo.pixels`, or of a reduced copy of them."""
    origin = photo.origin
    has_look = look == "natural" and not origin.developed
    if not origin.is_raw:  # its output keeps the file's primaries, so the matrix comes last
        raster = Raster(LINEAR_SRGB, None, 1.0, finish=photo.finish or origin.scan_finish)
        picture = FullPicture(pixels, 1.0, ceiling=origin.ceiling, raster=raster)
        destination = Destination(LINEAR_SRGB, pixels.dtype, None, exposure, has_look=has_look)
        linear = develop(picture, light, destination).whole()
        return quantize(SRGB.encode(linear.clip(0, 1) @ origin.to_srgb.T), _BYTE)
    picture = FullPicture(
        pixels,
        1.0,
        ceiling=origin.ceiling,
        baseline_exposure=origin.baseline_exposure,
        gain_table=origin.gain_table,
    )
    destination = Destination(SRGB, _BYTE, origin.to_srgb, exposure, has_look=has_look)
    return develop(picture, light, destination).whole()
