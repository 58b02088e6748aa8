"""Estimate a photo's light from what its file holds."""

from ..estimator.mixed_light import Examined, examine
from ..estimator.model import Model
from ..estimator.regions import Box
from ..files.models.drift_file import drift_network
from ..files.photo import SmallPhoto


def estimate_photo(
    model: Model, photo: SmallPhoto, area: Box | None = None, neutralize: bool = False
) -> Examined:
    pixels = photo.masked if area is None else photo.masked[area.slices(photo.valid.shape)]
    return examine(model, drift_network(), pixels, photo.origin.sensor)
