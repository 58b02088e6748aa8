"""What a camera did to its sensor's colors to make a picture, and the way back.

A camera balances, then applies a matrix, then a tone curve. Which ones is never recorded, so a
typical matrix and a typical curve stand in for them.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .chroma import unit
from .reference import XYZ_TO_REFERENCE

# The curve y = (1 + k) x ** p / (x ** p + k): contrast in the shadows, and a long shoulder.
_POWER, _KNEE = 1.4, 0.15
_SLOPE_AT_WHITE = _POWER * _KNEE / (1 + _KNEE)
# Under a curve a cast fades towards white, so a light is the color of the gray with this green.
MIDDLE_GRAY = 0.18
# A strong cast takes gray out of the file's gamut. A light must stay positive, so it stops here.
_LEAST_RATIO = 0.02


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


@dataclass(frozen=True, eq=False)
class Development:
    """Between a gamma-encoded file's linear RGB and the balanced RGB of the reference camera."""

    to_sensor: Array  # (3, 3); it keeps white
    luminance: Array  # (3,): each of the file's channels' share
    has_curve: bool  # False for scans and other pictures that are proportional to light

    @classmethod
    def from_primaries(cls, to_xyz: Array, has_curve: bool) -> "Development":
        """For the RGB that `to_xyz` takes to XYZ, with white at D65."""
        matrix = XYZ_TO_REFERENCE @ to_xyz
        return cls(matrix / matrix.sum(axis=1, keepdims=True), to_xyz[1], has_curve)

    def sensor_colors(self, pixels: Array) -> Array:
        """The file's linear colors (..., 3) as the sensor saw them."""
        scene = undo_curve(pixels) if self.has_curve else pixels
        return scene @ self.to_sensor.T.astype(scene.dtype)

    def sensor_light(self, illuminant: Array) -> Array:
        """A light (3,) in the file's RGB to the sensor's, at unit norm."""
        seen = self.sensor_colors(illuminant * (MIDDLE_GRAY / illuminant[1]))
        return unit(np.maximum(seen, _LEAST_RATIO * seen.max()))

    def file_light(self, sensor_light: Array) -> Array:
        """The inverse of `sensor_light`."""
        scene = np.linalg.solve(self.to_sensor, sensor_light)
        scene = np.maximum(scene, _LEAST_RATIO * scene.max())
        if not self.has_curve:
            return unit(scene)
        return unit(apply_curve(scene * (undo_curve(np.array(MIDDLE_GRAY)) / scene[1])))

    def gray_to_light(self, gray: Array) -> Array:
        """The light under which a gray of any brightness has this linear color (3,)."""
        return self.file_light(self.sensor_colors(gray))

    def balancing_matrix(self, illuminant: Array) -> Array:
        """The (3, 3) that balances the file's RGB under the curve, and keeps gray's luminance."""
        light = self.sensor_light(illuminant)
        brightness = self.luminance @ np.linalg.solve(self.to_sensor, light)
        matrix: Array = np.linalg.solve(self.to_sensor, self.to_sensor / light[:, None])
        return matrix * float(brightness)
