"""Measure the change of color between two glimpses of one scene, whatever moved in between."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..base.arrays import Array, Mask
from ..color.difference import linear_srgb_to_lab
from ..color.processing import MIDDLE_GRAY, Processing

_BLACK = 1e-4
_SHADOW = 0.02  # of the mean brightness: below it, detail is mostly noise
_FAINT = 0.01  # detail, in log brightness, that says nothing of which scene this is
_MOST_STEPS, _SETTLED = 8, 0.02  # of an alignment; the second is in cells
# Shares of their detail that two glimpses have in common. Two scenes can reach the first by chance,
# so under the second, the change must also be one that a camera might make on its own.
_LEAST_SHARED, _SURELY_SHARED, _MOSTLY_SHARED = 0.025, 0.15, 0.45
_MOST_RECOLORING, _MOST_BRIGHTENING, _MOST_DOUBT = 0.2, 0.5, 0.02
_LEAST_CELLS = 40
_BLOCK = 6  # cells
_LEAST_MISFIT = 0.25  # ΔE
# The camera's curve and matrix are guessed, so this share of a change fits no single light.
_UNMODELED = 0.3


@dataclass(frozen=True, eq=False)
class Change:
    color: Array  # (2,), log-chroma
    brightness: float  # natural log
    variance: float  # of `color`
    is_clear: bool  # whether little of the scene was hidden


class Comparable:
    """A glimpse (rows, columns, 3), made ready for comparing."""

    def __init__(self, glimpse: Array, processing: Processing | None) -> None:
        self.processing = processing
        colors = np.square(glimpse, dtype=float)
        seen = np.maximum(processing.sensor_colors(colors) if processing else colors, 0)
        self.level = max(float(seen.mean()), 1e-12)
        tone = np.log(ndimage.gaussian_filter(seen.mean(axis=-1), 0.6) + _SHADOW * self.level)
        self.detail = tone - ndimage.gaussian_filter(tone, 1)
        # Red, green, blue, detail, and whether a cell is unclipped.
        self.planes = np.stack([*np.moveaxis(seen, -1, 0), self.detail, glimpse[..., 1] >= 0])
        window = np.outer(*(np.hanning(length + 2)[1:-1] ** 0.5 for length in tone.shape))
        self.spectrum = np.fft.rfft2(self.detail * window)


def change_between(first: Comparable, second: Comparable) -> Change | None:
    """None if they do not show the same scene."""
    best = (_shared(first.planes, second.planes), first.planes, second.planes)
    for shift in _likely_shifts(first, second):
        before, after = _aligned(first, second, shift)
        best = max(best, (_shared(before, after), before, after), key=lambda each: each[0])
        if best[0] > _MOSTLY_SHARED:
            break
    shared, before, after = best
    usable = np.minimum(before[4], after[4]) > 0.5
    if shared < _LEAST_SHARED or usable.sum() < _LEAST_CELLS:
        return None
    color, brightness, variance = _common_change(before, after, usable, shared, first)
    is_small = np.linalg.norm(color) < _MOST_RECOLORING and abs(brightness) < _MOST_BRIGHTENING
    if shared < _SURELY_SHARED and not (is_small and variance < _MOST_DOUBT**2):
        return None
    return Change(color, brightness, variance, is_clear=shared > _MOSTLY_SHARED)


def _likely_shifts(first: Comparable, second: Comparable) -> list[Array]:
    """By phase correlation, and none: the peak may belong to something that passes by."""
    shape = first.detail.shape
    cross = second.spectrum * first.spectrum.conj()
    peaks = np.fft.irfft2(cross / np.sqrt(np.abs(cross) + 1e-12), shape)
    half = np.array(shape) // 2
    shift = (np.unravel_index(peaks.argmax(), shape) + half) % shape - half
    return [shift, np.zeros(2)] if np.abs(shift).max() > 1 else [shift]


def _around(values: Array, size: int = 3) -> Array:
    means: Array = ndimage.uniform_filter(values, size)
    return means


def _low(misfits: Array) -> float:
    """What is usual where the scene shows, even if most of it is hidden."""
    rank = len(misfits) // 6
    return float(np.partition(misfits, rank)[rank])


def _sampled(plane: Array, places: Array) -> Array:
    """NaN outside the plane."""
    samples: Array = ndimage.map_coordinates(plane, places, order=1, cval=np.nan)
    return samples


def _aligned(first: Comparable, second: Comparable, shift: Array) -> tuple[Array, Array]:
    """The planes of both, after a robust Lucas-Kanade fit of an affine motion.

    Each moves half the way, so that interpolation blurs them alike.
    """
    shape = first.detail.shape
    grid = np.indices(shape, dtype=float)
    basis = np.stack([np.ones(shape), *(2 * axis / axis.max() - 1 for axis in grid)])
    motion = np.outer(shift, [0.5, 0, 0])
    for _ in range(_MOST_STEPS):
        moved = np.tensordot(motion, basis, 1)
        before, after = _sampled(first.detail, grid - moved), _sampled(second.detail, grid + moved)
        slopes = np.array(np.gradient(before + after))
        inside = np.isfinite(slopes.sum(axis=0) + before + after)
        if inside.sum() < _LEAST_CELLS:
            break
        misfit = np.where(inside, before - after, 0)
        local = _around(misfit**2)[inside]
        weights = 1 / (local + _low(local) + _FAINT**2 / 4)
        effects = (slopes[:, None] * basis).reshape(6, *shape)[:, inside]
        # A scene with little detail is taken to stand still.
        normal = (effects * weights) @ effects.T + 20 * np.eye(6)
        step = np.linalg.solve(normal, (effects * weights) @ misfit[inside])
        motion += step.reshape(2, 3)
        if np.abs(step).max() < _SETTLED:
            break
    moved = np.tensordot(motion, basis, 1)
    return (
        np.stack([_sampled(plane, grid - moved) for plane in first.planes]),
        np.stack([_sampled(plane, grid + moved) for plane in second.planes]),
    )


def _shared(before: Array, after: Array) -> float:
    """The share of their detail that two aligned glimpses have in common."""
    inside = np.isfinite(before[3] + after[3])
    first, second = (np.where(inside, planes[3], 0) for planes in (before, after))
    energy, misfit = _around(first**2 + second**2, 5), _around((first - second) ** 2, 5)
    telling = energy / (energy + _FAINT**2) * inside
    is_same = misfit < 0.15 * energy + _FAINT**2 / 16
    # Plain areas count a little, so that fog and bare walls can match, but never surely.
    counts = telling + 0.02 * inside
    return float(
        (counts * is_same).sum() / max(counts.sum(), 0.16 * counts.size) * np.sqrt(inside.mean())
    )


def _visibility(colors: Array, glimpse: Comparable) -> Array:
    """How a* and b* of colors (cells, 3) move with log-chroma: (cells, 2, 2), about in ΔE."""
    nudge = 0.01
    nudged = colors * np.exp(-nudge * np.array([[0, 0, 0], [1, 0, 0], [0, 0, 1]]))[:, None]
    processing = glimpse.processing
    shown = processing.file_colors(nudged) if processing else nudged * MIDDLE_GRAY / glimpse.level
    ab = linear_srgb_to_lab(shown)[..., 1:]
    # As in CIEDE2000, a change shows less in a vivid color.
    tolerance = 1 + 0.045 * np.linalg.norm(ab[0], axis=-1)
    slopes: Array = np.moveaxis(ab[1:] - ab[0], 0, -1) / (nudge * tolerance[:, None, None])
    return slopes


def _common_change(
    before: Array, after: Array, usable: Mask, shared: float, glimpse: Comparable
) -> tuple[Array, float, float]:
    """The change that the most cells agree on, fitted so that the least of it stays visible.

    Returns that of color, that of brightness, and the first's variance. The less detail is
    `shared`, the fewer cells are believed.
    """
    first, second = (planes[:3, usable].T + _BLACK * glimpse.level for planes in (before, after))
    logs = np.log(second / first)
    changes, slopes = logs[:, 1:2] - logs[:, ::2], _visibility(np.sqrt(first * second), glimpse)
    seen = (slopes @ changes[..., None])[..., 0]
    strength = (slopes**2).sum(axis=(1, 2)) + 1e-9
    coverage = _around(usable.astype(float))[usable]

    def nearby(values: Array) -> Array:
        plane = np.zeros(usable.shape)
        plane[usable] = values
        means: Array = _around(plane)[usable].clip(0) / coverage
        return means

    # Where the detail differs, something has moved, even if it has much the same color.
    moved = nearby((before[3] - after[3])[usable] ** 2)
    trust = 1 / (1 + moved / (4 * _low(moved) + _FAINT**2 / 4)) ** (2 - shared)
    color = _mode(np.column_stack([changes, 0.3 * logs[:, 1]]), trust * np.sqrt(strength))[:2]
    rows = slopes.reshape(-1, 2)
    for _ in range(4):
        misfit = nearby(((seen - (rows @ color).reshape(-1, 2)) ** 2).sum(axis=1))
        # A dark cell fits any change, so the usual misfit is that of the cells that tell.
        usual = _quantile(misfit, trust * strength, min(max(shared / 2, 0.06), 0.3))
        unmodeled = _UNMODELED**2 * strength * (color @ color)
        weights = trust / (1 + misfit / (4 * usual + unmodeled + _LEAST_MISFIT**2)) ** 2
        weighted = rows.T * weights.repeat(2)
        normal = weighted @ rows + 1e-6 * np.eye(2)
        color = np.linalg.solve(normal, weighted @ seen.ravel())
    # Neighbors may err alike, so the variance comes from how whole blocks pull on the fit.
    # Robust weights hide some of the error, hence the factor.
    pulls = (weighted * (seen.ravel() - rows @ color)).reshape(2, -1, 2).sum(axis=2)
    row, column = np.array(np.nonzero(usable)) // _BLOCK
    blocks = [np.bincount(row * usable.shape[1] + column, each) for each in pulls]
    variance = 3 * float((np.linalg.solve(normal, blocks) ** 2).sum())
    return color, float(np.average(logs[:, 1], weights=weights * strength)), variance


def _quantile(values: Array, weights: Array, share: float) -> float:
    order = values.argsort()
    totals = weights[order].cumsum()
    return float(values[order[np.searchsorted(totals, share * totals[-1])]])


def _mode(changes: Array, weights: Array) -> Array:
    """The densest of changes (cells, axes). Of two as dense, the smaller is the light's."""
    candidates = changes[:: 1 + len(changes) // 64]
    sizes = (candidates**2).sum(axis=1)
    distances = sizes[:, None] + (changes**2).sum(axis=1) - 2 * candidates @ changes.T
    density = (1 / (1 + distances / 0.015**2)) @ weights
    densest: Array = candidates[np.argmax(density / (1 + np.sqrt(sizes) / 0.1))]
    return densest
