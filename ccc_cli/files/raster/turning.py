"""Turn a JPEG upright with as little loss as can be.

No maintained library with wheels turns the coefficients themselves. But blocks that are decoded,
turned and quantized by the same steps give nearly all of their coefficients back.
"""

import io
import struct
from typing import Any

import numpy as np
from PIL import Image, JpegImagePlugin

from ...base.arrays import Array
from ...base.errors import CccError
from ..metadata import segments
from .coded import Jpeg

_SUBSAMPLING = {(1, 1): 0, (2, 1): 1, (2, 2): 2}  # Pillow's numbers; it has none for (1, 2)
_TURNS = {2: 0, 3: 3, 4: 1, 5: 5, 6: 4, 7: 6, 8: 2}  # Pillow's number for each orientation
_MOST_STACKED_WIDTH, _STRIP = 32000, 32
# Where a mirrored side ends within a block, the blocks shift and their errors are new ones.
_SHIFTED_STEP = 0.8


def turned(jpeg: Jpeg, orientation: int) -> Jpeg:
    """Without its metadata. Raises `CccError` unless it is 8-bit gray or YCbCr."""
    sampling = jpeg.frame.sampling
    if not jpeg.is_plain or len(sampling) not in (1, 3):
        raise CccError("this kind of JPEG cannot be turned")
    stated = sampling[0] if sampling[1:] == ((1, 1), (1, 1)) else (1, 1)
    # Pairs of pixels share their color. On a side of odd length, mirroring would split the pairs.
    across, down = (
        1 + (n == 2 and side % 2 == 0) for n, side in zip(stated, jpeg.shape[::-1], strict=True)
    )
    options: dict[str, Any] = {"qtables": _tables(jpeg, orientation, (across, down))}
    if len(sampling) == 1:
        return Jpeg(_encoded(_upright(jpeg.decode(1, "L"), orientation), options))
    brightness, *colors = (
        _upright(plane, orientation) for plane in _planes(jpeg.decode(1, "YCbCr"), across, down)
    )
    unit = (down, across) if orientation > 4 else (across, down)
    if unit == (1, 2) and brightness.width <= _MOST_STACKED_WIDTH:
        return Jpeg(_stacked(brightness, colors, options))
    options |= {"subsampling": _SUBSAMPLING.get(unit, 0), "progressive": jpeg.frame.is_progressive}
    return Jpeg(_encoded(_merged(brightness, colors), options))


def _planes(pixels: Array, across: int, down: int) -> list[Array]:
    """Brightness and the two colors, each at the size at which it was coded."""
    height, width = pixels.shape[:2]
    brightness = np.empty((height, width), np.uint8)
    colors = np.empty((2, height // down, width // across), np.uint8)
    for top in range(0, height, _STRIP):
        margin = min(top, 2)
        strip = pixels[top - margin : top + _STRIP + 2].view("<u4")[..., 0]
        brightness[top : top + _STRIP] = strip[margin : margin + _STRIP]
        for channel, plane in enumerate(colors, start=1):
            values = (strip >> 8 * channel).astype(np.uint8).astype(np.int16)
            values = _samples(values) if down == 2 else values
            values = _samples(values.T).T if across == 2 else values
            bits = 2 * (across + down - 2)
            values = (values[margin // down :][: _STRIP // down] + (1 << bits >> 1)) >> bits
            plane[top // down : (top + _STRIP) // down] = values.clip(0, 255)
    return [brightness, *colors]


def _samples(rows: Array) -> Array:
    """Four times the coded rows. A decoder makes each of these from two of them, 3 to 1."""
    upper, lower = rows[::2], rows[1::2]
    samples: Array = 3 * (upper + lower)
    samples[1:] -= lower[:-1]
    samples[:-1] -= upper[1:]
    samples[0] -= upper[0]
    samples[-1] -= lower[-1]
    return samples


def _upright(plane: Array, orientation: int) -> Image.Image:
    """Pillow turns several times faster than NumPy."""
    return Image.fromarray(plane).transpose(Image.Transpose(_TURNS[orientation]))


def _tables(jpeg: Jpeg, orientation: int, unit: tuple[int, int]) -> list[list[int]]:
    try:
        known = JpegImagePlugin.JpegImageFile(io.BytesIO(b"".join([segments.START, *jpeg.coded()])))
        tables = [np.reshape(known.quantization[layer[3]], (8, 8)) for layer in known.layer]
    except (SyntaxError, OSError, KeyError) as error:
        raise CccError("its tables are damaged") from error
    mirrored = np.array([orientation in (2, 3, 7, 8), orientation in (3, 4, 6, 7)])
    for channel, table in enumerate(tables):
        block = 8 * np.array(unit if channel else (1, 1))
        if np.any(mirrored & (jpeg.shape[::-1] % block > 0)):
            tables[channel] = np.rint(table * _SHIFTED_STEP).astype(int)
    return [(table.T if orientation > 4 else table).clip(1).ravel().tolist() for table in tables]


def _merged(brightness: Image.Image, colors: list[Image.Image]) -> Image.Image:
    """The encoder averages the repeated colors back."""
    repeated = (plane.resize(brightness.size, Image.Resampling.NEAREST) for plane in colors)
    return Image.merge("YCbCr", (brightness, *repeated))


def _encoded(image: Image.Image, options: dict[str, Any]) -> bytes:
    try:
        image.save(stream := io.BytesIO(), "JPEG", optimize=True, **options)
    except OSError:  # for optimizing, Pillow has to guess the size, and noise can exceed it
        image.save(stream := io.BytesIO(), "JPEG", **options | {"progressive": False})
    return stream.getvalue()


def _stacked(brightness: Image.Image, colors: list[Image.Image], options: dict[str, Any]) -> bytes:
    """Encode 4:4:0, which a camera's 4:2:2 becomes.

    Both code two blocks of brightness and one of each color in turn. So the two are laid side by
    side for the encoder, and the frame then says that they stand one above the other.
    """

    def padded(plane: Image.Image, rows: int) -> Array:
        return np.pad(np.asarray(plane), ((0, -plane.height % rows), (0, -plane.width % 8)), "edge")

    width, height = brightness.size
    eights = padded(brightness, 16).view(np.uint64)
    beside = np.stack(list(eights.reshape(-1, 2, 8, eights.shape[1]).swapaxes(0, 1)), axis=-1)
    wide = Image.fromarray(beside.reshape(len(eights) // 2, -1).view(np.uint8))
    image = _merged(wide, [Image.fromarray(padded(plane, 8)) for plane in colors])
    data = _encoded(image, options | {"subsampling": _SUBSAMPLING[2, 1]})
    at = next(s.start for s in segments.walk(io.BytesIO(data), 2) if s.marker in segments.FRAMES)
    return data[: at + 5] + struct.pack(">HHBBB", height, width, 3, 1, 0x12) + data[at + 12 :]
