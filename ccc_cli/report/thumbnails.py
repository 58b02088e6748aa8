"""Small sRGB pictures of a photo under a given balance."""

import imagecodecs

from ..base.arrays import Array
from ..base.sampling import fit_within, sample_grid, taps_between
from ..files.photo import SmallPhoto
from ..previews.thumbnail import preview

_SIDE = 240


def thumbnails(photo: SmallPhoto, before: Array, after: Array) -> tuple[bytes, bytes]:
    """JPEGs of the photo balanced for two lights, each brightened to fill the range."""
    shape = fit_within(photo.full_shape, min(_SIDE, max(photo.valid.shape)))
    taps = taps_between(photo.valid.shape, shape, 2)
    pixels = sample_grid(photo.pixels, shape, taps).mean(axis=0)

    def encoded(light: Array) -> bytes:
        shown = preview(photo, pixels, light, photo.brightening(light))
        return bytes(imagecodecs.jpeg8_encode(shown, 80))

    return encoded(before), encoded(after)
