"""Small sRGB pictures of a photo under a given balance."""

import imagecodecs

from ..core.arrays import Array
from ..core.sampling import fit_within, sample_grid, taps_between
from ..files.brightness import brightening
from ..files.photo import Photo
from ..files.preview import preview

_SIDE = 240


def thumbnails(photo: Photo, before: Array, after: Array) -> tuple[bytes, bytes]:
    """JPEGs of the photo balanced for two lights, each brightened to fill the range."""
    shape = fit_within(photo.full_shape, min(_SIDE, max(photo.valid.shape)))
    taps = taps_between(photo.valid.shape, shape, 2)
    pixels = sample_grid(photo.pixels, shape, taps).mean(axis=0)

    def encoded(light: Array) -> bytes:
        shown = preview(photo, pixels, light, brightening(photo, light))
        return bytes(imagecodecs.jpeg8_encode(shown, 80))

    return encoded(before), encoded(after)
