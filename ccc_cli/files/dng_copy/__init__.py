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
from ..metadata.directories import BYTE, RATIONAL, SRATIONAL, Directory, Structure
from ..origin import Origin
from ..raw.dng_tags import DngTag
from .entries import DAMAGED, EntryLayout, StoredEntry

_SUB_DIRECTORIES, _XMP = 330, 700
_AS_SHOT_TAGS = {DngTag.AS_SHOT_NEUTRAL: "AsShotNeutral", DngTag.AS_SHOT_WHITE_XY: "AsShotWhiteXY"}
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
        tiff = Structure(original)
        layout, first = EntryLayout(tiff), tiff.first()
        listed = layout.entries_at(tiff.first_offset) if tiff.first_offset else []
        if DngTag.DNG_VERSION not in first.entries:
            raise CccError("it is not a DNG")
        others = dict(_other_directories(tiff, first))
        earlier = first.data(_XMP)
        if _XMP in first.entries and len(earlier) < first.entries[_XMP].size:
            raise CccError(DAMAGED)
        xmp = xmp_for_copy(earlier, _as_shot_tags([*others.values(), first]))
        # The tag belongs in the first directory, but readers take it from wherever it stands.
        misplaced = [
            layout.position(offset, index)
            for offset, directory in others.items()
            if directory.entries.keys() & _AS_SHOT_TAGS
            for index, entry in enumerate(layout.entries_at(offset))
            if entry.code in _AS_SHOT_TAGS
        ]
        original.seek(0)
        shutil.copyfileobj(original, stream, 2**20)
        size = original.tell()
        _blank_stamps(stream, tiff, size)

    def append(content: bytes) -> bytes:
        """Returns its offset, packed. Offsets must be even."""
        offset = stream.tell() + stream.write(bytes(stream.tell() % 2))
        stream.write(content)
        return layout.pack_offset(offset)

    stream.seek(size)
    neutral_at = append(_pack_neutral(illuminant, tiff.order))
    neutral = StoredEntry(DngTag.AS_SHOT_NEUTRAL, RATIONAL, 3, neutral_at)
    entries = [entry for entry in listed if entry.code not in (_XMP, *_AS_SHOT_TAGS)]
    entries += [neutral, StoredEntry(_XMP, BYTE, len(xmp), append(xmp))]
    entries.sort(key=lambda entry: entry.code)
    patches = {layout.pointer_at: append(layout.pack_directory(entries, first.next_offset))}
    stream.write(_STAMP_START + stamp + _STAMP_END)
    patches |= dict.fromkeys(misplaced, layout.pack_entry(neutral))
    end = stream.tell()
    for offset, content in patches.items():
        stream.seek(offset)
        stream.write(content)
    stream.seek(end)


def _other_directories(tiff: Structure, first: Directory) -> Iterator[tuple[int, Directory]]:
    """The directories below and after the first, with their offsets."""
    seen, pending = {0, tiff.first_offset}, [first]
    while pending and len(seen) < _MOST_DIRECTORIES:
        parent = pending.pop()
        below = (each for each in parent.numbers(_SUB_DIRECTORIES) if isinstance(each, int))
        for offset in sorted({parent.next_offset, *below} - seen)[:_MOST_DIRECTORIES]:
            seen.add(offset)
            pending.append(Directory(tiff, offset))
            yield offset, pending[-1]


def _as_shot_tags(directories: list[Directory]) -> dict[str, str]:
    """The white balance tags as exact fractions, by name. A later directory wins."""
    return {
        name: " ".join(_as_ratios(directory, code))
        for directory in directories
        for code, name in _AS_SHOT_TAGS.items()
        if directory.data(code)
    }


def _as_ratios(directory: Directory, code: int) -> Iterator[str]:
    """One that is no number, such as 1/0, counts as zero."""
    numbers = directory.numbers(code)
    step = 2 if directory.entries[code].kind in (RATIONAL, SRATIONAL) else 1
    for at in range(0, len(numbers), step):
        value = Fraction(0)
        with contextlib.suppress(ArithmeticError, ValueError):
            value = Fraction(numbers[at]) / (Fraction(numbers[at + 1]) if step == 2 else 1)
        yield "{}/{}".format(*value.limit_denominator(2**32 - 1).as_integer_ratio())


def _pack_neutral(illuminant: Array, order: str) -> bytes:
    """With green at 1, as cameras write it."""
    numerators = [round(value * _DENOMINATOR) for value in illuminant / illuminant[1]]
    if not 0 < min(numerators) <= max(numerators) < 2**31:
        raise CccError("its light is beyond what a DNG can state")
    return b"".join(struct.pack(order + "II", each, _DENOMINATOR) for each in numerators)


def _blank_stamps(stream: BinaryIO, tiff: Structure, size: int) -> None:
    start = max(0, size - _TAIL_BYTES)
    for found in _STAMP.finditer(tiff.read(start, size - start)):
        stream.seek(start + found.start())
        stream.write(bytes(len(found[0])))
