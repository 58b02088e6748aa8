"""Cut a picture into tiles that fit the processor's cache, and share them among threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.sampling import Shape

_MOST_THREADS = 16  # each holds about 25 MB, and more would only queue for the interpreter


@dataclass(frozen=True)
class Window:
    """A part of a picture, as stages hold it: planes of (period, period, rows, columns).

    A mosaic has a period of 2, so that each site of its cell is one contiguous plane, and plane
    [y, x] holds the pixels [y::2, x::2]. Everything else has a period of 1.
    """

    rows: range  # these may reach past the picture's edges
    columns: range
    picture_shape: Shape
    period: int = 1

    @property
    def plane_shape(self) -> tuple[int, int, int, int]:
        period = self.period
        return period, period, len(self.rows) // period, len(self.columns) // period

    def widened(self, rows: int, columns: int) -> "Window":
        """With a margin of this many pixels on each side, and ending on a whole cell."""

        def widen(span: range, margin: int) -> range:
            return range(span.start - margin, span.stop + margin + -len(span) % self.period)

        wider = widen(self.rows, rows), widen(self.columns, columns)
        return Window(*wider, self.picture_shape, self.period)

    def cut(self, pixels: Array) -> Array:
        """These pixels (rows, columns, ...), mirrored where the picture ends."""
        rows, columns = map(_mirrored, (self.rows, self.columns), self.picture_shape)
        if isinstance(rows, slice) or isinstance(columns, slice):
            return pixels[rows, columns]
        return pixels[:, columns.min() : columns.max() + 1][rows][:, columns - columns.min()]


def _mirrored(span: range, size: int) -> slice | Array:
    if span.start >= 0 and span.stop <= size:
        return slice(span.start, span.stop)
    last = size - 1  # the edge itself is not repeated, so a mosaic keeps its phase
    places: Array = last - np.abs(np.arange(span.start, span.stop) % (2 * last) - last)
    return places


@dataclass(frozen=True, eq=False)
class Bands:
    """An upright picture that is made while it is read, as C-contiguous bands of whole rows."""

    shape: tuple[int, int, int]
    dtype: np.dtype[np.generic]
    fill: Callable[[Window, Array], None]  # writes one window's pixels into the array
    tile: Shape  # both even

    def __iter__(self) -> Iterator[Array]:
        """Bands from the top down, each `tile[0]` high but the last. The reader may keep them."""
        return _in_order(self._band, range(0, self.shape[0], self.tile[0]))

    def whole(self) -> Array:
        pixels = np.empty(self.shape, self.dtype)
        tops = range(0, self.shape[0], self.tile[0])
        deque(_in_order(lambda top: self._filled(top, pixels[top : top + tops.step]), tops), 0)
        return pixels

    def _band(self, top: int) -> Array:
        height = min(self.tile[0], self.shape[0] - top)
        return self._filled(top, np.empty((height, *self.shape[1:]), self.dtype))

    def _filled(self, top: int, band: Array) -> Array:
        rows, width = range(top, top + len(band)), self.shape[1]
        with np.errstate(invalid="ignore", over="ignore"):  # float files hold NaN and infinity
            for left in range(0, width, self.tile[1]):
                columns = range(left, min(left + self.tile[1], width))
                self.fill(Window(rows, columns, self.shape[:2]), band[:, left : columns.stop])
        return band


def thread_count() -> int:
    """This process's share of the cores, which a batch states in OMP_NUM_THREADS."""
    share = os.environ.get("OMP_NUM_THREADS", "")
    if share.isdecimal() and int(share) > 0:
        return int(share)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_order(make: Callable[[int], Array], tops: range) -> Iterator[Array]:
    threads = min(thread_count(), len(tops), _MOST_THREADS)
    if threads <= 1:
        yield from map(make, tops)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        # Only a few bands run ahead of the reader, or a slow disk would let them pile up.
        ahead = deque(pool.submit(make, top) for top in tops[: threads + 1])
        for top in tops[threads + 1 :]:
            ahead.append(pool.submit(make, top))
            yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
