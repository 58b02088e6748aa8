"""What an estimate is told about a picture, apart from its pixels."""

from dataclasses import dataclass, field

from ..base.arrays import Array
from ..color.processing import Processing
from .circumstances import Circumstances

UNKNOWN_CAMERA = "unknown camera"


@dataclass(frozen=True, eq=False)
class Sensor:
    """What is known about the RGB that a picture is in, and about how it was taken."""

    camera: str | None = None
    matrix: Array | None = None  # XYZ to camera, under daylight
    developed: bool = False  # balanced or converted already, so that no camera's prior applies
    processing: Processing | None = None  # of a gamma-encoded file
    circumstances: Circumstances = field(default_factory=Circumstances)

    @property
    def camera_processing(self) -> Processing | None:
        """None for a scan too, whose cast is removed from its own RGB."""
        return self.processing if self.processing and self.processing.has_matrix else None

    def as_sensed(self, picture: Array) -> Array:
        """In the RGB where a light is a factor: a camera's picture has its rendering undone."""
        processing = self.camera_processing
        return processing.sensor_colors(picture).clip(0, None) if processing else picture
