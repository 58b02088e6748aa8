"""Small sRGB pictures of a photo under a given balance, made by the same stages as its output."""

import imagecodecs
import numpy as np

from ..base.arrays import Array
from ..base.sampling import fit_within, sample_grid, taps_between
from ..color.spaces import LINEAR_SRGB, SRGB
from ..develop.destination import Destination
from ..develop.encoding import quantize
from ..develop.picture import FullPicture, Raster
from ..develop.pipeline import develop
from ..files.photo import SmallPhoto

_SIDE = 240
_BYTE = np.dtype(np.uint8)


def thumbnails(photo: SmallPhoto, before: Array, after: Array) -> tuple[bytes, bytes]:
    """JPEGs of the photo balanced for two lights, each brightened to fill the range."""
    shape = fit_within(photo.full_shape, min(_SIDE, max(photo.valid.shape)))
    taps = taps_between(photo.valid.shape, shape, 2)
    pixels = sample_grid(photo.pixels, shape, taps).mean(axis=0)

    def encoded(light: Array) -> bytes:
        shown = as_srgb(photo, pixels, light, photo.brightening(light))
        return bytes(imagecodecs.jpeg8_encode(shown, 80))

    return encoded(before), encoded(after)


def as_srgb(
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
