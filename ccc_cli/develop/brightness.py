"""How much `--auto-bright` brightens a photo."""

import numpy as np

from ..base.arrays import Array
from .gains import auto_exposure
from .rebalance import Rebalance


def brightening(pixels: Array, light: Array, finish: Rebalance | None, stops: float) -> float:
    """The linear factor that takes the brightest 1% to white, once the light is removed."""
    if finish is None:
        return auto_exposure(pixels, light, stops)
    scene = finish.undo_curve(np.moveaxis(pixels, -1, 0).copy())
    balanced = finish.balance(scene, light.reshape(3, 1, 1), 1.0)
    return auto_exposure(np.moveaxis(balanced, 0, -1), np.ones(3))
