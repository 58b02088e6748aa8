"""Write tags into a TIFF, or into the small TIFF that JPEG and PNG files embed.

tifffile writes no EXIF or GPS directory, so they are appended here without touching the pixels.
"""

import io
import struct
from collections.abc import Mapping
from typing import BinaryIO

from .directories import ASCII, EXIF_POINTER, FORMATS, GPS_POINTER, LONG, LONG8
from .tags import OWN_TAGS, TAGS, Value

_POINTERS = {"exif": EXIF_POINTER, "gps": GPS_POINTER}


def pack_value(kind: int, value: Value) -> tuple[int, bytes]:
    """A value's count and little-endian bytes. Raises `struct.error` if it does not fit."""
    if isinstance(value, str) != (kind == ASCII):
        raise struct.error("the value is of another type")
    if isinstance(value, str):
        value = value.encode("utf-8", "surrogateescape") + b"\0"
    elif isinstance(value, tuple):
        value = struct.pack(f"<{len(value)}{FORMATS[kind][0]}", *value)
    size = struct.calcsize("<" + FORMATS[kind])
    data = value + bytes(-len(value) % size)
    return len(data) // size, data


class _Appender:
    """Appends directories to a little-endian TIFF or BigTIFF stream."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        stream.seek(2)
        big = stream.read(1) == b"+"
        self.offset = struct.Struct("<Q" if big else "<I")
        self.count = struct.Struct("<Q" if big else "<H")
        self.pointer_kind = LONG8 if big else LONG

    def first_page(self) -> tuple[dict[int, bytes], bytes]:
        """Its entries by code, and the packed offset of the next page."""
        self.stream.seek(self.offset.size)
        self.stream.seek(self.offset.unpack(self.stream.read(self.offset.size))[0])
        (count,) = self.count.unpack(self.stream.read(self.count.size))
        entries = [self.stream.read(4 + 2 * self.offset.size) for _ in range(count)]
        by_code = {int.from_bytes(entry[:2], "little"): entry for entry in entries}
        return by_code, self.stream.read(self.offset.size)

    def append(self, data: bytes) -> bytes:
        """Write at the next even offset, and return that offset packed."""
        end = self.stream.seek(0, io.SEEK_END)
        self.stream.write(bytes(end % 2) + data)
        return self.offset.pack(end + end % 2)

    def entry(self, code: int, kind: int, count: int, data: bytes) -> bytes:
        size = self.offset.size
        field = data.ljust(size, b"\0") if len(data) <= size else self.append(data)
        return struct.pack("<HH", code, kind) + self.offset.pack(count) + field

    def directory(self, entries: dict[int, bytes], following: bytes = b"") -> bytes:
        body = b"".join(entries[code] for code in sorted(entries))
        link = following or self.offset.pack(0)
        return self.append(self.count.pack(len(entries)) + body + link)


def append_tags(stream: BinaryIO, tags: Mapping[str, Value]) -> None:
    """Add tags to the first page of a little-endian TIFF."""
    tiff = _Appender(stream)
    first, following = tiff.first_page()
    directories = {"image": first}
    for name, value in tags.items():
        directory, code, kind, _ = TAGS.get(name) or OWN_TAGS[name]
        entry = tiff.entry(code, kind, *pack_value(kind, value))
        directories.setdefault(directory, {})[code] = entry
    del directories["image"]
    for directory, entries in directories.items():
        code = _POINTERS[directory]
        first[code] = tiff.entry(code, tiff.pointer_kind, 1, tiff.directory(entries))
    offset = tiff.directory(first, following)
    stream.seek(tiff.offset.size)
    stream.write(offset)


def exif_block(tags: Mapping[str, Value]) -> bytes:
    stream = io.BytesIO(b"II*\0" + struct.pack("<IHI", 8, 0, 0))
    append_tags(stream, tags)
    return stream.getvalue()
