"""The one path from a picture and a light to finished pixels.

    a sensor:  levels and gains > blown > demosaic > highlights > gain table > matrix > look
               > encoding
    a raster:  decoding > gains, or the file's own `Finish` > look > encoding

Each pixel's result follows from its neighborhood and its place alone, so neither the size of the
tiles nor the number of threads changes a bit of it.
"""

from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..base.sampling import Shape
from . import blown
from .decoding import Decoder, code_count, opacity
from .demosaic import MARGIN, demosaic, demosaic_deep, merge_cells
from .destination import Destination
from .encoding import Encoder, interleave, quantize
from .gains import Light, balance_raster
from .highlights import fade_highlights, limit_to_white
from .levels import Levels
from .look import Look
from .matrix import transform
from .orientation import upright
from .picture import FullPicture, Raster
from .tiles import Bands, Window

# Smaller tiles spend their time in Python, where threads must take turns; larger ones leave the
# cache. JPEG is written band by band, so the heights are multiples of 16.
_SENSOR_TILE = (128, 3072)
_RASTER_TILE = (32, 8192)


def develop(
    picture: FullPicture, light: Array, destination: Destination, tile: Shape | None = None
) -> Bands:
    """Remove a light: (3,), or a small upright map (rows, columns, 3) over the whole picture."""
    picture = upright(picture)
    height, width = picture.pixels.shape[:2]
    if picture.raster:
        shape = (height, width, 3 + len(picture.raster.extra_samples))
        fill = _RasterPath(picture, picture.raster, light, destination).fill
        return Bands(shape, destination.dtype, fill, tile or _RASTER_TILE)
    if picture.pattern is not None and min(height, width) < 2:
        raise CccError("the picture is smaller than one cell of its mosaic")
    if picture.pattern is not None and destination.half_size:
        height, width = (height + 1) // 2, (width + 1) // 2
    fill = _SensorPath(picture, light, destination).fill
    return Bands((height, width, 3), destination.dtype, fill, tile or _SENSOR_TILE)


class _SensorPath:
    def __init__(self, picture: FullPicture, light: Array, destination: Destination) -> None:
        self._picture, self._destination = picture, destination
        self._exposure = destination.exposure
        self._look = Look.at(destination.exposure, picture.baseline_exposure, picture.gain_table)
        if destination.has_look:
            self._exposure *= 2**picture.baseline_exposure
        self._light = Light(light, picture, exact=destination.exact)
        # The picture that `exact` divides must not depend on the light.
        self._levels = Levels(picture, None if destination.exact else self._light)
        self._encode = Encoder(destination, None, by_table=True)

    def fill(self, window: Window, out: Array) -> None:
        colors, held = self._full_color(window)
        matrix = self._destination.matrix
        if self._destination.exact:
            colors = colors.clip(0, np.inf) if matrix is None else transform(colors, matrix)
            colors *= self._light.gains(held) * np.float32(self._exposure)
        else:
            colors = fade_highlights(colors, self._light, held)
            has_look, picture = self._destination.has_look, self._picture
            if has_look and picture.gain_table:
                to_srgb = picture.to_srgb * 2**picture.baseline_exposure
                colors *= picture.gain_table.for_colors(colors, to_srgb, held)
            colors = transform(colors, (np.eye(3) if matrix is None else matrix) * self._exposure)
            colors = self._look(colors) if has_look else limit_to_white(colors)
        interleave(self._encode(colors), out, window.columns.start - held.columns.start)

    def _full_color(self, window: Window) -> tuple[Array, Window]:
        """Colors (colors, period, period, rows, columns), and the window that they cover."""
        pattern = self._picture.pattern
        if pattern is None:
            return self._levels(window)[:, None, None], window
        if self._destination.half_size:
            rows, columns = (range(2 * s.start, 2 * s.stop) for s in (window.rows, window.columns))
            cells = Window(rows, columns, self._picture.pixels.shape[:2], period=2)
            return merge_cells(self._levels(cells), pattern), window
        cells, margin = replace(window, period=2), blown.MARGIN + MARGIN
        around = cells.widened(margin, margin)
        sites = self._levels(around).reshape(around.plane_shape)
        if not self._destination.exact:
            blown.whiten_blown(sites, pattern, np.full((2, 2), self._light.ceiling))
        method = demosaic_deep if self._picture.is_deep else demosaic
        return method(sites[:, :, 1:-1], pattern), cells.widened(0, margin)


class _RasterPath:
    def __init__(
        self, picture: FullPicture, raster: Raster, light: Array, destination: Destination
    ) -> None:
        self._picture, self._raster, self._destination = picture, raster, destination
        self._light = Light(light, picture, exact=destination.exact)
        self._finish = None if destination.exact else raster.finish
        self._decode = Decoder(picture, raster, undoes_finish=self._finish is not None)
        mixes = self._finish or self._light.varies or destination.has_look
        self._encode = Encoder(destination, self._finish, by_table=bool(mixes))
        self._tables = None
        if not mixes and (count := code_count(picture, raster)) and picture.pixels.size > 3 * count:
            # Each sample follows from one small integer, so develop every such integer once.
            codes = np.arange(count, dtype=picture.pixels.dtype).repeat(3).reshape(1, -1, 3)
            plain = replace(picture, pixels=codes, raster=replace(raster, extra_samples=()))
            self._tables = develop(plain, light, destination, (2, count)).whole()[0].T.copy()

    def fill(self, window: Window, out: Array) -> None:
        stored = window.cut(self._picture.pixels)
        if self._tables is None:
            alpha = opacity(stored, self._raster) if self._destination.is_premultiplied else None
            interleave(self._encode(self._balanced(window), alpha), out)
        else:
            for channel, table in enumerate(self._tables):
                out[..., channel] = table.take(stored[..., channel], mode="wrap")
        if self._raster.extra_samples:
            out[..., 3:] = quantize(stored[..., 3:] / self._raster.full_scale, out.dtype)

    def _balanced(self, window: Window) -> Array:
        colors, destination = self._decode(window), self._destination
        if self._finish:
            return self._finish.balance(colors, self._light.color(window), destination.exposure)
        colors = balance_raster(colors, self._light.gains(window), self._picture, destination)
        if destination.has_look:
            colors = Look.at(destination.exposure)(colors)
        return colors
