"""The RGB spaces that pictures are written in."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from .curves import LINEAR, SRGB_CURVE, Curve, PowerCurve

D50 = np.array([0.9642, 1.0, 0.8249])  # the ICC's connection white
D65 = np.array([0.95047, 1.0, 1.08883])
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
_SRGB_PRIMARIES = [(0.64, 0.33), (0.30, 0.60), (0.15, 0.06)]  # IEC 61966-2-1
_ADOBE_PRIMARIES = [(0.64, 0.33), (0.21, 0.71), (0.15, 0.06)]  # Adobe RGB (1998)
_PROPHOTO_PRIMARIES = [(0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001)]  # ISO 22028-2


@dataclass(frozen=True, eq=False)
class Space:
    """An RGB space as a matrix profile describes it."""

    name: str
    to_d50: Array  # (3, 3): linear RGB to XYZ, with white at D50
    curves: tuple[Curve, ...]

    @property
    def is_linear(self) -> bool:
        return all(curve.is_linear for curve in self.curves)

    def decode(self, stored: Array) -> Array:
        """Stored colors (..., 3) to linear light."""
        return np.stack([c.decode(stored[..., i]) for i, c in enumerate(self.curves)], axis=-1)

    def encode(self, linear: Array) -> Array:
        return np.stack([c.encode(linear[..., i]) for i, c in enumerate(self.curves)], axis=-1)

    def with_curve(self, curve: Curve, name: str) -> "Space":
        return replace(self, name=name, curves=(curve,) * 3)


def _rgb_to_xyz(primaries: list[tuple[float, float]], white: Array) -> Array:
    columns = np.array([(x, y, 1 - x - y) for x, y in primaries]).T
    matrix: Array = columns * np.linalg.solve(columns, white)
    return matrix


D65_TO_D50 = np.linalg.solve(_BRADFORD, _BRADFORD * (_BRADFORD @ D50 / (_BRADFORD @ D65))[:, None])
SRGB_TO_XYZ = _rgb_to_xyz(_SRGB_PRIMARIES, D65)
XYZ_TO_SRGB = np.linalg.inv(SRGB_TO_XYZ)

SRGB = Space("sRGB", D65_TO_D50 @ SRGB_TO_XYZ, (SRGB_CURVE,) * 3)
LINEAR_SRGB = SRGB.with_curve(LINEAR, "Linear sRGB")
ADOBE = Space(
    "Compatible with Adobe RGB (1998)",
    D65_TO_D50 @ _rgb_to_xyz(_ADOBE_PRIMARIES, D65),
    (PowerCurve(563 / 256),) * 3,
)
PROPHOTO = Space("ProPhoto RGB", _rgb_to_xyz(_PROPHOTO_PRIMARIES, D50), (PowerCurve(1.8),) * 3)
LINEAR_PROPHOTO = PROPHOTO.with_curve(LINEAR, "Linear ProPhoto RGB")
SRGB_TO_PROPHOTO = np.linalg.solve(PROPHOTO.to_d50, SRGB.to_d50)
