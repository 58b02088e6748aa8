"""Encode JPEG."""

import struct
from typing import BinaryIO

import imagecodecs
import numpy as np

from ...core.arrays import Array
from ...core.errors import CccError

_MAX_SIDE = 65500
_PROFILE_PIECE = 65519


def write_jpeg(
    stream: BinaryIO, pixels: Array, profile: bytes, exif: bytes, quality: int, stamp: bytes
) -> None:
    if max(pixels.shape) > _MAX_SIDE:
        raise CccError(f"a JPEG holds at most {_MAX_SIDE} pixels a side; use --type tiff")
    subsampling = "444" if quality >= 90 else "420"
    data = imagecodecs.jpeg8_encode(np.ascontiguousarray(pixels), quality, subsampling=subsampling)
    jfif_end = 4 + int.from_bytes(data[4:6], "big")
    pieces = [profile[i : i + _PROFILE_PIECE] for i in range(0, len(profile), _PROFILE_PIECE)]
    stream.write(data[:jfif_end] + _segment(0xE1, b"Exif\0\0" + exif) + _segment(0xEF, stamp))
    for number, piece in enumerate(pieces, start=1):
        stream.write(_segment(0xE2, b"ICC_PROFILE\0" + bytes([number, len(pieces)]) + piece))
    stream.write(data[jfif_end:])


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body
