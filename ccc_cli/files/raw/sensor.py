"""From a sensor's counts to a small linear picture, without demosaicing."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, Mask
from ...core.errors import CccError
from ...core.sampling import CLIP_FRACTION, Shape, fit_within, spread_indices, taps_between

_MOST_TAPS = 2
# Below this share of the sensor's range, what is left is read noise.
_BLACK_FRAME = 1e-3


@dataclass(frozen=True)
class Samples:
    """Counts from a grid of whole mosaic cells, with `taps` x `taps` cells for each pixel."""

    planes: list[Array]  # one (height * taps, width * taps) plane for each site of the cell
    colors: list[int]  # LibRaw's color index of each site
    taps: int


@dataclass(frozen=True)
class Levels:
    black: Array  # (4,), by color index
    white: float  # sets the exposure, so it never depends on the picture if that can be helped
    clip: float  # where this picture's highlights really end; at most `white`

    @property
    def span(self) -> float:
        return self.white - float(self.black.max())

    @property
    def ceiling(self) -> float:
        """The clipping level as a share of white."""
        return (self.clip - float(self.black.max())) / self.span


def _grid(cells: Shape, side: int) -> tuple[Array, Array, int]:
    shape = fit_within(cells, side)
    taps = taps_between(cells, shape, _MOST_TAPS)
    rows, columns = (spread_indices(n, m * taps) for n, m in zip(cells, shape, strict=True))
    return rows, columns, taps


def sample_mosaic(mosaic: Array, pattern: Array, side: int) -> Samples:
    period = len(pattern)
    rows, columns, taps = _grid((mosaic.shape[0] // period, mosaic.shape[1] // period), side)
    lines = (mosaic[rows * period + y] for y in range(period))
    planes = [line.take(columns * period + x, axis=1) for line in lines for x in range(period)]
    return Samples(planes, pattern.ravel().tolist(), taps)


def sample_stack(stack: Array, colors: int, side: int) -> Samples:
    """Sample a file that has every color at every pixel."""
    rows, columns, taps = _grid(stack.shape[:2], side)
    picked = stack[rows[:, None], columns]
    return Samples([picked[..., color] for color in range(colors)], list(range(colors)), taps)


def true_white(samples: Samples, stated: float) -> float:
    """The stated white level, or the data's bit depth if the data plainly exceeds it."""
    plane = samples.planes[0]
    if np.count_nonzero(plane > 2 * stated) < 0.1 * plane.size:
        return stated
    return float(2 ** max(int(p.max()) for p in samples.planes).bit_length() - 1)


def find_clip(samples: Samples, black: float, white: float) -> float:
    """The level at which the sensor saturated: `white`, unless the counts pile up below it.

    An even patch piles up too. It is told apart by its colors, which end at different levels,
    and by the gap below it, where a highlight has a ramp.
    """
    floor = black + 0.4 * (white - black)
    piles = []
    for color in {1 if color == 3 else color for color in samples.colors}:
        sites = zip(samples.planes, samples.colors, strict=True)
        planes = [plane for plane, index in sites if (1 if index == 3 else index) == color]
        bright = np.concatenate([plane[plane > int(floor)] for plane in planes])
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
        if has_ramp or sum(abs(other / level - 1) < 0.03 for other, _ in piles) == 3
    ]
    return min([white, *(level for level in levels if level < 0.995 * white)])


def linear_pixels(samples: Samples, levels: Levels, colors: int) -> tuple[Array, Mask]:
    """Average the samples into (height, width, colors) with white at 1, and mark the unclipped."""
    taps = samples.taps
    shape = (samples.planes[0].shape[0] // taps, samples.planes[0].shape[1] // taps)
    sums, counts = np.zeros((colors, *shape), np.float32), np.zeros((colors, 1, 1), np.float32)
    peak = np.zeros(shape, np.uint16)
    for plane, index in zip(samples.planes, samples.colors, strict=True):
        color = index if index < colors else 1  # a Bayer cell's second green
        for y, x in np.ndindex(taps, taps):
            sums[color] += plane[y::taps, x::taps]
            np.maximum(peak, plane[y::taps, x::taps], out=peak)
        sums[color] -= taps * taps * levels.black[index]
        counts[color] += taps * taps
    pixels = np.stack(list(sums / (np.maximum(counts, 1) * np.float32(levels.span))), axis=-1)
    if np.count_nonzero(pixels > _BLACK_FRAME) < 0.001 * pixels.size:
        raise CccError(
            "no usable pixels: the picture is black; "
            "if its levels are misstated, give --black-level and --white-level"
        )
    return pixels, peak < levels.clip - (1 - CLIP_FRACTION) * levels.span * levels.ceiling
