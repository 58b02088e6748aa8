"""Settle the estimates of a shoot or a time-lapse, one camera at a time."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..color.chroma import rgb_to_uv, unit, uv_to_rgb
from ..estimator import flicker, series
from ..estimator.cast import UNSEEN
from ..estimator.confidence import confidence_to_variance
from ..estimator.model import Finding
from ..files.origin import Origin
from ..files.photo import SmallPhoto
from .sequences import capture_sequences

_USUAL_KELVIN = 5000.0
_LEAST_RATIO = 0.01  # keeps a light positive in another sensor's RGB


@dataclass(frozen=True)
class SeriesOptions:
    mode: str  # "shoot", "runs" or "smooth"
    gap: float  # minutes without a shot that end a run
    window: int  # frames
    keeps_drift: bool = True  # whether a finished scene's slow change of color is its look


@dataclass(frozen=True, eq=False)
class Member:
    path: Path
    origin: Origin
    estimate: Finding
    glimpse: Array | None = None  # of a time-lapse's frame that a camera may have balanced


@dataclass(frozen=True, eq=False)
class Settled:
    estimate: Finding
    member: Member  # as it was alone, without its glimpse
    run: int  # counted from 0, by camera and then in capture order


def member_of(path: Path, photo: SmallPhoto, estimate: Finding, options: SeriesOptions) -> Member:
    """What the first pass keeps of a picture."""
    if options.mode != "smooth" or photo.origin.is_raw:
        return Member(path, photo.origin, estimate)
    return Member(path, photo.origin, estimate, flicker.glimpse(photo.pixels, photo.valid))


def settle_runs(frames: Sequence[Member], options: SeriesOptions) -> list[Settled]:
    """The estimate to use for each frame, and its run, in the frames' order."""
    settled, run_numbers = {}, itertools.count()
    paths, origins = [frame.path for frame in frames], [frame.origin for frame in frames]
    gap = None if options.mode == "shoot" else options.gap
    for indices in capture_sequences(paths, origins, gap, time_lapse=options.mode == "smooth"):
        members = [frames[index] for index in indices]
        common = _CommonRgb(members)
        lights = rgb_to_uv([common.enter(f.estimate.illuminant, f.origin) for f in members])
        confidences = np.array([frame.estimate.confidence for frame in members])
        if options.mode == "smooth":
            lights = _smoothed(members, common, lights, confidences, options)
            runs = [range(len(members))]
        else:
            runs = _pool_runs(lights, confidences, options)
            if all(member.origin.processing for member in members):  # not worth recompressing for
                lights[np.linalg.norm(lights, axis=1) < UNSEEN] = 0
        for run in runs:
            number = next(run_numbers)
            for at in run:
                light = common.leave(uv_to_rgb(lights[at]), members[at].origin)
                estimate = replace(
                    members[at].estimate, illuminant=light, confidence=float(confidences[at])
                )
                settled[indices[at]] = Settled(estimate, replace(members[at], glimpse=None), number)
    return [settled[index] for index in range(len(frames))]


class _CommonRgb:
    """The one sensor's RGB in which the lights of a sequence are compared.

    A phone has several sensors under one name, whose lights meet through XYZ. A JPEG's own RGB
    stretches a strong cast too far to take a mean in.
    """

    def __init__(self, frames: Sequence[Member]) -> None:
        # Pixels decide whether a file without tags is a scan, so a sequence can hold both kinds.
        cameras = [p for f in frames if (p := f.origin.camera_processing)]
        self.processing = cameras[0] if 2 * len(cameras) >= len(frames) else None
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
        if self.processing:
            return self.processing.sensor_light(light)
        return _positive(self._maps[origin.rgb_space] @ light) if self._maps else light

    def leave(self, light: Array, origin: Origin) -> Array:
        if self.processing:
            return self.processing.file_light(light)
        if self._maps:
            return _positive(np.linalg.solve(self._maps[origin.rgb_space], light))
        return light


def _positive(light: Array) -> Array:
    return unit(np.maximum(light, _LEAST_RATIO * np.abs(light).max()))


def _smoothed(
    members: Sequence[Member],
    common: _CommonRgb,
    lights: Array,
    confidences: Array,
    options: SeriesOptions,
) -> Array:
    variances = confidence_to_variance(confidences)
    glimpses = [member.glimpse for member in members if member.glimpse is not None]
    if len(glimpses) < len(members):
        return series.smooth(lights, variances, options.window)
    is_finished = all(member.origin.processing for member in members)
    return flicker.steady_lights(
        glimpses,
        common.processing,
        lights,
        variances,
        options.window,
        is_finished and options.keeps_drift,
    )


def _pool_runs(lights: Array, confidences: Array, options: SeriesOptions) -> list[range]:
    """Pool log-chroma lights (frames, 2) and confidences in place, and return the runs."""
    variances = confidence_to_variance(confidences)
    changes = series.light_changes(lights, variances) if options.mode == "runs" else []
    runs = list(itertools.pairwise([0, *changes, len(lights)]))
    for start, end in runs:
        lights[start:end], shares = series.pool(lights[start:end], variances[start:end])
        # Shots of one place err alike, so their number adds no confidence.
        confidences[start:end] = shares @ confidences[start:end]
    return [range(start, end) for start, end in runs]
