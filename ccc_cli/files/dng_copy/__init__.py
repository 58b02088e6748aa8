"""Copy a DNG with only its white balance changed.

Maker notes and other private data hold offsets into the file, so nothing moves: a new first
directory goes after the file's last byte, and the header points to it.
"""

import contextlib
import re
import shutil
import struct
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

from ...base.arrays import Array
from ...base.errors import CccError
from ..metadata.directories import BYTE, RATIONAL
from ..origin import Origin
from .directories import StoredDirectory, StoredEntry, TiffReader

_SUB_DIRECTORIES, _XMP, _DNG_VERSION = 330, 700, 50706
_NEUTRAL, _WHITE_XY = 50728, 50729
_AS_SHOT_TAGS = {_NEUTRAL: "AsShotNeutral", _WHITE_XY: "AsShotWhiteXY"}
_DENOMINATOR = 1_000_000
# The stamp is in no tag, since editors copy tags into the pictures that they export.
_STAMP_START, _STAMP_END = b"\0[ccc copy[", b"]ccc copy]\0"
_STAMP = re.compile(re.escape(_STAMP_START) + b"[^\0]*?" + re.escape(_STAMP_END))
_TAIL_BYTES = 2**20
_MOST_DIRECTORIES = 64


def write_dng_copy(
    stream: BinaryIO, source: Path, illuminant: Array, origin: Origin, stamp: bytes
) -> None:
    """Write to an empty stream a copy whose as-shot balance is `illuminant`, in the file's RGB."""
    from .embedded import xmp_for_copy

    if origin.four_color:
        raise CccError("DNG copies are not made for four-color sensors")
    with open(source, "rb") as original:
        tiff = TiffReader(original)
        first = tiff.directory(tiff.first_offset)
        if _DNG_VERSION not in first.entries:
            raise CccError("it is not a DNG")
        others = list(_other_directories(tiff, first))
        earlier = tiff.value(first.entries[_XMP]) if _XMP in first.entries else b""
        xmp = xmp_for_copy(earlier, _as_shot_tags(tiff, [*others, first]))
        original.seek(0)
        shutil.copyfileobj(original, stream, 2**20)
        _blank_stamps(stream, tiff)

    def append(content: bytes) -> bytes:
        """Returns its offset, packed. Offsets must be even."""
        offset = stream.tell() + stream.write(bytes(stream.tell() % 2))
        stream.write(content)
        return tiff.pack_offset(offset)

    stream.seek(tiff.size)
    neutral = StoredEntry(_NEUTRAL, RATIONAL, 3, append(_pack_neutral(illuminant, tiff.order)))
    entries = [entry for entry in first.listed if entry.code not in (_XMP, *_AS_SHOT_TAGS)]
    entries += [neutral, StoredEntry(_XMP, BYTE, len(xmp), append(xmp))]
    entries.sort(key=lambda entry: entry.code)
    patches = {tiff.pointer_at: append(tiff.pack_directory(entries, first.next_offset))}
    stream.write(_STAMP_START + stamp + _STAMP_END)
    # The tag belongs in the first directory, but readers take it from wherever it stands.
    for directory in others:
        for index, entry in enumerate(directory.listed):
            if entry.code in _AS_SHOT_TAGS:
                patches[tiff.entry_offset(directory.offset, index)] = tiff.pack_entry(neutral)
    end = stream.tell()
    for offset, content in patches.items():
        stream.seek(offset)
        stream.write(content)
    stream.seek(end)


def _other_directories(tiff: TiffReader, first: StoredDirectory) -> Iterator[StoredDirectory]:
    """The directories below and after the first, as far as they can be read."""
    seen, pending = {0, first.offset}, [first]
    while pending and len(seen) < _MOST_DIRECTORIES:
        parent = pending.pop()
        below = parent.entries.get(_SUB_DIRECTORIES)
        offsets = {parent.next_offset, *map(int, tiff.numbers(below) if below else ())}
        for offset in sorted(offsets - seen)[:_MOST_DIRECTORIES]:
            seen.add(offset)
            with contextlib.suppress(CccError):
                pending.append(tiff.directory(offset))
                yield pending[-1]


def _as_shot_tags(tiff: TiffReader, directories: list[StoredDirectory]) -> dict[str, str]:
    """The white balance tags as exact fractions, by name. A later directory wins."""
    found = {}
    for directory in directories:
        for code, name in _AS_SHOT_TAGS.items():
            with contextlib.suppress(KeyError, CccError):  # absent, or damaged
                found[name] = " ".join(map(_as_ratio, tiff.numbers(directory.entries[code])))
    return found


def _as_ratio(number: Fraction) -> str:
    return "{}/{}".format(*number.limit_denominator(2**32 - 1).as_integer_ratio())


def _pack_neutral(illuminant: Array, order: str) -> bytes:
    """With green at 1, as cameras write it."""
    numerators = [round(value * _DENOMINATOR) for value in illuminant / illuminant[1]]
    if not 0 < min(numerators) <= max(numerators) < 2**31:
        raise CccError("its light is beyond what a DNG can state")
    return b"".join(struct.pack(order + "II", each, _DENOMINATOR) for each in numerators)


def _blank_stamps(stream: BinaryIO, tiff: TiffReader) -> None:
    start = max(0, tiff.size - _TAIL_BYTES)
    for found in _STAMP.finditer(tiff.read(start, tiff.size - start)):
        stream.seek(start + found.start())
        stream.write(bytes(len(found[0])))
