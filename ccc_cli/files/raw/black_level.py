"""Check a mosaic's stated black level against its masked border and its darkest parts.

A wrong black tints the whole picture, and so would a wrong correction. Margins also hold padding,
live pixels and, where the camera has subtracted black from the picture alone, a level that no
longer applies. So a border is believed only as far as the picture bears it out.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.sampling import Shape, spread_indices
from .frame import Frame

FROM_BORDER = "its black level is wrong, so the level of its masked border is used"
FROM_SHADOWS = (
    "its black level is missing, so it is judged from the deepest shadows; "
    "--black-level gives the true one"
)
# These are shares of white.
_TOLERANCE = 0.007  # dark current and an older body's drift stay under it
_HIGHEST_BLACK = 0.2
_LINES, _PIECES, _PIECE_CELLS = 48, 8, 16  # of each margin, in cells of the mosaic
_SPOTS, _SPOT_CELLS = 64, 2  # along each side of the picture


@dataclass(frozen=True)
class _Tones:
    """The level of each color (3,) in the picture's darkest spots, and on average."""

    darkest: Array
    mean: Array

    def rest_on(self, black: float, white: float) -> bool:
        """Whether the colors, which a sensor sees unequally, meet at a level well above `black`."""
        heights, rise = self.darkest - black, self.mean - self.darkest
        meet = np.ptp(heights) < 0.25 * heights.min() and heights.min() > _TOLERANCE * white
        return bool(meet and rise.max() > max(1.25 * rise.min(), _TOLERANCE * white))

    @property
    def meeting_level(self) -> float:
        """Follow each color down from its mean, past the darkest spots, to where they are equal."""
        level = np.polyfit(self.mean - self.darkest, self.darkest, 1)[1]
        return float(np.clip(level, 0.5 * self.darkest.min(), self.darkest.min()))


def true_black(
    frame: Frame, stored: Array, corner: Shape, *, is_doubtful: bool
) -> tuple[float, str] | None:
    """Another black than the frame's and a note, or None if that stands.

    `stored` is the mosaic with its margins, in which the frame starts at `corner`. The levels
    are doubtful where the decoder does not know the body.
    """
    pattern, stated, white = frame.pattern, float(frame.black.mean()), frame.white
    if pattern is None or min(frame.counts.shape) < _SPOT_CELLS * len(pattern):
        return None
    tolerance = _TOLERANCE * white
    level, noise = _border(stored, corner, frame, len(pattern)) or (None, 0.0)
    if level is None:
        if not is_doubtful or stated > tolerance:
            return None
        tones = _tones(frame.counts, pattern)
        is_lifted = tones.rest_on(stated, white) and tones.darkest.min() < _HIGHEST_BLACK * white
        return (round(tones.meeting_level), FROM_SHADOWS) if is_lifted else None
    if frame.black.min() - tolerance < level < frame.black.max() + tolerance:
        return None
    tones = _tones(frame.counts, pattern)
    darkest = tones.darkest.min() + tolerance + 2 * noise
    if level < stated:
        is_borne_out = level < darkest < stated
    else:
        is_borne_out = level < darkest and (is_doubtful or tones.rest_on(stated, white))
    return (round(level), FROM_BORDER) if is_borne_out else None


def _border(stored: Array, corner: Shape, frame: Frame, period: int) -> tuple[float, float] | None:
    """The level and noise of the lines in the margins that saw no light, if there are any."""
    levels, noises = [], []
    for cells in _margins(stored, corner, frame.counts.shape[:2], period):
        pieces = cells.mean(axis=(1, 3, 4))
        sites, level = cells.mean(axis=(2, 3)).reshape(len(cells), -1), pieces.mean(axis=1)
        noise = cells.std(axis=3).mean(axis=(1, 2, 3))
        is_even = np.ptp(pieces, axis=1) < _TOLERANCE * frame.white / 2 + noise
        # Light, however even, is brighter in some colors than in others.
        lift = np.abs(level - frame.black.mean())
        is_unlit = (
            np.ptp(sites, axis=1) < np.minimum(0.1 * lift, 0.005 * frame.white) + 2 + noise / 2
        )
        is_masked = is_even & is_unlit & (level > 0) & (level < _HIGHEST_BLACK * frame.white)
        levels += level[is_masked].tolist()
        noises += noise[is_masked].tolist()
    return (float(np.median(levels)), float(np.median(noises))) if len(levels) > 1 else None


def _margins(stored: Array, corner: Shape, shape: Shape, period: int) -> Iterator[Array]:
    """The outermost lines of cells on each side: (lines, period, pieces, cells, period)."""
    for axis, pixels in enumerate((stored, stored.T)):
        start, length = corner[1 - axis], shape[1 - axis] // period
        along = _whole_cells(
            start + period * spread_indices(length, _PIECES * _PIECE_CELLS), period
        )
        before = np.arange(0, corner[axis] - period + 1, period)
        after = np.arange(len(pixels) - period, corner[axis] + shape[axis] - 1, -period)
        for lines in (before[:_LINES], after[:_LINES]):
            if len(lines):
                cells = pixels[_whole_cells(lines, period)[:, None], along].astype(np.float32)
                yield cells.reshape(len(lines), period, _PIECES, _PIECE_CELLS, period)


def _tones(counts: Array, pattern: Array) -> _Tones:
    period = len(pattern)
    side = _SPOT_CELLS * period
    rows, columns = (
        _whole_cells(side * spread_indices(length // side, _SPOTS), side) for length in counts.shape
    )
    spots = counts[rows[:, None], columns].reshape((_SPOTS, _SPOT_CELLS, period) * 2)
    sites = spots.mean(axis=(1, 4)).transpose(0, 2, 1, 3).reshape(-1, period, period)
    colors = np.stack([sites[:, pattern == color].mean(axis=1) for color in range(3)])
    return _Tones(np.percentile(colors, 0.5, axis=1), colors.mean(axis=1))


def _whole_cells(starts: Array, period: int) -> Array:
    pixels: Array = (starts[:, None] + np.arange(period)).ravel()
    return pixels
