"""Find out whose file holds a name, before anything is written there."""

import os
import re
import stat
import struct
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import BinaryIO

from ..files.metadata.read import SOFTWARE
from ..files.metadata.segments import END, LAST_BYTES
from ..files.pictures import made_by_ccc
from .stamp import MARK, Stamp, find_stamp, read_ends

_TIFF_LAYOUTS = {b"II*\0": "<4xI", b"MM\0*": ">4xI", b"II+\0": "<8xQ", b"MM\0+": ">8xQ"}
# A directory at offset 8 that starts with the width. ccc supersedes it with one at the file's end.
_FIRST_DIRECTORY = slice(9, 18), b"\0\0\x01\x04\0\x01\0\0\0"
# Release 1.0's EXIF in a JPEG or PNG starts with an empty directory, and no later one does.
_UNSTAMPED_EXIF = re.compile(rb"(Exif\0\0|eXIf)II\*\0....\0{6}", re.DOTALL)
_COMPARED = slice(16, 4096)


class State(Enum):
    FOREIGN = auto()  # not ccc's, as far as can be told
    WHOLE = auto()  # as ccc wrote it
    EDITED = auto()  # written by ccc, then changed by someone else
    BROKEN = auto()  # empty, or ccc's and cut short


@dataclass(frozen=True)
class Occupant:
    state: State
    stamp: Stamp | None = None  # release 1.0 wrote none

    @property
    def can_be_presumed(self) -> bool:
        """Whether nothing in it would know its source again once the source's tags are edited."""
        return self.state is State.WHOLE and not (self.stamp and self.stamp.picture)


def occupant_of(path: Path, copy_of: Path | None = None) -> Occupant | None:
    """None if the name is free. `copy_of` is the file that a DNG there would be a copy of."""
    if not os.path.lexists(path):
        return None
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            return Occupant(State.FOREIGN)
        if not status.st_size:
            return Occupant(State.FOREIGN if path.is_symlink() else State.BROKEN)
        with open(path, "rb") as stream:
            return _inspect(path, stream, status.st_size, copy_of)
    except OSError:
        return Occupant(State.FOREIGN)


def _inspect(path: Path, stream: BinaryIO, size: int, copy_of: Path | None) -> Occupant:
    ends = read_ends(stream, with_tail=stream.read(4) in _TIFF_LAYOUTS)
    head = ends[0][0]
    is_dng = path.suffix.lower() == ".dng"
    if found := next(filter(None, (find_stamp(*end) for end in ends)), None):
        if found.is_intact(stream):
            return Occupant(State.WHOLE, found.stamp)
        is_cut = size <= found.size and _lacks_its_end(stream, head, size)
        return Occupant(State.BROKEN if is_cut else State.EDITED, found.stamp)
    is_cut = _lacks_its_end(stream, head, size)
    if is_dng:
        is_ours = is_cut and copy_of is not None and _starts_as_a_copy(head, copy_of)
        return Occupant(State.BROKEN if is_ours else State.FOREIGN)
    if is_cut and head.startswith(b"II*") and head[_FIRST_DIRECTORY[0]] == _FIRST_DIRECTORY[1]:
        return Occupant(State.BROKEN)  # release 1.0's tags were in the part that is gone
    if not (any(SOFTWARE.encode() in data for data, _ in ends) and made_by_ccc(path)):
        return Occupant(State.FOREIGN)
    is_unstamped = head[:4] in _TIFF_LAYOUTS or _UNSTAMPED_EXIF.search(head)
    if not is_unstamped or any(MARK in data for data, _ in ends):
        return Occupant(State.EDITED)  # an editor kept the tags and dropped the stamp
    return Occupant(State.BROKEN if is_cut else State.WHOLE)


def _lacks_its_end(stream: BinaryIO, head: bytes, size: int) -> bool:
    """Whether the file stops early, or ends in the zeros that a power cut leaves."""
    if layout := _TIFF_LAYOUTS.get(head[:4]):
        (directory,) = struct.unpack_from(layout, head.ljust(16, b"\0"))
        stream.seek(min(directory, size))
        entries = stream.read(2)
        count = int.from_bytes(entries, "little" if layout[0] == "<" else "big")
        return not any(entries + stream.read(6)) or directory + 12 * count + 6 > size
    stream.seek(max(0, size - 8))
    last = stream.read()
    if head.startswith(b"\x89PNG"):
        return not last.startswith(b"IEND")
    return not last.endswith(END) and LAST_BYTES + last[-4:].hex().encode() not in head


def _starts_as_a_copy(head: bytes, source: Path) -> bool:
    """A copy has the source's bytes, under a header that points past their end."""
    with open(source, "rb") as stream:
        original = stream.read(_COMPARED.stop)
    return head[:16] != original[:16] and head[_COMPARED] == original[_COMPARED]
