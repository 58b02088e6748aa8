"""From a sensor's counts to a small linear picture, without demosaicing."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import DTypeLike

from ...base.arrays import Array, Mask
from ...base.errors import CccError
from ...base.sampling import CLIP_FRACTION, Shape, fit_within, spread_indices, taps_between
from .frame import Corrections, Frame, Sites

_MOST_TAPS = 2
# Below these shares of the range, what is left is read noise.
_BLACK_FRAME, _DEEP_BLACK_FRAME = 1e-3, 1e-7
_OVER_RANGE = 1.5  # of white; lossy compression overshoots by less
_MOSTLY = 0.5


@dataclass(frozen=True)
class Samples:
    """Linear counts from a grid of whole mosaic cells, with `taps` x `taps` cells a pixel."""

    planes: list[Array]  # one (height * taps, width * taps) plane for each site of the cell
    sites: list[Sites]
    taps: int


@dataclass(frozen=True)
class SensorLevels:
    black: Array  # for each site
    white: float  # sets the exposure, so it never depends on the picture if that can be helped
    clip: float  # where this picture's highlights really end; may lie above `white`

    @property
    def span(self) -> float:
        return self.white - float(self.black.max())

    @property
    def ceiling(self) -> float:
        """The clipping level as a share of white."""
        return (self.clip - float(self.black.max())) / self.span


def sample(frame: Frame, side: int) -> Samples:
    counts, pattern = frame.counts, frame.pattern
    period = 1 if pattern is None else len(pattern)
    if min(counts.shape[:2]) < period:
        raise CccError("the picture is smaller than one cell of its mosaic")
    rows, columns, taps = _grid((counts.shape[0] // period, counts.shape[1] // period), side)
    if pattern is None:
        picked = counts[rows[:, None], columns]
        planes = [picked[..., color] for color in range(frame.colors)]
        sites = [Sites(rows, columns, color) for color in range(frame.colors)]
    else:
        rows, columns = rows * period, columns * period
        lines = (counts[rows + y] for y in range(period))
        planes = [line.take(columns + x, axis=1) for line in lines for x in range(period)]
        sites = [Sites(rows + y, columns + x, int(c)) for (y, x), c in np.ndenumerate(pattern)]
    if frame.corrections:
        planes = list(map(frame.corrections.linearize, planes, sites))
    elif frame.is_deep:
        planes = [finite(plane) for plane in planes]
    return Samples(planes, sites, taps)


def finite(counts: Array) -> Array:
    """A float32 copy, in which infinity is the largest half float and NaN is 0."""
    floats = counts.astype(np.float32)
    if counts.dtype.kind == "f":
        np.nan_to_num(floats, copy=False, posinf=float(np.finfo(np.float16).max), neginf=0)
    return floats


def _grid(cells: Shape, side: int) -> tuple[Array, Array, int]:
    shape = fit_within(cells, side)
    taps = taps_between(cells, shape, _MOST_TAPS)
    rows, columns = (spread_indices(n, m * taps) for n, m in zip(cells, shape, strict=True))
    return rows, columns, taps


def find_levels(frame: Frame, samples: Samples) -> tuple[SensorLevels, tuple[str, ...]]:
    """The stated levels as far as the counts bear them out, and a note where they do not."""
    black, white, notes = float(frame.black.max()), frame.white, []
    if frame.counts.dtype.kind == "f":
        if max(plane.max() for plane in samples.planes) > _OVER_RANGE * white:
            if (share := float(np.mean(samples.planes[0] > white))) > _MOSTLY:
                notes.append(f"{share:.0%} of it is above white; see --exposure and --white-level")
            return SensorLevels(frame.black, white, np.inf), tuple(notes)  # as merged exposures are
    elif not frame.corrections and (white := _true_white(samples, white)) != frame.white:
        notes.append(f"its white level of {frame.white:g} is wrong; used {white:.0f}")
    shown = frame.shown_white if frame.shown_white and white == frame.white else white
    return SensorLevels(frame.black, shown, _find_clip(samples, black, white)), tuple(notes)


def _true_white(samples: Samples, stated: float) -> float:
    """The stated white level, or the data's bit depth if the data plainly exceeds it."""
    plane = samples.planes[0]
    if np.count_nonzero(plane > 2 * stated) < 0.1 * plane.size:
        return stated
    return float(2 ** max(int(p.max()) for p in samples.planes).bit_length() - 1)


