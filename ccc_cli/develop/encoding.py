"""Takes the destination's linear RGB; gives its stored samples, interleaved."""

from functools import lru_cache

import numpy as np

from ..base.arrays import Array
from ..color.curves import Curve
from ..color.spaces import Space
from .destination import Destination
from .picture import Finish

# A float's leading bits index a table whose steps grow with the value, as a curve's codes do.
_FRACTION_BITS = {1: 10, 2: 14}  # by the bytes in a sample; each keeps the error under one code
_DARKEST, _WHITE = np.array([2.0**-28, 1.0], np.float32).view(np.int32).tolist()


class Encoder:
    def __init__(self, destination: Destination, finish: Finish | None, *, by_table: bool) -> None:
        self._space, self._dtype, self._finish = destination.space, destination.dtype, finish
        self._tables = None
        is_small = self._dtype.kind == "u" and self._dtype.itemsize in _FRACTION_BITS
        if by_table and is_small and isinstance(self._space, Space):
            self._tables = [_table(curve, finish, self._dtype) for curve in self._space.curves]

    def __call__(self, colors: Array, opacity: Array | None = None) -> Array:
        """Samples (3, ...) for float32 colors (3, ...), which are overwritten."""
        if opacity is not None:
            stored = self._curved(colors)
            limited = stored if self._dtype.kind == "f" else stored.clip(0, 1)
            return quantize(limited * opacity, self._dtype)
        if self._tables is None:
            return quantize(self._curved(colors), self._dtype)
        samples, shift = np.empty(colors.shape, self._dtype), _shift(self._dtype)
        for bits, table, out in zip(colors.view(np.int32), self._tables, samples, strict=True):
            bits >>= shift
            bits -= _DARKEST >> shift
            table.take(bits, out=out, mode="clip")
        return samples

    def _curved(self, colors: Array) -> Array:
        if self._finish:
            colors = self._finish.redo_curve(colors.clip(0, 1))
        if self._space.is_linear:
            return colors
        return np.moveaxis(self._space.encode(np.moveaxis(colors, 0, -1)), -1, 0)


def _shift(dtype: np.dtype[np.generic]) -> int:
    return np.finfo(np.float32).nmant - _FRACTION_BITS[dtype.itemsize]


@lru_cache(maxsize=4)
def _table(curve: Curve, finish: Finish | None, dtype: np.dtype[np.generic]) -> Array:
    step = 1 << _shift(dtype)
    linear = np.arange(_DARKEST + step // 2, _WHITE + step, step, dtype=np.int32).view(np.float32)
    linear[[0, -1]] = 0, 1
    return quantize(curve.encode(finish.redo_curve(linear) if finish else linear), dtype)


def quantize(values: Array, dtype: np.dtype[np.generic]) -> Array:
    """Store values with white at 1 in a sample type."""
    if dtype.kind == "f":
        if dtype.itemsize >= values.itemsize:
            return values.astype(dtype, copy=False)
        largest = np.finfo(dtype.name).max
        return np.where(np.isfinite(values), values.clip(-largest, largest), values).astype(dtype)
    codes = (values.astype(np.float64) if dtype.itemsize > 2 else values).clip(0, 1)
    codes[np.isnan(codes)] = 0
    codes *= np.iinfo(dtype.name).max
    samples: Array = np.rint(codes, out=codes).astype(dtype, order="C")
    return samples


def interleave(samples: Array, out: Array, margin: int = 0) -> None:
    """Write planes (3, period, period, rows, columns), less their side margins, to pixels."""
    period = samples.shape[1]
    left = margin // period
    for channel, y, x in np.ndindex(samples.shape[:3]):
        target = out[y::period, x::period, channel]
        target[:] = samples[channel, y, x, : len(target), left : left + target.shape[1]]
