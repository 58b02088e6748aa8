"""Decode and encode PNG."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import imagecodecs
import numpy as np

from ...color.curves import PowerCurve
from ...color.icc import space_to_profile
from ...color.spaces import SRGB
from ...core.arrays import Array
from ...core.errors import CccError
from ..photo import check_size
from .stored import ALPHA, Stored

_HEADER_END = 33
_STAMP_CHUNK = b"ccCS"  # its letter case tells editors to drop it when they change the pixels
# Noisy photos hold no long matches, so searching for them is slow and gains little.
_FAST: dict[str, Any] = {
    "filter": imagecodecs.PNG.FILTER.SUB,
    "strategy": imagecodecs.PNG.STRATEGY.RLE,
}
_MAX_PROFILE_BYTES = 1 << 24


def read_png(path: Path) -> Stored:
    try:
        with open(path, "rb") as stream:
            width, height, _, color_type = struct.unpack(">16xIIBB", stream.read(26))
            check_size(height, width)
            if color_type in (0, 4):
                raise CccError("a gray (monochrome) picture has no white balance")
            stream.seek(0)
            data = stream.read()
        pixels = imagecodecs.png_decode(data)
        profile = _profile(dict(_leading_chunks(data)))
    except (struct.error, zlib.error, ValueError, RuntimeError) as error:
        raise CccError("the PNG is damaged or cut short") from error
    extra = (ALPHA,) * (pixels.shape[2] - 3)
    return Stored(pixels, 8 * pixels.itemsize, profile, extra_samples=extra, container="png")


def _leading_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    position = _HEADER_END
    while True:
        length, kind = struct.unpack_from(">I4s", data, position)
        if kind == b"IDAT":
            return
        yield kind, data[position + 8 : position + 8 + length]
        position += 12 + length


def _profile(chunks: dict[bytes, bytes]) -> bytes | None:
    if b"iCCP" in chunks:
        packed = chunks[b"iCCP"].partition(b"\0")[2][1:]
        return zlib.decompressobj().decompress(packed, _MAX_PROFILE_BYTES)
    gamma = int.from_bytes(chunks.get(b"gAMA", b""), "big") / 100_000
    if b"sRGB" in chunks or abs(gamma - 1 / 2.2) < 0.001:  # how sRGB is commonly written
        return space_to_profile(SRGB)
    if gamma > 0.1:
        return space_to_profile(SRGB.with_curve(PowerCurve(1 / gamma), "PNG gamma"))
    return None


def write_png(stream: BinaryIO, pixels: Array, profile: bytes, exif: bytes, stamp: bytes) -> None:
    data = memoryview(imagecodecs.png_encode(np.ascontiguousarray(pixels), 1, **_FAST))
    stream.write(data[:_HEADER_END])
    packed_profile = b"iCCP" + b"ICC profile\0\0" + zlib.compress(profile)
    for chunk in (_STAMP_CHUNK + stamp, packed_profile, b"eXIf" + exif):
        stream.write(struct.pack(">I", len(chunk) - 4) + chunk)
        stream.write(struct.pack(">I", zlib.crc32(chunk)))
    stream.write(data[_HEADER_END:])
