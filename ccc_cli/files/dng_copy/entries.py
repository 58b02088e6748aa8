"""A directory's entries as they are stored, to be written again.

The metadata reader passes over what is damaged or unknown, where a copy must keep every entry or
fail. tifffile can overwrite a tag, but neither add nor remove one.
"""

import struct
from typing import NamedTuple

from ...base.errors import CccError
from ..metadata.directories import Structure

DAMAGED = "its tags are damaged, or the file is cut short"


class StoredEntry(NamedTuple):
    code: int
    kind: int
    length: int  # how many values it has
    field: bytes  # the value if it fits, else its offset


class EntryLayout:
    def __init__(self, tiff: Structure) -> None:
        self._tiff, order, offset = tiff, tiff.order, tiff.offset_format
        self._offset = struct.Struct(order + offset)
        self._count = struct.Struct(order + ("H" if offset == "I" else offset))
        self._entry = struct.Struct(f"{order}HH{offset}{self._offset.size}s")
        self.pointer_at = self._offset.size  # where the header points to the first directory

    def entries_at(self, offset: int) -> list[StoredEntry]:
        count = self._tiff.integer(self._tiff.read(offset, self._count.size))
        if not self._tiff.read(self.position(offset, count) + self._offset.size - 1, 1):
            raise CccError(DAMAGED)
        table = self._tiff.read(self.position(offset, 0), count * self._entry.size)
        return [StoredEntry(*fields) for fields in self._entry.iter_unpack(table)]

    def position(self, directory_offset: int, index: int) -> int:
        return directory_offset + self._count.size + index * self._entry.size

    def pack_offset(self, offset: int) -> bytes:
        if offset >= 256**self._offset.size:
            raise CccError("its copy would be over the 4 GB that a DNG can hold")
        return self._offset.pack(offset)

    def pack_entry(self, entry: StoredEntry) -> bytes:
        return self._entry.pack(*entry)

    def pack_directory(self, entries: list[StoredEntry], next_offset: int) -> bytes:
        table = b"".join(map(self.pack_entry, entries))
        return self._count.pack(len(entries)) + table + self._offset.pack(next_offset)
