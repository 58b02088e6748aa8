"""Read the directories of a TIFF structure, one entry at a time.

tifffile reads pixels well, but gives up on a directory that has one bad entry, and decodes text
that has to be copied as it is. Importing it would also slow every JPEG.
"""

import io
import struct
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ...base.errors import CccError

BYTE, ASCII, SHORT, LONG, RATIONAL = 1, 2, 3, 4, 5
UNDEFINED, SRATIONAL, DOUBLE, LONG8 = 7, 10, 12, 16
# For each type of TIFF 6.0 and BigTIFF, the `struct` format of one value.
FORMATS = {
    BYTE: "B",
    ASCII: "B",
    SHORT: "H",
    LONG: "I",
    RATIONAL: "II",
    6: "b",
    UNDEFINED: "B",
    8: "h",
    9: "i",
    SRATIONAL: "ii",
    11: "f",
    DOUBLE: "d",
    13: "I",
    LONG8: "Q",
    17: "q",
    18: "Q",
}
EXIF_POINTER, GPS_POINTER, INTEROP_POINTER = 0x8769, 0x8825, 0xA005
_MAX_ENTRIES = 4096
_MAX_VALUE_BYTES = 1 << 26


class Entry(NamedTuple):
    kind: int
    size: int  # in bytes
    position: int  # of the value in the stream


class Directory:
    """One directory. Whatever is damaged in it reads as absent."""

    def __init__(self, structure: "Structure", offset: int) -> None:
        self.structure = structure
        self.entries: dict[int, Entry] = {}
        self.stored: dict[int, bytes] = {}  # every entry as it stands, of unknown types too
        field = struct.calcsize(structure.offset_format)
        count_size = 2 if field == 4 else 8
        count = structure.integer(structure.read(structure.start + offset, count_size))
        layout = struct.Struct(f"{structure.order}HH2{structure.offset_format}")
        position = structure.start + offset + count_size
        table = structure.read(position, min(count, _MAX_ENTRIES) * layout.size) if offset else b""
        self.next_offset = (
            structure.integer(structure.read(position + len(table), field)) if table else 0
        )
        self.span = (
            range(position - count_size, position + len(table) + field) if table else range(0)
        )
        for at in range(0, len(table) - layout.size + 1, layout.size):
            code, kind, values, pointer = layout.unpack_from(table, at)
            self.stored.setdefault(code, table[at : at + layout.size])
            if kind in FORMATS:
                size = values * struct.calcsize("=" + FORMATS[kind])
                inline = position + at + layout.size - field
                where = inline if size <= field else structure.start + pointer
                self.entries.setdefault(code, Entry(kind, size, where))

    def data(self, code: int) -> bytes:
        """A value's bytes as they are stored."""
        if (entry := self.entries.get(code)) is None or entry.size > _MAX_VALUE_BYTES:
            return b""
        data = self.structure.read(entry.position, entry.size)
        return data if len(data) == entry.size else b""

    def leading(self, code: int, most: int) -> bytes:
        """The first bytes of a value that may be huge."""
        entry = self.entries.get(code)
        return self.structure.read(entry.position, min(entry.size, most)) if entry else b""

    def numbers(self, code: int) -> tuple[float, ...]:
        """A value's numbers; a rational is two of them."""
        if not (data := self.data(code)):
            return ()
        letter = FORMATS[self.entries[code].kind][0]
        count = len(data) // struct.calcsize("=" + letter)
        return struct.unpack(f"{self.structure.order}{count}{letter}", data)

    def integer(self, code: int) -> int:
        """A value's first number, or 0."""
        first = next(iter(self.numbers(code)), 0)
        return first if isinstance(first, int) else 0

    def child(self, code: int) -> "Directory":
        return Directory(self.structure, self.integer(code))


class Structure:
    """A TIFF header at `start` in a stream. Its version is not checked: makers use their own."""

    def __init__(self, stream: BinaryIO, start: int = 0) -> None:
        self._stream, self.start = stream, start
        self._end = stream.seek(0, io.SEEK_END)
        header = self.read(start, 16)
        self.order = ">" if header[:2] == b"MM" else "<"
        is_big = self.integer(header[2:4]) == 43
        self.offset_format = "Q" if is_big else "I"
        offset = self.integer(header[8:16] if is_big else header[4:8])
        self.first_offset = offset if header[:2] in (b"II", b"MM") else 0

    def read(self, position: int, size: int) -> bytes:
        if not 0 <= position < self._end:
            return b""
        self._stream.seek(position)
        return self._stream.read(min(size, self._end - position))

    def integer(self, data: bytes) -> int:
        return int.from_bytes(data, "big" if self.order == ">" else "little")

    def first(self) -> Directory:
        return Directory(self, self.first_offset)

    def inner(self, start: int) -> "Structure":
        """Another in the same stream, such as a maker note that counts offsets from itself."""
        return Structure(self._stream, start)


def first_directory(block: bytes) -> Directory:
    """Of the small TIFF that JPEG, PNG and HEIC files embed."""
    return Structure(io.BytesIO(block.removeprefix(b"Exif\0\0"))).first()


def refuse_loop(path: Path) -> None:
    """tifffile follows a long one for ever."""
    with open(path, "rb") as stream:
        structure, seen = Structure(stream), set[int]()
        offset = structure.first_offset
        while offset and offset not in seen:
            seen.add(offset)
            offset = Directory(structure, offset).next_offset
    if offset:
        raise CccError("the file is damaged: its list of pages runs in a loop")
