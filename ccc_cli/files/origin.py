"""What is known about a photo apart from its pixels."""

from dataclasses import dataclass, field

import numpy as np

from ..color.camera import CameraColor
from ..core.arrays import Array
from ..core.reference import Sensor
from .metadata.read import Metadata


@dataclass(frozen=True, eq=False)
class Origin:
    """What is known about a photo apart from its pixels."""

    metadata: Metadata
    rgb_space: str  # equal for two photos only if their RGB values can be compared
    color: CameraColor | None = None
    as_shot: Array | None = None  # the camera's own estimate of the light, unit norm
    developed: bool = False  # no longer in a sensor's RGB
    four_color: bool = False  # and so presented in linear sRGB
    notes: tuple[str, ...] = ()
    # From white-balanced RGB to linear sRGB, for previews.
    to_srgb: Array = field(default_factory=lambda: np.eye(3))

    @property
    def sensor(self) -> Sensor:
        matrix = self.color.matrix if self.color else None
        return Sensor(self.metadata.camera, matrix, self.developed)
