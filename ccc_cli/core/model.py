"""A trained model, whichever recipe made it, and its estimate of a picture's light."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from .arrays import Array
from .chroma import rgb_to_uv, unit, uv_to_rgb
from .confidence import richness, variance_to_confidence
from .errors import CccError
from .provenance import Provenance
from .reference import Sensor, camera_key, map_colors, matrix_to_mapping
from .scorer import Scorer
from .views import make_views

_LEAST_USABLE_PIXELS = 4
# A camera's matrix misplaces its daylight by about this much in log-chroma, and the prior with it.
# So for a camera that training saw little of, the scorer without a prior has a say too.
_MATRIX_ERROR = 0.03
# Distances in log-chroma from the lights seen in training. Beyond the first, confidence falls.
# Beyond the second, the matrix is wrong or the light is colored, and the prior is set aside.
_FAMILIAR, _FOREIGN = 0.1, 0.3
# Sensors differ by this much in their own RGB.
_FAMILIAR_WITHOUT_MATRIX = 0.4


@dataclass(frozen=True, eq=False)
class Estimate:
    illuminant: Array  # (3,), unit norm, in the picture's own RGB
    confidence: float
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """Filters that find the light of a picture."""

    size: int  # the longest side of the pictures that the scorers read
    squashed: bool  # whether those are made square
    general: Scorer  # reads a picture's own RGB
    calibrated: Scorer | None = None  # reads the reference camera's, and has a prior over lights
    uses_matrices: bool = False  # whether `calibrated` was lined up by color matrices
    # Maps to the reference camera, by `camera_key`, that stand in for or overrule a file's matrix.
    mappings: Mapping[str, Array] = field(default_factory=dict)
    provenance: Provenance = field(default_factory=Provenance)

    def mapping_for(self, sensor: Sensor) -> Array | None:
        """The map to the reference camera, or None if only the general scorer applies."""
        if self.calibrated is None or sensor.developed:
            return None
        if sensor.camera and camera_key(sensor.camera) in self.mappings:
            return self.mappings[camera_key(sensor.camera)]
        if sensor.matrix is not None and self.uses_matrices:
            return matrix_to_mapping(sensor.matrix)
        if sensor.camera is None and len(self.mappings) == 1:
            return next(iter(self.mappings.values()))  # a bare file, and a model for one camera
        return None if sensor.camera else self.mappings.get("")

    def estimate(self, picture: Array, sensor: Sensor) -> Estimate:
        """Find the light of linear pixels (height, width, 3) that are zero where masked."""
        views = make_views(picture, self.size, self.squashed)
        check_usable(views[1])
        evidence = richness(views)
        notes = self.provenance.camera_warnings(sensor.camera)
        mapping = self.mapping_for(sensor)
        # As a second opinion, one view is enough.
        light, variance = self.general.locate(views if mapping is None else views[:, :1])
        if self.calibrated is None or mapping is None:
            novelty = min(self.general.novelty(light), float(np.linalg.norm(light)))
            variance += max(0, novelty - _FAMILIAR_WITHOUT_MATRIX) ** 2
            return Estimate(uv_to_rgb(light), variance_to_confidence(variance) * evidence, notes)

        mapped = np.maximum(unit(mapping @ uv_to_rgb(light)), 1e-3)
        novelty = self.calibrated.novelty(rgb_to_uv(mapped))
        found, found_variance = self.calibrated.locate(map_colors(mapping, views))
        own = np.linalg.solve(mapping, uv_to_rgb(found))
        # A one-color frame points at a foreign light too, but proves nothing.
        is_foreign = novelty * evidence > _FOREIGN + np.sqrt(variance)
        if is_foreign or own.min() <= 0:
            notes += ("the light is unlike any usual one, or the color matrix does not fit",)
        else:
            general, light = light, rgb_to_uv(own)
            gap = general - light
            if not self.provenance.knows(sensor.camera):
                doubt = found_variance + _MATRIX_ERROR**2
                light = light + evidence * doubt / (doubt + variance) * gap
            variance = (variance + found_variance + float(gap @ gap)) / 2
        variance += max(0, novelty - _FAMILIAR) ** 2
        return Estimate(uv_to_rgb(light), variance_to_confidence(variance) * evidence, notes)


def check_usable(plane: Array) -> None:
    if np.count_nonzero(plane) < _LEAST_USABLE_PIXELS:
        raise CccError("no usable pixels: nearly all are clipped, black or masked")
