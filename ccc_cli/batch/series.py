"""Settle the estimates of a shoot or a time-lapse, one camera at a time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..core import series
from ..core.arrays import Array
from ..core.chroma import rgb_to_uv, uv_to_rgb
from ..core.confidence import confidence_to_variance
from ..core.model import Estimate
from ..files.origin import Origin
from ..files.tables.text import natural_key


@dataclass(frozen=True)
class SeriesOptions:
    mode: str  # "shoot", "runs" or "smooth"
    gap: float  # minutes without a shot that end a run
    window: int  # frames


@dataclass(frozen=True, eq=False)
class Frame:
    path: Path
    origin: Origin
    estimate: Estimate


def settle(frames: Sequence[Frame], options: SeriesOptions) -> list[Estimate]:
    """The estimate to use for each frame, in the frames' order."""
    settled = [frame.estimate for frame in frames]
    for indices in _sequences(frames, options):
        lights = rgb_to_uv([frames[index].estimate.illuminant for index in indices])
        confidences = np.array([frames[index].estimate.confidence for index in indices])
        lights, confidences = _settle_sequence(lights, confidences, options)
        for index, light, confidence in zip(indices, lights, confidences, strict=True):
            settled[index] = Estimate(uv_to_rgb(light), float(confidence), settled[index].notes)
    return settled


def _sequences(frames: Sequence[Frame], options: SeriesOptions) -> Iterator[list[int]]:
    """Each camera's frames in capture order, cut at long pauses."""
    cameras = defaultdict(list)
    for index, frame in enumerate(frames):
        cameras[frame.origin.rgb_space].append(index)
    for indices in cameras.values():
        indices.sort(key=lambda index: natural_key(str(frames[index].path)))
        times = np.array([frames[index].origin.metadata.taken for index in indices], dtype=float)
        if options.mode == "shoot" or len(times) < 2 or np.isnan(times).all():
            yield indices
            continue
        # A frame without a date stays beside its neighbors by name.
        dated = np.flatnonzero(~np.isnan(times))
        times = np.interp(np.arange(len(times)), dated, times[dated])
        order = np.argsort(times, kind="stable")
        pauses, longest = np.diff(times[order]), options.gap * 60
        if options.mode == "smooth":  # a time-lapse's own interval is no pause, however long
            longest = max(longest, 5 * float(np.median(pauses)))
        for part in np.split(order, np.flatnonzero(pauses > longest) + 1):
            yield [indices[position] for position in part]


def _settle_sequence(
    lights: Array, confidences: Array, options: SeriesOptions
) -> tuple[Array, Array]:
    variances = confidence_to_variance(confidences)
    if options.mode == "smooth":
        return series.smooth(lights, variances, options.window), confidences
    changes = series.light_changes(lights, variances) if options.mode == "runs" else []
    for start, end in pairwise([0, *changes, len(lights)]):
        lights[start:end], shares = series.pool(lights[start:end], variances[start:end])
        # Shots of one place err alike, so their number adds no confidence.
        confidences[start:end] = shares @ confidences[start:end]
    return lights, confidences
