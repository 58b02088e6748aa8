"""Small sRGB pictures of a photo under a given balance."""

import imagecodecs
import numpy as np

from ..color.spaces import SRGB
from ..core.arrays import Array
from ..core.sampling import fit_within, sample_grid, taps_between
from ..develop.gains import auto_exposure, gains_for
from ..files.photo import Photo

_SIDE = 240


def thumbnails(photo: Photo, before: Array, after: Array) -> tuple[bytes, bytes]:
    """JPEGs of the photo balanced for two lights, each brightened to fill the range."""
    shape = fit_within(photo.full_shape, min(_SIDE, max(photo.valid.shape)))
    pixels = sample_grid(photo.pixels, shape, taps_between(photo.valid.shape, shape, 2)).mean(
        axis=0
    )

    def encoded(light: Array) -> bytes:
        balanced = np.clip(pixels * gains_for(light), 0, 1) @ photo.origin.to_srgb.T
        stored = SRGB.encode(np.clip(balanced * auto_exposure(pixels, light), 0, 1))
        return bytes(imagecodecs.jpeg8_encode(np.rint(stored * 255).astype(np.uint8), 80))

    return encoded(before), encoded(after)
