"""A camera's color matrices, and the lights that they give names to."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .chroma import unit
from .reference import camera_key
from .spaces import D65, SRGB_TO_XYZ, XYZ_TO_SRGB
from .temperature import MIRED_RANGE, kelvin_tint_to_xyz, xyz_to_kelvin_tint

DAYLIGHT_KELVIN = 6504.0


def is_believable(matrix: Array) -> bool:
    """Whether an XYZ-to-camera matrix could describe a sensor, and is no placeholder."""
    if matrix.shape != (3, 3) or not np.isfinite(matrix).all():
        return False
    white = matrix @ D65
    is_diagonal = np.allclose(matrix, np.diag(np.diag(matrix)), atol=1e-3 * abs(white[1]))
    if is_diagonal or white.min() <= 0 or white.max() > 10 * white.min():
        return False
    return bool(np.linalg.cond(matrix / white[:, None]) < 30)


@dataclass(frozen=True, eq=False)
class CameraColor:
    """XYZ-to-camera matrices (3, 3), each with the temperature that it was measured under."""

    calibrations: tuple[tuple[float, Array], ...]

    @classmethod
    def from_matrix(cls, matrix: Array) -> "CameraColor":
        return cls(((DAYLIGHT_KELVIN, matrix),))

    @property
    def matrix(self) -> Array:
        """The matrix for daylight."""
        return self.matrix_at(DAYLIGHT_KELVIN)

    def matrix_at(self, kelvin: float) -> Array:
        """Blend the calibrations in 1/T, as the DNG specification does."""
        ordered = sorted(self.calibrations, key=lambda calibration: -calibration[0])
        mireds = [1e6 / temperature for temperature, _ in ordered]
        shares = [np.interp(1e6 / kelvin, mireds, row) for row in np.eye(len(ordered))]
        return np.tensordot(shares, [matrix for _, matrix in ordered], axes=1)

    def kelvin_tint(self, illuminant: Array) -> tuple[float, float] | None:
        """Name a light given in camera RGB. None if no real light has that color."""
        kelvin, tint = 5000.0, 0.0
        for _ in range(30):  # the matrix depends on the answer
            xyz = np.linalg.solve(self.matrix_at(kelvin), illuminant)
            if xyz[1] <= 0 or xyz @ [1, 15, 3] <= 0:
                return None
            previous = kelvin
            kelvin, tint = xyz_to_kelvin_tint(xyz)
            if len(self.calibrations) == 1 or abs(kelvin - previous) < 0.01:
                break
        return kelvin, tint

    def illuminant(self, kelvin: float, tint: float) -> Array:
        """The unit-norm camera RGB of a named light."""
        return unit(self.matrix_at(kelvin) @ kelvin_tint_to_xyz(kelvin, tint))

    def warmed(self, illuminant: Array, mired: float) -> Array:
        """The light to divide by so that the picture comes out `mired` warmer."""
        kelvin, tint = self.kelvin_tint(illuminant) or (DAYLIGHT_KELVIN, 0.0)
        # Assuming a bluer light warms the picture. Past 2,000 K a camera's blue can reach zero.
        start, end = np.clip([1e6 / kelvin, 1e6 / kelvin - mired], MIRED_RANGE[0], 500)
        tint = min(max(tint, -20), 20)
        before, after = (np.maximum(self.illuminant(1e6 / m, tint), 0.01) for m in (start, end))
        return unit(illuminant * after / before)

    def balanced_to_srgb(self) -> Array:
        """The matrix from white-balanced camera RGB to linear sRGB."""
        to_camera = self.matrix @ SRGB_TO_XYZ
        return np.linalg.inv(to_camera / to_camera.sum(axis=1, keepdims=True))


# Stands in for a file without a matrix, where only a rough direction is needed.
SRGB_COLOR = CameraColor.from_matrix(XYZ_TO_SRGB)


@dataclass(frozen=True)
class GivenMatrices:
    """Daylight XYZ-to-camera matrices from the user, which overrule those of the files."""

    # Pairs of a `camera_key` and nine numbers, row by row. The key "" stands for every camera.
    rows: tuple[tuple[str, tuple[float, ...]], ...]

    def color_for(self, camera: str | None) -> CameraColor | None:
        matrices = dict(self.rows)
        numbers = matrices.get(camera_key(camera)) or matrices.get("")
        if camera is None and len(self.rows) == 1:
            numbers = self.rows[0][1]
        return CameraColor.from_matrix(np.reshape(numbers, (3, 3))) if numbers else None
