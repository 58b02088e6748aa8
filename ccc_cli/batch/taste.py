"""Adjust a light to the user's taste."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..color.camera import SRGB_COLOR
from ..color.chroma import is_white, rgb_to_uv, unit, uv_to_rgb
from ..estimator.confidence import WEAK
from ..estimator.model import LEANS_ON_CAMERA, LEFT_ALONE, TASTE_ALONE, Finding
from ..files.origin import Origin

# What a strength of zero balances a RAW for: a camera's daylight preset.
_DAYLIGHT = (5500.0, 10.0)


@dataclass(frozen=True)
class Taste:
    min_confidence: float = 0.0
    strength: float = 1.0
    warmth: float = 0.0  # mired


def daylight(origin: Origin) -> Array:
    if origin.color:
        return origin.color.illuminant(*_DAYLIGHT)
    return unit(np.ones(3)) if origin.as_shot is None else origin.as_shot


def adjust(estimate: Finding, origin: Origin, taste: Taste) -> Finding:
    light, confidence = estimate.illuminant, estimate.confidence
    # A series or a warmth may change a picture that would have been left alone.
    notes = [note for note in estimate.notes if note != LEFT_ALONE]
    is_weak_white = origin.developed and confidence < WEAK  # as a saved record can be
    if (LEFT_ALONE in estimate.notes or is_weak_white) and is_white(light):
        if not taste.warmth:
            return replace(estimate, notes=(*notes, LEFT_ALONE))
        return replace(estimate, illuminant=to_taste(light, origin, taste), notes=tuple(notes))
    if confidence < taste.min_confidence:
        low = "the estimate is less sure than --min-confidence asks"
        if (as_shot := origin.as_shot_light) is not None:
            return replace(
                estimate,
                illuminant=as_shot,
                notes=(f"{low}: used the as-shot balance",),
                light_from="camera",
            )
        notes.append(f"{low}, but it has no as-shot balance: kept it")
    elif confidence < WEAK and not {LEANS_ON_CAMERA, TASTE_ALONE} & {*notes}:
        notes.append(f"weak estimate (confidence {confidence:.2f})")
    return replace(estimate, illuminant=to_taste(light, origin, taste), notes=tuple(notes))


def to_taste(light: Array, origin: Origin, taste: Taste) -> Array:
    """Apply strength and warmth to a light (3,), or to a map of it (rows, columns, 3)."""
    if taste.strength == 1 and not taste.warmth:
        return light
    # After a camera's matrix and curve, ratios between a file's channels are stretched.
    converted = origin.camera_processing
    if converted:
        light = converted.sensor_light(light)
    neutral = rgb_to_uv(daylight(origin))
    light = uv_to_rgb(neutral + taste.strength * (rgb_to_uv(light) - neutral))
    if taste.warmth and origin.color:
        overall = light.reshape(-1, 3).mean(axis=0)
        light = unit(light * origin.color.warmed(overall, taste.warmth) / overall)
    elif taste.warmth:
        shift = SRGB_COLOR.warmed(np.ones(3), taste.warmth)
        light = unit(light * (converted.to_sensor @ shift if converted else shift))
    return converted.file_light(light) if converted else light
