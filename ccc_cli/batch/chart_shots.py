"""Give a chart's light to its own picture, and to those that follow it under the same light."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..color.chroma import rgb_to_uv
from ..estimator.confidence import confidence_to_variance
from ..estimator.model import Finding
from ..files.origin import Origin
from .given import NO_CHART, NO_GRAYS, Reference, resolve
from .sequences import capture_sequences

if TYPE_CHECKING:
    from ..estimator.chart import Chart

# Two estimates of one light can lie this far apart in log-chroma, however sure each is.
_SAME_LIGHT = 0.15
_DOUBTS = 2.0  # standard deviations of an estimate that are added to that
_MANUAL = (1,)  # EXIF's WhiteBalance
_NONE_BEFORE = "no chart shot came shortly before it, so its light is estimated"
_AUTOMATIC = "the camera may have balanced it anew, so its light is estimated"
_CHANGED = "the light has changed since the last chart shot, so it is estimated"


@dataclass(frozen=True, eq=False)
class Sighting:
    """What the first pass keeps of a picture."""

    path: Path
    origin: Origin
    estimate: Finding
    shown: Finding  # the light that its pixels show, whatever the camera said
    chart: "Chart | None"


@dataclass(frozen=True, eq=False)
class Charted:
    light: Finding
    member: Sighting


def carry_charts(sightings: Sequence[Sighting], gap: float) -> list[Charted]:
    """Each picture's light, in the given order. `gap` is in minutes."""
    lights: dict[int, Finding] = {}
    paths, origins = [each.path for each in sightings], [each.origin for each in sightings]
    for indices in capture_sequences(paths, origins, gap):
        last: Charted | None = None
        why_not = _NONE_BEFORE
        for index in indices:
            seen = sightings[index]
            if seen.chart and seen.chart.light is not None:
                last = Charted(Finding(seen.chart.light, 1.0, light_from="chart"), seen)
                lights[index] = last.light
                continue
            if last and not _is_balanced_alike(last.member.origin, seen.origin):
                last, why_not = None, _AUTOMATIC
            carried = _carried(last, seen) if last else None
            if last and not carried:
                last, why_not = None, _CHANGED
            missing = NO_GRAYS if seen.chart else NO_CHART
            notes = (f"{missing} and {why_not}", *seen.estimate.notes)
            lights[index] = carried or replace(seen.estimate, notes=notes)
    return [Charted(lights[index], seen) for index, seen in enumerate(sightings)]


def _is_balanced_alike(first: Origin, second: Origin) -> bool:
    """A camera's own picture keeps the light's color from shot to shot only on a fixed setting."""
    if second.camera_processing is None:
        return True
    ours, theirs = first.metadata.tags, second.metadata.tags
    is_fixed = ours.get("WhiteBalance") == theirs.get("WhiteBalance") == _MANUAL
    return is_fixed and ours.get("LightSource") == theirs.get("LightSource")


def _carried(last: Charted, seen: Sighting) -> Finding | None:
    """The chart's light in this picture's RGB, unless the picture clearly shows another."""
    with contextlib.suppress(CccError):  # another sensor, with no way between the two
        light, then = (
            resolve(Reference(each, last.member.origin), seen.origin)
            for each in (last.light, last.member.shown)
        )
        # The estimator errs alike in both shots of a scene, so nearness to either will do.
        now = _sensed(seen.shown, seen.origin)
        gap = min(np.linalg.norm(now - _sensed(each, seen.origin)) for each in (light, then))
        variance = confidence_to_variance(np.array(seen.shown.confidence))
        if gap**2 <= _SAME_LIGHT**2 + _DOUBTS**2 * variance:
            note = f"it has the light of the chart in {last.member.path.name}"
            return replace(light, notes=(note, *light.notes), light_from="earlier-chart")
    return None


def _sensed(found: Finding, origin: Origin) -> Array:
    processing, light = origin.camera_processing, found.illuminant
    return rgb_to_uv(processing.sensor_light(light) if processing else light)
