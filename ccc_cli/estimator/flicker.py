"""Remove the flicker of a camera's automatic balance from a time-lapse.

Two frames of one scene show their change of color far more exactly than two estimates do. The
changes add up to the scene's course of color, and flicker is what a smooth course lacks.
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..base.arrays import Array, Mask
from ..color.processing import Processing
from . import series

_GLIMPSE_SHAPE = (32, 48)
_MOST_CLIPPED = 0.3  # of a cell
_ENOUGH_LINKS = 3  # to earlier frames, for a frame that is partly hidden
_MOST_HIDDEN = 4  # frames in a row for which something may block the view
# In log-chroma. A lasting jump is the light's if it is large, or if the brightness jumps too.
_LARGE_JUMP, _SMALL_JUMP, _BRIGHTNESS_JUMP = 0.13, 0.04, 0.2
_CLEAR_CAST = (0.1, 0.2)
_USUAL_DRIFT = 0.002  # in a frame
_FOLLOWED = 0.25  # of the drift of a scene that has a cast throughout, and so was never right
_UNSEEN = 0.0015  # a smaller flicker is not worth changing a picture for


def glimpse(pixels: Array, valid: Mask) -> Array:
    """What is kept of a frame's linear pixels (height, width, 3): 9 kB.

    Square roots suit half floats. A clipped cell is negative.
    """
    cells = np.dstack([np.sqrt(pixels.clip(0, 1e8)), ~valid & (pixels[..., 1] > 0.02)])
    for axis, count in enumerate(_GLIMPSE_SHAPE):
        length = cells.shape[axis]
        edges = np.linspace(0, length, count + 1)[:, None]
        shares = np.diff((edges - np.arange(length)).clip(0, 1), axis=0) * (count / length)
        cells = np.moveaxis(np.tensordot(shares.astype(np.float32), cells, (1, axis)), 0, axis)
    return np.where(cells[..., 3:] > _MOST_CLIPPED, -cells[..., :3], cells[..., :3]).astype("f2")


@dataclass(frozen=True, eq=False)
class _Sighting:
    """A frame of a scene, measured from the scene's first."""

    frame: int
    color: Array
    brightness: float = 0.0
    variance: float = 0.0  # of its change since the sighting before


def steady_lights(
    glimpses: Sequence[Array],
    processing: Processing | None,
    lights: Array,
    variances: Array,
    window: int,
    keeps_drift: bool,
) -> Array:
    """The lights (frames, 2) that make a sequence steady, from each frame's own estimate.

    They are log-chroma in the sensor's RGB of `processing`, or else in the glimpses' own. With
    `keeps_drift`, a scene's slow change of color is its look, and stays.
    """
    steady = series.smooth(lights, variances, window).copy()
    is_placed = np.zeros(len(lights), bool)
    for scene in _scenes(glimpses, processing):
        frames = np.array([each.frame for each in scene])
        flicker = _flicker(scene, window)
        calm = series.smooth(lights[frames] - flicker, variances[frames], window)
        if keeps_drift:
            lasting, is_cast = _lasting_cast(lights[frames], variances[frames], window)
            followed = _FOLLOWED * calm + (1 - _FOLLOWED) * calm.mean(axis=0)
            calm = lasting + is_cast * (followed - lasting)
        steady[frames], is_placed[frames] = calm + flicker, True
        hidden = frames[0] + np.flatnonzero(~is_placed[frames[0] : frames[-1]])
        steady[hidden] = calm[np.searchsorted(frames, hidden)]
    return steady


def _scenes(glimpses: Sequence[Array], processing: Processing | None) -> list[list[_Sighting]]:
    """The stretches of frames that show one scene, without those in which it is hidden."""
    from .flicker_match import Comparable, change_between  # SciPy is slow to load

    recent: deque[tuple[Comparable, _Sighting, int]] = deque(maxlen=_MOST_HIDDEN + 1)
    scenes: list[list[_Sighting]] = []
    for frame, roots in enumerate(glimpses):
        current = Comparable(roots, processing)
        found: defaultdict[int, list[_Sighting]] = defaultdict(list)
        for earlier, last, number in reversed(recent):
            if change := change_between(earlier, current):
                color, brightness = last.color + change.color, last.brightness + change.brightness
                found[number].append(_Sighting(frame, color, brightness, change.variance))
                if change.is_clear or len(found[number]) == _ENOUGH_LINKS:
                    break
        number = max(found, key=lambda each: len(scenes[each]), default=len(scenes))
        if found:
            scenes[number].append(_combined(found[number]))
        else:
            scenes.append([_Sighting(frame, np.zeros(2))])
        recent.append((current, scenes[number][-1], number))
    # Among many pictures, two may match by chance.
    return [scene for scene in scenes if len(scene) > (2 if len(glimpses) > 2 else 1)]


