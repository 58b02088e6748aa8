"""Variants of a training picture: another framing, another sensor."""

import numpy as np

from .arrays import Array
from .chroma import uv_to_rgb

_LEAST_CROP = 0.7
_SOFTENED_SHARE = 0.3


def reframe(views: Array, random: np.random.Generator) -> Array:
    """Crop one of the views (3, views, height, width), and sometimes soften it.

    Softening makes a point-sampled thumbnail look like an averaged one.
    """
    view = views[:, random.integers(views.shape[1]), None]
    shape = np.array(view.shape[2:])
    height, width = np.ceil(shape * random.uniform(_LEAST_CROP, 1, 2)).astype(int)
    top, left = random.integers(shape - (height, width) + 1)
    crop = view[..., top : top + height, left : left + width]
    if random.random() < _SOFTENED_SHARE:
        corners = [crop[..., 1:, 1:], crop[..., 1:, :-1], crop[..., :-1, 1:], crop[..., :-1, :-1]]
        crop = np.mean(corners, axis=0) * (np.min(corners, axis=0) > 0)
    return crop if np.count_nonzero(crop) > 0.25 * np.count_nonzero(view) else view


def other_sensor(illuminant: Array, spread: float, random: np.random.Generator) -> Array:
    """A color mix (3, 3) that varies saturation and hues by about `spread`, but not the light."""
    saturation = np.exp(random.normal(0, spread))
    mix = saturation * np.eye(3) + (1 - saturation) / 3 + random.normal(0, spread / 4, (3, 3))
    mix /= mix.sum(axis=1, keepdims=True)
    in_camera_rgb: Array = illuminant[:, None] * mix / illuminant
    return in_camera_rgb


def miscalibration(spread: float, random: np.random.Generator) -> Array:
    """Gains (3, 3) by which one body differs from its model's matrix."""
    return np.diag(uv_to_rgb(random.normal(0, spread, 2)) * np.sqrt(3))
