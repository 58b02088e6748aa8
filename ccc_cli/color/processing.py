"""What a camera did to its sensor's colors to make a picture, and the way back.

A camera balances, then applies a matrix, then a tone curve. Which ones is never recorded, so a
typical matrix and a typical curve stand in for them.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.sampling import brightest
from .chroma import unit
from .reference import XYZ_TO_REFERENCE
from .spaces import SRGB_TO_XYZ

# The curve y = (1 + k) x ** p / (x ** p + k): contrast in the shadows, and a long shoulder.
_POWER, _KNEE = 1.4, 0.15
_SLOPE_AT_WHITE = _POWER * _KNEE / (1 + _KNEE)
# Under a curve a cast fades towards white, so a light is the color of the gray with this green.
MIDDLE_GRAY = 0.18
# A strong cast takes gray out of the file's gamut. A light must stay positive, so it stops here.
_LEAST_RATIO = 0.02
_TRACE = 1e-4  # of a color's brightest channel
# A camera holds green still when its balance changes, which shifts a gray's luminance a little.
_MOST_BRIGHTENING = 2**0.25


def apply_curve(scene: Array) -> Array:
    """Scene light to a picture's linear values. Straight above 1, and mirrored below 0."""
    size = np.abs(scene)
    power = np.minimum(size, 1) ** _POWER
    shown = (1 + _KNEE) * power / (power + _KNEE) + _SLOPE_AT_WHITE * np.maximum(size - 1, 0)
    signed: Array = np.copysign(shown, scene)
    return signed


def undo_curve(shown: Array) -> Array:
    size = np.abs(shown)
    below = np.minimum(size, 1)
    scene = (_KNEE * below / (1 + _KNEE - below)) ** (1 / _POWER) + (size - below) / _SLOPE_AT_WHITE
    signed: Array = np.copysign(scene, shown)
    return signed


def within_gamut(pixels: Array) -> Array:
    """Lift the channels (..., 3) that a strong cast took to zero: the sensor saw light in them."""
    lifted: Array = np.maximum(pixels, _TRACE * brightest(pixels)[..., None])
    return lifted


@dataclass(frozen=True, eq=False)
class Processing:
    """Between a gamma-encoded file's linear RGB and the balanced RGB of the reference camera.

    Colors and lights are (..., 3).
    """

    to_sensor: Array  # (3, 3); it keeps white
    luminance: Array  # (3,): each of the file's channels' share
    has_matrix: bool  # False for scans, whose cast is removed from the file's own RGB
    has_curve: bool  # False where the ratios of a color's channels are those of the scene

    @classmethod
    def from_primaries(cls, to_xyz: Array, *, has_matrix: bool, has_curve: bool) -> "Processing":
        """For the RGB that `to_xyz` takes to XYZ, with white at D65."""
        matrix = XYZ_TO_REFERENCE @ to_xyz
        to_sensor = matrix / matrix.sum(axis=1, keepdims=True)
        return cls(to_sensor, to_xyz[1] / to_xyz[1].sum(), has_matrix, has_curve)

    def sensor_colors(self, pixels: Array) -> Array:
        """The file's linear colors as the sensor saw them."""
        scene = undo_curve(pixels) if self.has_curve else pixels
        seen: Array = scene @ self.to_sensor.T.astype(scene.dtype)
        return seen

    def file_colors(self, seen: Array) -> Array:
        """The inverse of `sensor_colors`."""
        scene = seen @ np.linalg.inv(self.to_sensor).T.astype(seen.dtype)
        return apply_curve(scene) if self.has_curve else scene

    def sensor_light(self, illuminant: Array) -> Array:
        """A light in the file's RGB to the sensor's, at unit norm."""
        gray = illuminant * (MIDDLE_GRAY / illuminant[..., 1:2])
        return unit(_positive(self.sensor_colors(gray)))

    def file_light(self, sensor_light: Array) -> Array:
        """The inverse of `sensor_light`."""
        scene = _positive(sensor_light @ np.linalg.inv(self.to_sensor).T)
        if not self.has_curve:
            return unit(scene)
        return unit(apply_curve(scene * (undo_curve(np.array(MIDDLE_GRAY)) / scene[..., 1:2])))

    def gray_to_light(self, gray: Array) -> Array:
        """The light under which a gray of any brightness has this linear color."""
        return self.file_light(self.sensor_colors(gray))

    def sensor_gains(self, illuminant: Array) -> Array:
        """The factors on the sensor's RGB that remove a light and keep the brightness."""
        light = self.sensor_light(illuminant)
        luminance = light @ (self.luminance @ np.linalg.inv(self.to_sensor))
        level = light[..., 1].clip(luminance / _MOST_BRIGHTENING, luminance * _MOST_BRIGHTENING)
        gains: Array = level[..., None] / light
        return gains

    def balancing_matrix(self, illuminant: Array) -> Array:
        """The (3, 3) that removes one light from the file's RGB, once the curve is undone."""
        gains = self.sensor_gains(illuminant)
        matrix: Array = np.linalg.solve(self.to_sensor, gains[:, None] * self.to_sensor)
        return matrix


# An sRGB picture with a camera's matrix and no curve.
FLAT_SRGB = Processing.from_primaries(SRGB_TO_XYZ, has_matrix=True, has_curve=False)


def light_of_gray(gray: Array, processing: Processing | None) -> Array:
    """The unit-norm light under which grays have these linear colors (..., 3), in any file."""
    return processing.gray_to_light(gray) if processing and processing.has_matrix else unit(gray)


def _positive(colors: Array) -> Array:
    floored: Array = np.maximum(colors, _LEAST_RATIO * colors.max(axis=-1, keepdims=True))
    return floored