def _combined(sightings: Sequence[_Sighting]) -> _Sighting:
    """One frame, as measured from several others that each show other parts of the scene."""
    weights = np.array([1 / (each.variance + 1e-8) for each in sightings])
    color = np.average([each.color for each in sightings], axis=0, weights=weights)
    surest = sightings[int(weights.argmax())]
    return replace(surest, color=color)


def _flicker(scene: Sequence[_Sighting], window: int) -> Array:
    colors = np.array([each.color for each in scene])
    brightness = np.array([[each.brightness] for each in scene])
    errors = np.array([each.variance for each in scene])
    bounds = [0, *_light_switches(colors, brightness, window), len(scene)]
    return np.concatenate(
        [
            _measurable(_unsteady(colors[a:b], window), errors[a + 1 : b], window)
            for a, b in pairwise(bounds)
        ]
    )


def _measurable(flicker: Array, errors: Array, window: int) -> Array:
    """Nothing where the steps are no larger than their errors: there the balance was steady."""
    if not errors.size:
        return flicker
    ratios = (np.diff(flicker, axis=0) ** 2).sum(axis=1) / (errors + _UNSEEN**2)
    kernel = np.hanning(2 * window + 1)
    total, count = (
        np.convolve(np.pad(each, (window + 1, window)), kernel, "valid")
        for each in (ratios, np.ones_like(ratios))
    )
    return flicker * np.interp(total / count, (1, 4), (0, 1))[:, None]


def _light_switches(colors: Array, brightness: Array, window: int) -> list[int]:
    """The frames at which the light itself jumps. A camera's balance jumps less far."""
    if len(colors) < 4:
        return []
    jitter = series.jitter_of(colors)
    brightens = _sudden(brightness) > max(_BRIGHTNESS_JUMP, 6 * series.jitter_of(brightness))
    sizes, switches = _sudden(colors), []
    for at in np.flatnonzero(sizes > max(_SMALL_JUMP, 2 * jitter)).tolist():
        # A balance that hunts makes one such jump after another.
        near = sizes[max(at - window, 0) : at + window]
        hunting = np.median(near[near > _SMALL_JUMP]) if (near > _SMALL_JUMP).sum() > 2 else 0
        if brightens[at] or sizes[at] > max(_LARGE_JUMP, 4 * jitter, 2.5 * hunting):
            switches.append(at + 1)
    return switches


def _sudden(values: Array) -> Array:
    """The size of each lasting jump that one frame makes the most of, and zero elsewhere."""
    jumps = series.lasting_jumps(values)
    squares = (jumps**2).sum(axis=1)
    return np.where((np.diff(values, axis=0) * jumps).sum(axis=1) > squares / 2, squares**0.5, 0)


def _unsteady(colors: Array, window: int) -> Array:
    """What is left of colors (frames, 2) after a smooth course."""
    count = len(colors)
    rest: Array = colors - colors.mean(axis=0)
    if count < 3:
        return rest
    weights, reach = np.ones(count), window // 2
    rough = rest - series.local_lines(rest, weights, reach, np.inf)
    variance = float((rough**2).sum()) / (count - 2) + 1e-20
    # A balance that holds for some frames is that much more like a drift.
    likeness = np.clip((rough[1:] * rough[:-1]).sum() / (variance * count), 0, 0.6)
    power = variance * (1 + likeness) / (1 - likeness)
    times = np.arange(count) - (count - 1) / 2
    slope = times @ rest / (times @ times)
    rest -= np.outer(times, slope) * _real_share(slope @ slope, power / (times @ times))
    bends = series.local_lines(rest, weights, reach, 2 * variance**0.5, power / _USUAL_DRIFT**2)
    bends -= bends.mean(axis=0)
    return rest - bends * _real_share((bends**2).sum(axis=1).max(), 1.5 * power / window)


def _real_share(square: float, by_chance: float) -> float:
    """Flicker alone makes slopes and bends. They count as far as chance cannot explain them."""
    return max(0.0, 1 - (3 * by_chance / max(square, 1e-20)) ** 2)


def _lasting_cast(lights: Array, variances: Array, window: int) -> tuple[Array, float]:
    """The cast that a scene has throughout, and from 0 to 1 how clearly it has one.

    What comes and goes is a sunset, or a doubtful call.
    """
    lights = lights[variances <= 4 * np.quantile(variances, 0.25) + 0.01]  # not the night's frames
    usual = np.median(lights, axis=0)
    if (size := usual @ usual) < 1e-12:
        return np.zeros(2), 0.0
    reach = min(window // 2, max(len(lights) // 4, 1))
    shares = series.running_median(lights @ usual[:, None] / size, reach, reach)
    lasting = usual * shares.min().clip(0, 1)
    return lasting, float(np.interp(np.linalg.norm(lasting), _CLEAR_CAST, (0, 1)))
