"""Read and write a TIFF's directories as they are stored, in either byte order, BigTIFF too.

tifffile can overwrite a tag, but neither add nor remove one. The metadata reader passes over
what is damaged or unknown, where a copy must keep every entry or fail.
"""

import os
import struct
from dataclasses import dataclass
from fractions import Fraction
from typing import BinaryIO

from ...base.errors import CccError
from ..metadata.directories import FORMATS

_ORDERS = {b"II": "<", b"MM": ">"}
_CLASSIC, _BIG = 42, 43


@dataclass(frozen=True)
class StoredEntry:
    code: int
    kind: int
    count: int
    field: bytes  # the value if it fits, else its offset


@dataclass(frozen=True)
class StoredDirectory:
    offset: int
    listed: list[StoredEntry]  # in the file's order
    next_offset: int

    @property
    def entries(self) -> dict[int, StoredEntry]:
        return {entry.code: entry for entry in self.listed}


class TiffReader:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.size = stream.seek(0, os.SEEK_END)
        header = self.read(0, 16)
        self.order = _ORDERS.get(header[:2], "")
        version = self.order and struct.unpack_from(self.order + "H", header, 2)[0]
        if version not in (_CLASSIC, _BIG):
            raise CccError("it is not a DNG")
        self._offset = struct.Struct(self.order + ("Q" if version == _BIG else "I"))
        self._count = struct.Struct(self.order + ("Q" if version == _BIG else "H"))
        self._entry = struct.Struct(self.order + ("HHQ8s" if version == _BIG else "HHI4s"))
        self.pointer_at = self._offset.size  # where the header points to the first directory
        self.first_offset: int = self._offset.unpack_from(header, self.pointer_at)[0]

    def read(self, offset: int, length: int) -> bytes:
        if offset + length > self.size:
            raise CccError("its tags are damaged, or the file is cut short")
        self._stream.seek(offset)
        return self._stream.read(length)

    def directory(self, offset: int) -> StoredDirectory:
        (count,) = self._count.unpack(self.read(offset, self._count.size))
        table = self.read(offset + self._count.size, count * self._entry.size)
        pointer = self.read(self.entry_offset(offset, count), self._offset.size)
        entries = [StoredEntry(*fields) for fields in self._entry.iter_unpack(table)]
        return StoredDirectory(offset, entries, self._offset.unpack(pointer)[0])

    def entry_offset(self, directory_offset: int, index: int) -> int:
        return directory_offset + self._count.size + index * self._entry.size

    def value(self, entry: StoredEntry) -> bytes:
        length = entry.count * struct.calcsize(self.order + FORMATS.get(entry.kind, "B"))
        if length <= len(entry.field):
            return entry.field[:length]
        return self.read(self._offset.unpack(entry.field)[0], length)

    def numbers(self, entry: StoredEntry) -> list[Fraction]:
        """The values of a numeric tag. One that is no number, such as 1/0, counts as zero."""
        layout = self.order + FORMATS.get(entry.kind, "B")
        return [_fraction(*parts) for parts in struct.iter_unpack(layout, self.value(entry))]

    def pack_offset(self, offset: int) -> bytes:
        if offset >= 256**self._offset.size:
            raise CccError("its copy would be over the 4 GB that a DNG can hold")
        return self._offset.pack(offset)

    def pack_entry(self, entry: StoredEntry) -> bytes:
        return self._entry.pack(entry.code, entry.kind, entry.count, entry.field)

    def pack_directory(self, entries: list[StoredEntry], next_offset: int) -> bytes:
        table = b"".join(map(self.pack_entry, entries))
        return self._count.pack(len(entries)) + table + self._offset.pack(next_offset)


def _fraction(numerator: float, denominator: int = 1) -> Fraction:
    try:
        return Fraction(numerator) / denominator
    except (ArithmeticError, ValueError):
        return Fraction(0)
