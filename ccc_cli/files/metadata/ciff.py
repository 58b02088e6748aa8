"""The camera, lens and date in Canon's CRW files, whose container is CIFF."""

import struct
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import BinaryIO

from .maker_notes import canon_lens
from .tags import Tags

_MAKE_AND_MODEL, _CAPTURE_TIME, _ROTATION, _SETTINGS = 0x080A, 0x180E, 0x1810, 0x102D
_HEAP_KINDS = (0x28, 0x30)
_MAX_DEPTH = 3
_MAX_PROPERTY_BYTES = 1 << 20
_ORIENTATIONS = {90: 6, 180: 3, 270: 8}


def ciff_tags(stream: BinaryIO, size: int) -> tuple[Tags, int]:
    """Tags by their EXIF names, and the orientation."""
    stream.seek(0)
    order = ">" if stream.read(2) == b"MM" else "<"
    (start,) = struct.unpack(order + "I", stream.read(4))
    records = dict(_records(stream, order, start, size, 0))
    make, model, *_ = (records.get(_MAKE_AND_MODEL, b"") + b"\0").decode("latin-1").split("\0")
    tags: Tags = {"Make": make.strip(), "Model": model.strip()}
    if seconds := struct.unpack_from(order + "I", records.get(_CAPTURE_TIME, bytes(4)))[0]:
        tags["DateTimeOriginal"] = f"{datetime.fromtimestamp(seconds, UTC):%Y:%m:%d %H:%M:%S}"
    (degrees,) = struct.unpack_from(order + "12xi", records.get(_ROTATION, bytes(16)))
    settings = records.get(_SETTINGS, b"")
    tags["LensModel"] = canon_lens(struct.unpack_from(f"{order}{len(settings) // 2}H", settings))
    stated = {name: value for name, value in tags.items() if value}
    return stated, _ORIENTATIONS.get(degrees % 360, 1)


def _records(
    stream: BinaryIO, order: str, start: int, end: int, depth: int
) -> Iterator[tuple[int, bytes]]:
    """A heap ends with the offset of its table."""
    stream.seek(end - 4)
    stream.seek(start + struct.unpack(order + "I", stream.read(4))[0])
    (count,) = struct.unpack(order + "H", stream.read(2))
    for code, size, offset in struct.iter_unpack(order + "HII", stream.read(10 * min(count, 64))):
        if size > _MAX_PROPERTY_BYTES or start + offset + size > end or size < 4:
            continue
        if code >> 8 in _HEAP_KINDS and depth < _MAX_DEPTH:
            yield from _records(stream, order, start + offset, start + offset + size, depth + 1)
        elif code in (_MAKE_AND_MODEL, _CAPTURE_TIME, _ROTATION, _SETTINGS):
            stream.seek(start + offset)
            yield code, stream.read(size)
