"""What is known about a photo apart from its pixels."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..base.arrays import Array
from ..color.camera import CameraColor
from ..color.chroma import unit
from ..color.processing import Processing
from ..develop.gain_table import GainTable
from ..develop.scans import ScanFinish
from ..estimator.sensor import Sensor
from .metadata.read import Metadata

# dng: its tags. table: LibRaw's, for this model. prefix: LibRaw's, for a model whose name starts
# this one's. embedded: the maker notes. relative: LibRaw's, for a similar model. given: the user.
MatrixSource = Literal["dng", "table", "prefix", "embedded", "relative", "given"]


@dataclass(frozen=True, eq=False)
class Origin:
    metadata: Metadata
    rgb_space: str  # equal for two photos only if their RGB values can be compared
    color: CameraColor | None = None
    as_shot: Array | None = None  # the camera's own estimate of the light, unit norm
    is_raw: bool = False
    developed: bool = False  # no longer in a sensor's RGB
    srgb_to_sensor: Array | None = None  # (4, 3), for a four-color sensor, which is given in sRGB
    notes: tuple[str, ...] = ()
    # From white-balanced RGB to linear sRGB, for previews.
    to_srgb: Array = field(default_factory=lambda: np.eye(3))
    matrix_source: MatrixSource | None = None  # of a RAW's `color`
    matrix_notes: tuple[str, ...] = ()  # those of `notes` that --matrix would settle
    # A DNG's ColorMatrix tags alone, without AnalogBalance and CameraCalibration.
    bare_color: CameraColor | None = None
    # Gains (3,), green 1, that the camera applied to the counts it stored. Pixels and lights are
    # given without them: in the stored counts, a light is `illuminant * baked_gains`.
    baked_gains: Array | None = None
    ceiling: float = 1.0  # where a sensor's pixels clip, with white at 1; may be infinite
    baseline_exposure: float = 0.0  # stops that the camera left for later; the pixels lack them
    gain_table: GainTable | None = None  # a phone's tone map, which the pixels lack too
    processing: Processing | None = None  # of a gamma-encoded file: the way back to a sensor

    @property
    def four_color(self) -> bool:
        return self.srgb_to_sensor is not None

    @property
    def camera_processing(self) -> Processing | None:
        """None for a scan, whose lights need no way back to a sensor."""
        return self.sensor.camera_processing

    @property
    def as_shot_light(self) -> Array | None:
        """The balance that the picture came with. For a developed one that is no change."""
        return unit(np.ones(3)) if self.developed else self.as_shot

    @property
    def scan_finish(self) -> ScanFinish | None:
        """How a light is removed from a gamma-encoded picture that no camera rendered."""
        if self.processing is None or self.processing.has_matrix or self.ceiling != 1:
            return None
        return ScanFinish(tuple(self.processing.luminance.tolist()))

    @property
    def sensor(self) -> Sensor:
        matrix = self.color.matrix if self.color else None
        return Sensor(self.metadata.camera, matrix, self.developed, processing=self.processing)
