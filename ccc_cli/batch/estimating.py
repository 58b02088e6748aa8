"""Estimate a photo's light from what its file holds: its pixels, and what the camera knew."""

from dataclasses import replace

from ..estimator.circumstances import Circumstances
from ..estimator.mixed_light import Examined, examine
from ..estimator.model import Model
from ..estimator.regions import Box
from ..estimator.sensor import Sensor
from ..files.metadata.exposure import circumstances_of
from ..files.models.drift_file import drift_network
from ..files.origin import Origin
from ..files.photo import SmallPhoto
from ..files.raster.history import later_balance


def estimate_photo(
    model: Model, photo: SmallPhoto, area: Box | None = None, neutralize: bool = False
) -> Examined:
    pixels = photo.masked if area is None else photo.masked[area.slices(photo.valid.shape)]
    return examine(model, drift_network(), pixels, informed_sensor(photo.origin, neutralize))


def informed_sensor(origin: Origin, neutralize: bool) -> Sensor:
    if neutralize:
        return replace(origin.sensor, circumstances=Circumstances(is_wrong=True))
    known = circumstances_of(origin.metadata.tags)
    if origin.is_raw:
        known = replace(known, as_shot=origin.as_shot)
    elif balance := later_balance(origin.metadata, known.balance):
        known = replace(known, balance=balance, preset=None)
    return replace(origin.sensor, circumstances=known)
