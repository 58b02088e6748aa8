"""How much `--auto-bright` brightens a photo: the same for its output and its previews."""

import numpy as np

from ..core.arrays import Array
from ..develop.gains import auto_exposure
from .photo import Photo


def brightening(photo: Photo, light: Array) -> float:
    """The linear factor that takes the brightest 1% to white, once the light is removed."""
    if photo.finish is None:
        return auto_exposure(photo.pixels, light, photo.origin.baseline_exposure)
    scene = photo.finish.undo_curve(np.moveaxis(photo.pixels, -1, 0).copy())
    balanced = photo.finish.balance(scene, light.reshape(3, 1, 1), 1.0)
    return auto_exposure(np.moveaxis(balanced, 0, -1), np.ones(3))
