"""Settle the estimates of a shoot or a time-lapse, one camera at a time."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..color.chroma import rgb_to_uv, unit, uv_to_rgb
from ..estimator import series
from ..estimator.confidence import confidence_to_variance
from ..estimator.model import Finding
from ..files.origin import Origin
from ..files.tables.text import natural_key

_USUAL_KELVIN = 5000.0
_LEAST_RATIO = 0.01  # keeps a light positive in another sensor's RGB


@dataclass(frozen=True)
class SeriesOptions:
    mode: str  # "shoot", "runs" or "smooth"
    gap: float  # minutes without a shot that end a run
    window: int  # frames


@dataclass(frozen=True, eq=False)
class Member:
    path: Path
    origin: Origin
    estimate: Finding


@dataclass(frozen=True, eq=False)
class Settled:
    estimate: Finding
    member: Member  # as it was alone
    run: int  # counted from 0, by camera and then in capture order


def settle_runs(frames: Sequence[Member], options: SeriesOptions) -> list[Settled]:
    """The estimate to use for each frame, and its run, in the frames' order."""
    settled, run_numbers = {}, itertools.count()
    for indices in _sequences(frames, options):
        members = [frames[index] for index in indices]
        common = _CommonRgb(members)
        lights = rgb_to_uv([common.enter(f.estimate.illuminant, f.origin) for f in members])
        confidences = np.array([frame.estimate.confidence for frame in members])
        for run in _settle_sequence(lights, confidences, options):
            number = next(run_numbers)
            for at in run:
                light = common.leave(uv_to_rgb(lights[at]), members[at].origin)
                estimate = replace(
                    members[at].estimate, illuminant=light, confidence=float(confidences[at])
                )
                settled[indices[at]] = Settled(estimate, members[at], number)
    return [settled[index] for index in range(len(frames))]


class _CommonRgb:
    """The one sensor's RGB in which the lights of a sequence are compared.

    A phone has several sensors under one name, whose lights meet through XYZ. A JPEG's own RGB
    stretches a strong cast too far to take a mean in.
    """

    def __init__(self, frames: Sequence[Member]) -> None:
        processing = frames[0].origin.processing
        self._processing = processing if processing and processing.has_matrix else None
        colors = {f.origin.rgb_space: f.origin.color for f in frames if f.origin.color}
        self._maps: dict[str, Array] = {}
        if len(colors) > 1:
            named = (
                f.origin.color and f.origin.color.kelvin_tint(f.estimate.illuminant) for f in frames
            )
            kelvin = float(np.median([each[0] for each in named if each] or [_USUAL_KELVIN]))
            to_first = next(iter(colors.values())).matrix_at(kelvin)
            for space, color in colors.items():
                self._maps[space] = to_first @ np.linalg.inv(color.matrix_at(kelvin))

    def enter(self, light: Array, origin: Origin) -> Array:
        if self._processing:
            return self._processing.sensor_light(light)
        return _positive(self._maps[origin.rgb_space] @ light) if self._maps else light

    def leave(self, light: Array, origin: Origin) -> Array:
        if self._processing:
            return self._processing.file_light(light)
        if self._maps:
            return _positive(np.linalg.solve(self._maps[origin.rgb_space], light))
        return light


def _positive(light: Array) -> Array:
    return unit(np.maximum(light, _LEAST_RATIO * np.abs(light).max()))


def _cameras(frames: Sequence[Member]) -> list[str]:
    """A name for each frame, equal for those whose lights can be compared.

    DNGs go by their camera, and a maker's file goes with the DNGs that share its RGB.
    """
    origins = [frame.origin for frame in frames]
    dngs = {o.rgb_space: o.metadata.camera for o in origins if o.bare_color and o.color}
    return [dngs.get(origin.rgb_space) or origin.rgb_space for origin in origins]


def _sequences(frames: Sequence[Member], options: SeriesOptions) -> Iterator[list[int]]:
    """Each camera's frames in capture order, cut at long pauses."""
    names, cameras = _cameras(frames), defaultdict(list)
    for index in sorted(range(len(frames)), key=lambda i: natural_key(str(frames[i].path))):
        cameras[names[index]].append(index)
    for indices in cameras.values():
        times = _capture_times([frames[index] for index in indices])
        if options.mode == "shoot" or len(indices) < 2 or times is None:
            yield indices
            continue
        order = np.argsort(times, kind="stable")
        pauses, longest = np.diff(times[order]), options.gap * 60
        if options.mode == "smooth":  # a time-lapse's own interval is no pause, however long
            longest = max(longest, 5 * float(np.median(pauses)))
        for part in np.split(order, np.flatnonzero(pauses > longest) + 1):
            yield [indices[position] for position in part]


def _capture_times(frames: Sequence[Member]) -> Array | None:
    """Seconds on one clock for frames in order of name, or None if none has a date."""
    times = np.array([frame.origin.metadata.taken for frame in frames], dtype=float)
    offsets = np.array([frame.origin.metadata.utc_offset for frame in frames], dtype=float)
    dated, zoned = np.flatnonzero(~np.isnan(times)), np.flatnonzero(~np.isnan(times + offsets))
    if not dated.size:
        return None
    # A frame without a UTC offset or without a date stays beside its neighbors by name.
    for index in np.setdiff1d(dated, zoned) if zoned.size else ():
        place = np.searchsorted(zoned, index)
        neighbors = zoned[max(place - 1, 0) : place + 1]
        readings = times[index] - offsets[neighbors]
        times[index] = readings[np.abs(readings - times[neighbors]).argmin()]
    filled: Array = np.interp(np.arange(len(times)), dated, times[dated])
    return filled


def _settle_sequence(lights: Array, confidences: Array, options: SeriesOptions) -> list[range]:
    """Settle log-chroma lights (frames, 2) and confidences in place, and return the runs."""
    variances = confidence_to_variance(confidences)
    if options.mode == "smooth":
        lights[:] = series.smooth(lights, variances, options.window)
        return [range(len(lights))]
    changes = series.light_changes(lights, variances) if options.mode == "runs" else []
    runs = list(itertools.pairwise([0, *changes, len(lights)]))
    for start, end in runs:
        lights[start:end], shares = series.pool(lights[start:end], variances[start:end])
        # Shots of one place err alike, so their number adds no confidence.
        confidences[start:end] = shares @ confidences[start:end]
    return [range(start, end) for start, end in runs]
