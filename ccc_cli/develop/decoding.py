"""For a raster. Takes stored samples; gives linear light with white at 1."""

import numpy as np

from ..base.arrays import Array
from ..color.spaces import Space
from .picture import FullPicture, Raster
from .tiles import Window


def code_count(picture: FullPicture, raster: Raster) -> int | None:
    """How many values a channel can hold, if they are few and each decodes without the others."""
    dtype = picture.pixels.dtype
    is_separate = isinstance(raster.space, Space) and raster.premultiplied_channel is None
    return (
        256**dtype.itemsize if is_separate and dtype.kind == "u" and dtype.itemsize <= 2 else None
    )


def opacity(stored: Array, raster: Raster) -> Array:
    return stored[..., raster.premultiplied_channel].astype(np.float32) / float(raster.full_scale)


class Decoder:
    def __init__(self, picture: FullPicture, raster: Raster, *, undoes_finish: bool) -> None:
        self._picture, self._raster = picture, raster
        self._finish = raster.finish if undoes_finish else None
        self._table = None
        if count := code_count(picture, raster):
            self._table = self._decode(np.arange(count).repeat(3).reshape(-1, 3))

    def __call__(self, window: Window) -> Array:
        """Float32 colors (3, 1, 1, rows, columns)."""
        stored = window.cut(self._picture.pixels)
        if self._table is None:
            return self._decode(stored)[:, None, None]
        colors = np.empty((3, *window.plane_shape), np.float32)
        for channel, table in enumerate(self._table):
            table.take(stored[..., channel], out=colors[channel, 0, 0], mode="wrap")
        return colors

    def _decode(self, stored: Array) -> Array:
        colors = stored[..., :3].astype(np.float32)
        if self._raster.premultiplied_channel:
            alpha = opacity(stored, self._raster)[..., None]
            np.divide(colors, alpha, out=colors, where=alpha > 0)
        colors -= np.asarray(self._picture.black, np.float32)
        colors /= np.asarray(self._picture.span, np.float32)
        linear = self._raster.space.decode(colors)
        if self._finish:
            linear = self._finish.undo_curve(linear)
        return np.moveaxis(linear, -1, 0).astype(np.float32, order="C")
