"""The least DNG that LibRaw opens, made in memory: rawpy has no other way to hand it anything."""

import struct

import numpy as np

from ...base.arrays import Array
from ...base.sampling import Shape
from ..metadata.directories import ASCII, BYTE, LONG, SHORT, SRATIONAL
from .dng_tags import MOSAIC, DngTag

_HEADER_BYTES = 1024
_LONGEST_NAME = 63
_D65 = 21


def bare_dng(
    shape: Shape, pattern: Array, make: str, model: str, matrix: Array | None = None
) -> tuple[bytearray, Array]:
    """A file, and its uint16 mosaic to fill in."""
    height, width = shape
    size = 2 * height * width
    longs = {256: width, 257: height, 273: _HEADER_BYTES, 278: height, 279: size}
    shorts = {258: [16], 259: [1], 262: [MOSAIC], 277: [1], DngTag.CFA_SHAPE: list(pattern.shape)}
    tags = {code: (LONG, 1, struct.pack("<I", value)) for code, value in longs.items()}
    tags |= {code: (SHORT, len(v), np.array(v, "<u2").tobytes()) for code, v in shorts.items()}
    for code, name in ((271, make), (272, model)):
        text = name.encode("ascii", "replace")[:_LONGEST_NAME] + b"\0"
        tags[code] = (ASCII, len(text), text)
    tags[DngTag.CFA_PATTERN] = (BYTE, pattern.size, pattern.astype(np.uint8).tobytes())
    tags[DngTag.DNG_VERSION] = (BYTE, 4, bytes([1, 4, 0, 0]))
    if matrix is not None:
        fractions = np.stack([matrix.ravel() / np.abs(matrix).max(), np.ones(9)], axis=1) * 10_000
        tags[DngTag.COLOR_MATRIX_1] = (SRATIONAL, 9, np.rint(fractions).astype("<i4").tobytes())
        tags[DngTag.ILLUMINANT_1] = (SHORT, 1, struct.pack("<H", _D65))

    entries, values = b"II*\0" + struct.pack("<IH", 8, len(tags)), b""
    values_start = len(entries) + 12 * len(tags) + 4
    for code, (kind, count, data) in sorted(tags.items()):
        if len(data) > 4:
            data, values = struct.pack("<I", values_start + len(values)), values + data
        entries += struct.pack("<HHI4s", code, kind, count, data)
    file = bytearray(_HEADER_BYTES + size)
    file[: values_start + len(values)] = entries + bytes(4) + values
    return file, np.frombuffer(file, "<u2", offset=_HEADER_BYTES).reshape(shape)
