"""Stage 7. Takes the destination's linear RGB; gives its stored samples, interleaved."""

import numpy as np

from ..color.spaces import Space
from ..core.arrays import Array
from .destination import Destination
from .picture import Finish

_TABLE_STEPS = {1: 2**13 - 1, 2: 2**16 - 1}  # by the bytes in a sample


class Encoder:
    def __init__(self, destination: Destination, finish: Finish | None, *, by_table: bool) -> None:
        self._space, self._dtype, self._finish = destination.space, destination.dtype, finish
        self._tables = None
        is_curved = isinstance(self._space, Space) and (finish or not self._space.is_linear)
        if by_table and is_curved and self._dtype.kind == "u" and self._dtype.itemsize <= 2:
            # Indexed by the square root, which spends the steps about as the curves do.
            roots = np.linspace(0, 1, _TABLE_STEPS[self._dtype.itemsize] + 1, dtype=np.float32)
            self._tables = quantize(self._curved(np.stack([roots**2] * 3)), self._dtype)

    def __call__(self, colors: Array, opacity: Array | None = None) -> Array:
        """Samples (3, ...) for float32 colors (3, ...), which are overwritten."""
        if opacity is not None:
            stored = self._curved(colors)
            limited = stored if self._dtype.kind == "f" else stored.clip(0, 1)
            return quantize(limited * opacity, self._dtype)
        if self._tables is None:
            return quantize(self._curved(colors), self._dtype)
        samples = np.empty(colors.shape, self._dtype)
        for plane, table, out in zip(colors, self._tables, samples, strict=True):
            np.sqrt(plane.clip(0, 1, out=plane), out=plane)
            plane *= len(table) - 1
            plane += 0.5
            table.take(plane.astype(np.intp), out=out, mode="clip")
        return samples

    def _curved(self, colors: Array) -> Array:
        if self._finish:
            colors = self._finish.redo_curve(colors.clip(0, 1))
        if self._space.is_linear:
            return colors
        return np.moveaxis(self._space.encode(np.moveaxis(colors, 0, -1)), -1, 0)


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
