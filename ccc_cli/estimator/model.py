"""A trained model, whichever recipe made it, and its estimate of a picture's light."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..color.chroma import rgb_to_uv, uv_to_rgb
from ..color.processing import Processing
from ..color.reference import camera_key, matrix_to_mapping
from .camera_knowledge import share_of_camera, towards_daylight
from .circumstances import BalanceMode, Circumstances
from .confidence import richness, variance_to_confidence
from .developed import developed_light, developed_views
from .lessons import Lessons
from .opinions import with_matrix, without_matrix
from .provenance import Provenance
from .scorer import Scorer
from .sensor import Sensor
from .views import make_views

LEFT_ALONE = "its color was left as it is; --neutralize removes any cast"
TASTE_ALONE = "only the taste that the model was taught is applied to it"
LEANS_ON_CAMERA = "weak estimate, so it leans on the camera's automatic balance"
_LEAST_USABLE_PIXELS = 4


@dataclass(frozen=True, eq=False)
class Finding:
    illuminant: Array  # (3,), unit norm, in the picture's own RGB
    confidence: float
    notes: tuple[str, ...] = ()
    light_from: str = field(default="estimate", kw_only=True)  # as in the record


@dataclass(frozen=True, eq=False, repr=False)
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
    developed: Scorer | None = None  # for pictures that a camera balanced and gave a tone curve
    reads_tags: bool = True  # False for one stored before 1.2, which keeps that release's rules
    lessons: Lessons = field(default_factory=Lessons)

    def __repr__(self) -> str:
        recipe, made_for = self.provenance.recipe, self.provenance.made_for or "any camera"
        return f"<Model: {recipe}, {len(self.provenance.prints)} pictures, for {made_for}>"

    @property
    def scorers(self) -> dict[str, Scorer]:
        """Those that it has, by name."""
        slots = {name: getattr(self, name) for name in ("general", "calibrated", "developed")}
        return {name: scorer for name, scorer in slots.items() if scorer}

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

    def circumstances_for(self, sensor: Sensor) -> Circumstances | None:
        """What it heeds of them. None stands for the rules of 1.1."""
        return sensor.circumstances if self.reads_tags or sensor.circumstances.is_wrong else None

    def estimate(self, picture: Array, sensor: Sensor) -> Finding:
        """Find the light of linear pixels (height, width, 3) that are zero where masked."""
        if sensor.processing:
            found = self._developed(picture, sensor.processing, self.circumstances_for(sensor))
        else:
            found = self._linear(picture, sensor)
        return replace(found, notes=self.provenance.camera_warnings(sensor.camera) + found.notes)

    def _developed(
        self, picture: Array, processing: Processing, known: Circumstances | None
    ) -> Finding:
        views = developed_views(picture, processing, self.size, self.squashed)
        check_usable(views[1])
        evidence = richness(views)
        found = developed_light(self.general, self.developed, views, processing, evidence, known)
        light = uv_to_rgb(found.light)
        confidence = variance_to_confidence(found.variance) * evidence
        if known and known.is_wrong:
            return Finding(light, confidence)
        is_corrected = known and known.balance is BalanceMode.CORRECTED  # and has the taste
        if (taste := self.lessons.taste) is not None and not is_corrected:
            wanted = uv_to_rgb(rgb_to_uv(processing.sensor_light(light)) + taste)
            notes = () if found.light.any() else (TASTE_ALONE,)
            return Finding(processing.file_light(wanted), confidence, notes)
        if found.light.any():
            return Finding(light, confidence)
        return Finding(light, confidence, (LEFT_ALONE,), light_from="camera")

    def _linear(self, picture: Array, sensor: Sensor) -> Finding:
        views = make_views(picture, self.size, self.squashed)
        check_usable(views[1])
        evidence = richness(views, trusts_subjects=bool(self.general.networks))
        mapping = self.mapping_for(sensor)
        if self.calibrated is None or mapping is None:
            found = without_matrix(self.general, views)
        else:
            is_known = self.provenance.knows(sensor.camera)
            found = with_matrix(self.general, self.calibrated, views, mapping, evidence, is_known)
        light, confidence = found.light, variance_to_confidence(found.variance) * evidence
        known = self.circumstances_for(sensor)
        if known is None or known.balance in (BalanceMode.EDITED, BalanceMode.CORRECTED):
            return Finding(uv_to_rgb(light), confidence, found.notes)
        if sensor.matrix is not None and not found.notes:  # a note doubts the matrix
            light = towards_daylight(light, confidence, sensor.matrix, known)
        if known.as_shot is None or not (share := share_of_camera(confidence, known)):
            return Finding(uv_to_rgb(light), confidence, found.notes)
        leaning = uv_to_rgb(light + share * (rgb_to_uv(known.as_shot) - light))
        return Finding(leaning, confidence, (*found.notes, LEANS_ON_CAMERA), light_from="camera")


def check_usable(plane: Array) -> None:
    if np.count_nonzero(plane) < _LEAST_USABLE_PIXELS:
        raise CccError("no usable pixels: nearly all are clipped, black or masked")
