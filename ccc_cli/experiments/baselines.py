"""The classic estimators, all cases of van de Weijer's gray-edge framework."""

import numpy as np

from ..base.arrays import Array, Mask
from ..color.chroma import unit

_NORM = 6
_SIGMA = 1.0


def _minkowski(values: Array, power: float) -> Array:
    """The p-norm of colors (3, count) as a light; neutral if there is nothing to go on."""
    if not values.size or values.max() <= 0:
        return unit(np.ones(3))
    return unit(np.linalg.norm(values / values.max(), power, axis=1))


def _edges(image: Array, valid: Mask) -> tuple[Array, Array]:
    """First and second derivative magnitudes, away from the false edges of the mask."""
    from scipy import ndimage

    radius = 3

    def derivative(down: int, across: int) -> Array:
        result: Array = ndimage.gaussian_filter(
            image, _SIGMA, (down, across), mode="nearest", radius=radius, axes=(1, 2)
        )
        return result[:, clean]

    clean = ndimage.minimum_filter(valid, 2 * radius + 1, mode="nearest")
    first = np.hypot(derivative(1, 0), derivative(0, 1))
    second = np.sqrt(derivative(2, 0) ** 2 + 4 * derivative(1, 1) ** 2 + derivative(0, 2) ** 2)
    return first, second


def baseline_estimates(picture: Array) -> dict[str, Array]:
    """Each method's unit-norm light for a picture (height, width, 3) that is zero where masked."""
    image = np.moveaxis(picture, -1, 0).astype(np.float64)
    valid = image.min(axis=0) > 0
    first, second = _edges(image, valid)
    return {
        "gray-world": _minkowski(image[:, valid], 1),
        "white-patch": _minkowski(image[:, valid], np.inf),
        "shades-of-gray": _minkowski(image[:, valid], _NORM),
        "gray-edge-1": _minkowski(first, _NORM),
        "gray-edge-2": _minkowski(second, _NORM),
    }