def _find_clip(samples: Samples, black: float, white: float) -> float:
    """The level at which the sensor saturated: `white`, unless the counts pile up below it.

    An even patch piles up too. It is told apart by its colors, which end at different levels,
    and by the gap below it, where a highlight has a ramp.
    """
    floor = black + 0.4 * (white - black)
    piles = []
    if samples.planes[0].dtype.kind != "f":
        floor = int(floor)  # or every count would be converted
    for color in {sites.color for sites in samples.sites}:
        pairs = zip(samples.planes, samples.sites, strict=True)
        planes = [plane for plane, sites in pairs if sites.color == color]
        bright = np.concatenate([plane[plane > floor] for plane in planes])
        hot_pixels = 8 + len(planes) * planes[0].size // 50_000
        if len(bright) < 3 * hot_pixels:
            continue
        top = float(np.partition(bright, -hot_pixels)[-hot_pixels])
        pile = bright[bright >= 0.992 * top]
        ramp = np.count_nonzero((bright >= 0.95 * top) & (bright < 0.985 * top))
        if len(pile) >= 3 * hot_pixels and len(pile) > 2 * ramp:
            piles.append((float(np.percentile(pile, 10)), ramp > 1 + len(pile) / 2000))
    levels = [
        level
        for level, has_ramp in piles
        if has_ramp or sum(abs(other / level - 1) < 0.03 for other, _ in piles) >= 3
    ]
    return min([white, *(level for level in levels if level < 0.995 * white)])


def linear_pixels(
    samples: Samples, levels: SensorLevels, corrections: Corrections | None
) -> tuple[Array, Mask]:
    """Average the samples into (height, width, colors) with white at 1, and mark the unclipped.

    The samples are used up.
    """
    taps, planes, colors = samples.taps, samples.planes, [sites.color for sites in samples.sites]
    peak = _pooled(np.maximum, planes, taps, planes[0].dtype)
    if corrections:  # after the peaks: a corner that is lifted past white has not clipped
        planes = list(map(corrections.shade, planes, samples.sites))
    pixels = np.empty((*peak.shape, 1 + max(colors)), np.float32)
    for color in set(colors):
        own = [site for site, its_color in enumerate(colors) if its_color == color]
        sums = _pooled(np.add, [planes[site] for site in own], taps, pixels.dtype)
        sums -= np.float32(taps * taps * levels.black[own].sum())
        pixels[..., color] = sums / np.float32(taps * taps * len(own) * levels.span)
    return pixels, peak < levels.black.max() + CLIP_FRACTION * levels.span * levels.ceiling


def _pooled(combine: np.ufunc, planes: list[Array], taps: int, dtype: DTypeLike) -> Array:
    """Combine the planes, and the taps of each pixel. Whole rows go first, as they are faster."""
    first, *rest = (plane[y::taps] for plane in planes for y in range(taps))
    rows = first.astype(dtype)
    for lines in rest:
        combine(rows, lines, out=rows)
    pooled: Array = reduce(combine, (rows[:, x::taps] for x in range(taps)))
    return pooled


def refuse_black(pixels: Array, frame: Frame, baseline_exposure: float) -> None:
    floor = _DEEP_BLACK_FRAME if frame.is_deep else _BLACK_FRAME / 2 ** max(baseline_exposure, 0)
    if np.count_nonzero(pixels > floor) < 0.001 * pixels.size:
        raise CccError(
            "no usable pixels: the picture is black; "
            "if its levels are misstated, give --black-level and --white-level"
        )


def check_levels(black: float, white: float) -> None:
    if white <= black:
        raise CccError(f"its white level ({white:g}) is not above its black ({black:g})")
