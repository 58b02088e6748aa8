"""Give a photo with two lights a light for each pixel."""

from dataclasses import replace

from ..base.arrays import Array
from ..estimator.local_light import light_at_each_pixel
from ..estimator.mixed_light import TWO_LIGHTS, Examined
from ..estimator.model import LEFT_ALONE, Finding
from ..files.photo import Source
from .estimating import informed_sensor
from .settings import Settings
from .taste import adjust, to_taste

# The map follows edges to this many pixels along the picture, and is interpolated from there.
_MAP_SIDE = 768
_MAPPED = "it seems to have two lights, and each part was balanced for its own"


def mapped_estimate(
    settings: Settings, source: Source, found: Examined
) -> tuple[Finding, Array | None]:
    """The adjusted dominant light, and the map to divide by. Under one light there is no map."""
    origin, taste = source.photo.origin, settings.taste
    if not (found.drift and found.drift.is_worth_a_map):
        return adjust(found, origin, taste), None
    guide = source.photo_at(_MAP_SIDE).pixels
    sensor = informed_sensor(origin, settings.neutralize)
    local = light_at_each_pixel(settings.model, found.drift, source.photo.masked, guide, sensor)
    if local.confidence < taste.min_confidence:
        return adjust(replace(found, confidence=local.confidence), origin, taste), None
    notes = (*(note for note in found.notes if note not in (TWO_LIGHTS, LEFT_ALONE)), _MAPPED)
    light_from = "estimate" if LEFT_ALONE in found.notes else found.light_from
    mapped = Finding(found.illuminant, local.confidence, notes, light_from=light_from)
    dominant = adjust(mapped, origin, taste)
    return dominant, to_taste(local.illuminant, origin, taste)
