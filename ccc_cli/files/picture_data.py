"""Find the bytes that hold a file's picture, apart from all that describes it.

Stamps store a digest of them, so what is found here must never change for a given file.
"""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO

from .metadata.boxes import TO_SAMPLE_TABLES, boxes, nested_boxes
from .metadata.directories import Directory, Structure
from .metadata.heif_items import heif_items
from .metadata.segments import START_OF_SCAN

Span = tuple[int, int]  # an offset and a length

_NEW_SUBFILE_TYPE, _SUBDIRECTORIES, _PANASONIC_RAW = 254, 330, 280
_OFFSETS_AND_COUNTS = ((324, 325), (273, 279))  # of tiles, and of strips
_MOST_PARTS = 4096  # directories, segments or items
_BLOCK_BYTES = 2**20
_RAF_DATA = 100  # where its header states the sensor data's offset and length
_CIFF_RAW = 0x2005


def picture_spans(stream: BinaryIO) -> list[Span]:
    """Empty if the format is not known here, or the file is damaged."""
    size = stream.seek(0, os.SEEK_END)
    magic = _read(stream, 0, 16)
    try:
        spans = [span for span in _spans(stream, magic, size) if span[1] > 0]
    except (struct.error, ValueError, IndexError, OverflowError):
        return []
    is_sound = all(0 <= start <= size - length for start, length in spans)
    total = sum(length for _, length in spans)
    # In an old maker's format, all that is found may be a thumbnail.
    is_enough = total > _BLOCK_BYTES or total * 20 > size or size < _BLOCK_BYTES
    return spans if is_sound and is_enough and total <= size else []


def _spans(stream: BinaryIO, magic: bytes, size: int) -> Iterator[Span]:
    if magic.startswith(b"\xff\xd8"):
        yield from _jpeg(stream)
    elif magic.startswith(b"\x89PNG"):
        yield from _png(stream, size)
    elif magic.startswith(b"FUJIFILM"):
        yield struct.unpack(">II", _read(stream, _RAF_DATA, 8))
    elif magic.startswith(b"\0MRM"):  # Minolta: one block of tags, then the data
        start = 8 + int.from_bytes(magic[4:8])
        yield start, size - start
    elif magic[6:14] == b"HEAPCCDR":
        yield from _ciff(stream, int.from_bytes(magic[2:6], "little"), size)
    elif magic[4:12] == b"ftypcrx ":
        yield from (_first_sample(stream, each) for each in nested_boxes(stream, *TO_SAMPLE_TABLES))
    elif magic[4:8] == b"ftyp":
        yield from (s for item in heif_items(stream) if item.kind == b"hvc1" for s in item.spans)
    elif magic[:2] in (b"II", b"MM"):
        yield from _tiff(Structure(stream), size)


def _read(stream: BinaryIO, position: int, length: int) -> bytes:
    stream.seek(position)
    return stream.read(length)


def _jpeg(stream: BinaryIO) -> Iterator[Span]:
    """The tables and the scans, without what follows them: editors add to that, or drop it."""
    at = 2
    for _ in range(_MOST_PARTS):
        lead, marker, length = struct.unpack(">BBH", _read(stream, at, 4))
        if lead != 0xFF:
            break
        if marker == START_OF_SCAN:
            yield at, _end_of_image(stream, at) - at
            return
        if marker < 0xE0:
            yield at, 2 + length
        at += 1 if marker == 0xFF else 2 + length
    raise ValueError("no scan")


def _end_of_image(stream: BinaryIO, at: int) -> int:
    while len(block := _read(stream, at, _BLOCK_BYTES)) > 1:
        if (found := block.find(b"\xff\xd9")) >= 0:
            return at + found
        at += len(block) - 1
    return at


def _png(stream: BinaryIO, size: int) -> Iterator[Span]:
    at = 8
    while at + 12 <= size:
        length, kind = struct.unpack(">I4s", _read(stream, at, 8))
        if not kind.isalpha() or kind == b"IEND":
            return
        if kind in (b"IHDR", b"PLTE", b"IDAT"):
            yield at + 8, length
        at += 12 + length


def _ciff(stream: BinaryIO, heap: int, size: int) -> Iterator[Span]:
    table = heap + int.from_bytes(_read(stream, size - 4, 4), "little")
    count = int.from_bytes(_read(stream, table, 2), "little")
    for kind, length, offset in struct.iter_unpack("<HII", stream.read(10 * count)):
        if kind == _CIFF_RAW:
            yield heap + offset, length


def _first_sample(stream: BinaryIO, table: tuple[int, int]) -> Span:
    offset = length = 0
    for kind, first, _ in boxes(stream, *table):
        if kind == b"co64":
            offset = int.from_bytes(_read(stream, first + 8, 8))
        elif kind == b"stsz":
            common, _, own = struct.unpack(">III", _read(stream, first + 4, 12))
            length = common or own
    return offset, length


def _tiff(structure: Structure, size: int) -> Iterator[Span]:
    """All but the previews, which editors renew."""
    first = structure.first()
    if start := first.integer(_PANASONIC_RAW) if structure.read(2, 2) == b"U\0" else 0:
        yield start, size - start
        return
    for directory in _directories(first):
        if not directory.integer(_NEW_SUBFILE_TYPE) & 1:
            offsets, counts = next(
                (pair for pair in _OFFSETS_AND_COUNTS if pair[0] in directory.entries), (0, 0)
            )
            spans = zip(directory.numbers(offsets), directory.numbers(counts), strict=True)
            yield from ((int(start), int(length)) for start, length in spans)


def _directories(first: Directory) -> Iterator[Directory]:
    structure, seen = first.structure, set[int]()
    waiting = [structure.first_offset]
    while waiting and len(seen) < _MOST_PARTS:
        if (offset := waiting.pop()) and offset not in seen:
            seen.add(offset)
            yield (directory := Directory(structure, offset))
            waiting += [directory.next_offset, *map(int, directory.numbers(_SUBDIRECTORIES))]
