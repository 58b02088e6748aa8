"""Take a finished photo back to a sensor's colors, and make it again under another balance.

The camera's matrix and curve are drawn at random, so they are not the ones that ccc assumes.
"""

from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

from ccc_cli.base.arrays import Array
from ccc_cli.color.camera import CameraColor
from ccc_cli.color.spaces import SRGB
from ccc_cli.estimator.circumstances import Circumstances
from ccc_cli.files.photo import SmallPhoto

Light = tuple[float, float]  # kelvin and tint
_PRESETS = ((2850, 0), (3800, 21), (5500, 10), (7500, 10))
_LEAST_GAP = 40  # mired, between a light and a preset that is wrong for it
_DIM_BELOW = 9  # a light value
_EXIF, _WHITE_BALANCE, _LIGHT_SOURCE = 0x8769, 0xA403, 0x9208
_QUALITY = 85


@dataclass(frozen=True, eq=False)
class Undone:
    color: CameraColor
    power: float
    knee: float

    @classmethod
    def by_any_of(cls, matrices: list[Array], random: np.random.Generator) -> "Undone":
        color = CameraColor.from_matrix(matrices[random.integers(len(matrices))])
        return cls(color, random.uniform(1.15, 1.6), random.uniform(0.1, 0.4))

    def sensor_colors(self, photo: SmallPhoto) -> Array:
        """Balanced, with white at 1."""
        shown = (photo.pixels @ photo.origin.to_srgb.T).clip(0, 1)
        scene = (self.knee * shown / (1 + self.knee - shown)) ** (1 / self.power)
        seen: Array = scene @ np.linalg.inv(self.color.balanced_to_srgb()).T
        return seen.clip(0, None)

    def codes(self, seen: Array) -> Array:
        """The inverse, as 8-bit sRGB."""
        powers = (seen.clip(0, 1) @ self.color.balanced_to_srgb().T).clip(0, 1) ** self.power
        shown = (1 + self.knee) * powers / (powers + self.knee)
        codes: Array = np.rint(255 * SRGB.encode(shown)).astype(np.uint8)
        return codes


def scene_light(known: Circumstances, random: np.random.Generator) -> Light:
    """The true one is not known: a lamp for a dim scene without flash, and else daylight."""
    is_dim = known.light_value is not None and known.light_value < _DIM_BELOW
    mireds = (240, 350) if is_dim and not known.has_flash else (154, 200)
    return 1e6 / random.uniform(*mireds), random.uniform(0, 15)


def wrong_presets(light: Light) -> list[Light]:
    return [each for each in _PRESETS if abs(1e6 / each[0] - 1e6 / light[0]) > _LEAST_GAP]


def manual_jpeg(codes: Array, original: Path) -> bytes:
    """With the original's exposure tags, and a manual balance that is not named."""
    with Image.open(original) as picture:
        exif = picture.getexif()
        tags = exif.get_ifd(_EXIF)
    tags[_WHITE_BALANCE] = 1
    tags.pop(_LIGHT_SOURCE, None)
    stream = BytesIO()
    Image.fromarray(codes).save(stream, "JPEG", quality=_QUALITY, subsampling="4:2:0", exif=exif)
    return stream.getvalue()
