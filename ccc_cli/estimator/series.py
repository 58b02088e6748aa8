"""Settle the lights of many pictures together. Lights are log-chroma (frames, 2), in order."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..base.arrays import Array

# Errors have heavy tails, so they are weighed as a Student's t with this many degrees of freedom.
_TAIL = 4.0
# No estimate is better than about a degree, whatever its posterior says.
_VARIANCE_FLOOR = 0.025**2
# In nats: a clear change of light pays this in one frame, a faint one in several.
_CHANGE_COST = 5.0
_MOST_CANDIDATES = 400
_STEP_FRAMES = 5
_LEAST_STEP = 0.05  # in one frame; estimates wander by nearly this much on their own


def _misfit(lights: Array, variances: Array, center: Array) -> Array:
    """Squared distance from the center, in standard deviations."""
    misfit: Array = ((lights - center) ** 2).sum(axis=-1) / (variances + _VARIANCE_FLOOR)
    return misfit


def pool(lights: Array, variances: Array) -> tuple[Array, Array]:
    """The one light that best explains all the estimates, and each estimate's share in it."""
    center = np.median(lights, axis=0)
    for _ in range(50):
        weights = 1 / ((variances + _VARIANCE_FLOOR) * (_TAIL + _misfit(lights, variances, center)))
        center = weights @ lights / weights.sum()
    return center, weights / weights.sum()


def light_changes(lights: Array, variances: Array) -> list[int]:
    """The frames at which another light starts: the cheapest path through candidate lights."""
    candidates = np.unique(np.round(lights / 0.02), axis=0) * 0.02
    candidates = candidates[:: 1 + len(candidates) // _MOST_CANDIDATES]
    costs = np.zeros(len(candidates))
    run_starts = np.zeros(len(candidates), int)
    best_starts = []  # for each frame, where the last run of the best path up to it began
    for frame, (light, variance) in enumerate(zip(lights, variances, strict=True)):
        switching = costs.min() + _CHANGE_COST
        run_starts[costs > switching] = frame
        surprise = (_TAIL / 2 + 1) * np.log1p(_misfit(candidates, variance, light) / _TAIL)
        costs = np.minimum(costs, switching) + surprise
        best_starts.append(int(run_starts[costs.argmin()]))
    changes, start = [], best_starts[-1]
    while start:
        changes.append(start)
        start = best_starts[start - 1]
    return changes[::-1]


def smooth(lights: Array, variances: Array, window: int) -> Array:
    """Remove flicker over about `window` frames, following drifts and keeping sudden changes."""
    if len(lights) < 3:
        return lights
    jitter = jitter_of(lights)
    bounds = [0, *_steps(lights, jitter), len(lights)]
    weights = 1 / (variances + _VARIANCE_FLOOR)
    return np.concatenate(
        [local_lines(lights[a:b], weights[a:b], window // 2, jitter) for a, b in pairwise(bounds)]
    )


def running_median(values: Array, before: int, after: int) -> Array:
    padded = np.pad(values, ((before, after), (0, 0)), mode="reflect")
    medians: Array = np.median(sliding_window_view(padded, before + after + 1, axis=0), axis=-1)
    return medians


def jitter_of(values: Array) -> float:
    """Second differences hold the jitter and none of a steady drift."""
    return float(np.median(np.linalg.norm(np.diff(values, 2, axis=0), axis=1))) / 2.9


def lasting_jumps(values: Array) -> Array:
    """The change after each frame. Medians of the frames on either side ignore a passing one."""
    others = _STEP_FRAMES - 1
    return running_median(values, 0, others)[1:] - running_median(values, others, 0)[:-1]


def _steps(lights: Array, jitter: float) -> list[int]:
    """The frames at which the light jumps by more than its jitter and its drift explain."""
    drift = running_median(np.diff(lights, axis=0), 2 * _STEP_FRAMES, 2 * _STEP_FRAMES)
    level = lights - np.concatenate([np.zeros((1, 2)), np.cumsum(drift, axis=0)])
    jumps = lasting_jumps(level)
    sizes = np.linalg.norm(jumps, axis=1)
    along = (np.diff(level, axis=0) * jumps).sum(axis=1) / np.maximum(sizes, 1e-12)
    # A step's own frame makes most of the jump; its neighbors only see it in their medians.
    found = np.flatnonzero((sizes > 5 * jitter) & (along > np.maximum(sizes / 2.5, _LEAST_STEP)))
    return (found + 1).tolist()


def local_lines(
    lights: Array, weights: Array, reach: int, jitter: float, stiffness: float = 0.0
) -> Array:
    """Cleveland's robust local linear regression. `stiffness` is a ridge on the slopes."""
    offsets = np.arange(-reach, reach + 1)
    kernel = (1 - np.abs(offsets / (reach + 1)) ** 3) ** 3

    def moment(values: Array, power: int) -> Array:
        return np.correlate(np.pad(values, reach), kernel * offsets**power, "valid")

    fitted = running_median(lights, 2, 2)
    for _ in range(3):
        misfit = ((lights - fitted) ** 2).sum(axis=1) / max(3 * jitter, 0.01) ** 2
        trust = weights / (1 + misfit) ** 2
        m0, m1, m2 = (moment(trust, power) for power in range(3))
        m2 = m2 + stiffness + 1e-6 * m0  # a lone frame has no slope
        lines = [m2 * moment(trust * axis, 0) - m1 * moment(trust * axis, 1) for axis in lights.T]
        fitted = np.stack(lines, axis=1) / (m0 * m2 - m1**2)[:, None]
    return fitted
