"""Lights that a picture's own pixels have no say in, and how they come into its RGB."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError, FileError
from ..color.chroma import WARMTH_AND_TINT, angular_error, rgb_to_uv
from ..color.reference import camera_key
from ..estimator.mixed_light import TWO_LIGHTS
from ..estimator.model import Finding
from ..estimator.regions import Box
from ..files.origin import Origin
from ..files.photo import SmallPhoto
from ..files.pictures import open_picture
from ..files.tables.saved_records import SavedEstimate
from .estimating import estimate_photo
from .settings import Settings
from .taste import daylight
from .workers import Failure, attempt

NO_CHART = "no chart was found in it"
NO_GRAYS = "its chart's grays are all clipped, black or covered"
_ODD_CARD = (
    "the card's box has a stronger color than usual lights give; check that the card is in it"
)
_STRONGEST_LIGHT = (1.5, 0.45)  # warmth and tint from daylight, in log-chroma
_DISAGREEMENT = 0.1  # degrees; more than rounding explains


@dataclass(frozen=True, eq=False)
class Reference:
    """The balance of one frame, for all pictures in the same RGB."""

    estimate: Finding
    origin: Origin


Given = Finding | Reference | SavedEstimate


def read_card(photo: SmallPhoto, box: Box) -> Finding:
    light, origin = photo.light_on(box), photo.origin
    if origin.color is None and not origin.developed:  # nothing says what white is
        return Finding(light, 1.0)
    seen = origin.processing.sensor_light(light) if origin.processing else light
    cast = WARMTH_AND_TINT @ (rgb_to_uv(seen) - rgb_to_uv(daylight(origin)))
    return Finding(light, 1.0, (_ODD_CARD,) * bool(np.any(np.abs(cast) > _STRONGEST_LIGHT)))


def read_reference(path: Path, card: Box | None, chart: bool, settings: Settings) -> Reference:
    def read(path: Path) -> Reference:
        source = open_picture(path, settings.read)
        photo = source.photo
        if chart:
            from ..files.chart_reading import read_chart

            seen = read_chart(source)
            if seen is None or seen.light is None:
                raise CccError(NO_GRAYS if seen else f"{NO_CHART}; give a gray patch with --card")
            return Reference(Finding(seen.light, 1.0), photo.origin)
        if card:
            return Reference(read_card(photo, card), photo.origin)
        found = estimate_photo(settings.model, photo, settings.area, settings.neutralize)
        notes = tuple(note for note in found.notes if note != TWO_LIGHTS)
        return Reference(Finding(found.illuminant, found.confidence, notes), photo.origin)

    reference = attempt(read, path)
    if isinstance(reference, Failure):
        raise FileError(path, reference.cause)
    return reference


def resolve(given: Given, origin: Origin) -> Finding:
    """A given light in this photo's RGB. One camera's RGB is never used for another."""
    if isinstance(given, Reference):
        return replace(_resolve_reference(given, origin), light_from="reference")
    found = _resolve_saved(given, origin) if isinstance(given, SavedEstimate) else given
    return replace(found, light_from="given")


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
        raise CccError(
            "it is a finished picture with no color matrix, so a light's name or kelvin cannot "
            "apply; try --neutralize or --warmth"
            if origin.developed
            else "it has no color matrix, so a light's name or kelvin cannot apply; give r,g,b"
        )
    kelvin, tint = saved.kelvin or 0, saved.tint or 0
    if is_a_light(kelvin, tint):
        light = origin.color.illuminant(kelvin, tint)
        if light.min() > 0:
            return light
    raise CccError(f"{kelvin:g} K with tint {tint:g} is not a light that this camera can see")
