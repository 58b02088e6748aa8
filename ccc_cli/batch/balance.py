"""Which light to divide a photo by: estimated or given, then adjusted to taste."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError, FileError
from ..color.camera import SRGB_COLOR
from ..color.chroma import angular_error, rgb_to_uv, unit, uv_to_rgb
from ..color.reference import camera_key
from ..estimate.confidence import WEAK
from ..estimate.mixed_light import TWO_LIGHTS, Examined, examine
from ..estimate.model import Finding, Model
from ..estimate.regions import Box
from ..files.models.drift_file import drift_network
from ..files.origin import Origin
from ..files.photo import ReadOptions, SmallPhoto
from ..files.pictures import open_picture
from ..files.tables.saved_records import SavedEstimate
from .workers import Failure, attempt

# What a strength of zero balances a RAW for: a camera's daylight preset.
_DAYLIGHT = (5500.0, 10.0)
_DISAGREEMENT = 0.1  # degrees; more than rounding explains


@dataclass(frozen=True)
class Taste:
    min_confidence: float = 0.0
    strength: float = 1.0
    warmth: float = 0.0  # mired


@dataclass(frozen=True, eq=False)
class Reference:
    """The balance of one frame, for all pictures in the same RGB."""

    estimate: Finding
    origin: Origin


# A light that a picture's own pixels have no say in.
Given = Finding | Reference | SavedEstimate


def estimate_photo(model: Model, photo: SmallPhoto, area: Box | None = None) -> Examined:
    pixels = photo.masked if area is None else photo.masked[area.slices(photo.valid.shape)]
    return examine(model, drift_network(), pixels, photo.origin.sensor)


def read_reference(
    path: Path, card: Box | None, model: Model, options: ReadOptions, area: Box | None
) -> Reference:
    def read(path: Path) -> Reference:
        photo = open_picture(path, options).photo
        if card:
            return Reference(Finding(photo.light_on(card), 1.0), photo.origin)
        found = estimate_photo(model, photo, area)
        notes = tuple(note for note in found.notes if note != TWO_LIGHTS)
        return Reference(Finding(found.illuminant, found.confidence, notes), photo.origin)

    reference = attempt(read, path)
    if isinstance(reference, Failure):
        raise FileError(path, reference.cause)
    return reference


def resolve(given: Given, origin: Origin) -> Finding:
    """A given light in this photo's RGB. One camera's RGB is never used for another."""
    if isinstance(given, Reference):
        return _resolve_reference(given, origin)
    return _resolve_saved(given, origin) if isinstance(given, SavedEstimate) else given


def _resolve_reference(reference: Reference, origin: Origin) -> Finding:
    theirs, estimate = reference.origin, reference.estimate
    if theirs.rgb_space == origin.rgb_space:
        return estimate
    camera = theirs.metadata.camera
    named = theirs.color and theirs.color.kelvin_tint(estimate.illuminant)
    if named and origin.color and camera and camera == origin.metadata.camera:  # a phone's lenses
        light = _from_kelvin(SavedEstimate(kelvin=named[0], tint=named[1]), origin)
        note = "its sensor differs from the reference's, so the light was carried over by kelvin"
        return replace(estimate, illuminant=light, notes=(*estimate.notes, note))
    raise CccError(
        f"its camera or color space differs from the reference's ({camera or 'no camera named'})"
    )


def _resolve_saved(saved: SavedEstimate, origin: Origin) -> Finding:
    camera = origin.metadata.camera
    if saved.camera and camera and camera_key(saved.camera) != camera_key(camera):
        raise CccError(f"its saved estimate is for a {saved.camera}, and this is a {camera}")
    forms = {"illuminant": saved.illuminant, "multipliers": saved.from_multipliers}
    lights = {name: light for name, light in forms.items() if light is not None}
    confidence = 1.0 if saved.confidence is None else saved.confidence
    if not lights:
        return Finding(_from_kelvin(saved, origin), confidence, saved.notes)
    used, light = next(iter(lights.items()))
    stale = [name for name, other in lights.items() if angular_error(other, light) > _DISAGREEMENT]
    named = origin.color and origin.color.kelvin_tint(light)
    if named and saved.kelvin is not None:
        tint_is_off = saved.tint is not None and abs(saved.tint - named[1]) > 1
        stale += ["kelvin and tint"] * (tint_is_off or abs(saved.kelvin / named[0] - 1) > 0.005)
    note = f"used the saved {used}, not its differing {' or '.join(stale)}; blank the unwanted ones"
    return Finding(light, confidence, (*saved.notes, note) if stale else saved.notes)


def is_a_light(kelvin: float, tint: float) -> bool:
    return 1667 <= kelvin <= 100_000 and abs(tint) <= 300


def _from_kelvin(saved: SavedEstimate, origin: Origin) -> Array:
    if origin.color is None:
        raise CccError("it has no color matrix, so kelvin cannot be applied; give r,g,b")
    kelvin, tint = saved.kelvin or 0, saved.tint or 0
    if is_a_light(kelvin, tint):
        light = origin.color.illuminant(kelvin, tint)
        if light.min() > 0:
            return light
    raise CccError(f"{kelvin:g} K with tint {tint:g} is not a light that this camera can see")


def daylight(origin: Origin) -> Array:
    if origin.color:
        return origin.color.illuminant(*_DAYLIGHT)
    return unit(np.ones(3)) if origin.as_shot is None else origin.as_shot


def adjust(estimate: Finding, origin: Origin, taste: Taste) -> Finding:
    light, confidence, notes = estimate.illuminant, estimate.confidence, list(estimate.notes)
    if confidence < taste.min_confidence:
        low = f"confidence {confidence:.2f} is below {taste.min_confidence:g}"
        if (as_shot := origin.as_shot_light) is not None:
            return replace(
                estimate, illuminant=as_shot, notes=(f"{low}: used the as-shot balance",)
            )
        notes.append(f"{low}, but it has no as-shot balance: kept the weak estimate")
    elif confidence < WEAK:
        notes.append(f"weak estimate (confidence {confidence:.2f})")
    return replace(estimate, illuminant=to_taste(light, origin, taste), notes=tuple(notes))


def to_taste(light: Array, origin: Origin, taste: Taste) -> Array:
    """Apply strength and warmth to a light (3,), or to a map of it (rows, columns, 3)."""
    if taste.strength == 1 and not taste.warmth:
        return light
    # After a camera's matrix and curve, ratios between a file's channels are stretched.
    processing = origin.processing
    converted = processing if processing and processing.has_matrix else None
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
