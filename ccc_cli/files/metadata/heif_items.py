"""The items of a HEIC: its coded pictures, its EXIF and its XMP (ISO 14496-12, 8.11)."""

import io
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO, NamedTuple

from .boxes import boxes

_MOST_META_BYTES = 1 << 24
# What each of EXIF's orientations becomes: turned anticlockwise, upside down, and left to right.
_AFTER_QUARTER_TURN = (8, 5, 6, 7, 4, 1, 2, 3)
_AFTER_MIRRORING = ((4, 3, 2, 1, 8, 7, 6, 5), (2, 1, 4, 3, 6, 5, 8, 7))


class Item(NamedTuple):
    kind: bytes  # such as hvc1, Exif or mime
    spans: list[tuple[int, int]]  # offsets and lengths in the file


def heif_items(stream: BinaryIO) -> list[Item]:
    """Those that lie in the file itself, in the order of their numbers."""
    if (parts := _description(stream)) is None:
        return []
    kinds = dict(_kinds(parts.get(b"iinf", b"")))
    places = sorted(_places(io.BytesIO(parts.get(b"iloc", b""))))
    return [Item(kinds.get(number, b""), spans) for number, spans in places]


def item_kinds(stream: BinaryIO) -> set[bytes]:
    return {kind for _, kind in _kinds((_description(stream) or {}).get(b"iinf", b""))}


def heif_orientation(stream: BinaryIO) -> int:
    """EXIF's number for how a decoder turns the main picture (ISO 23008-12, 6.5.10 and 6.5.12)."""
    parts, orientation = _description(stream) or {}, 1
    for kind, body in _properties(parts.get(b"iprp", b""), int.from_bytes(parts[b"pitm"][4:])):
        if kind == b"irot":
            for _ in range(body[0] & 3):
                orientation = _AFTER_QUARTER_TURN[orientation - 1]
        elif kind == b"imir":
            orientation = _AFTER_MIRRORING[body[0] & 1][orientation - 1]
    return orientation


def _description(stream: BinaryIO) -> dict[bytes, bytes] | None:
    for kind, start, end in boxes(stream, 0, stream.seek(0, io.SEEK_END)):
        if kind == b"meta":
            stream.seek(start)
            return dict(_inner(stream.read(min(end - start, _MOST_META_BYTES)), 4))
    return None


def _inner(data: bytes, start: int = 0) -> list[tuple[bytes, bytes]]:
    return [(kind, data[a:b]) for kind, a, b in boxes(io.BytesIO(data), start, len(data))]


def _take(table: BinaryIO, size: int) -> int:
    if len(data := table.read(size)) < size:
        raise ValueError("the table of items is cut short")
    return int.from_bytes(data)


def _properties(box: bytes, item: int) -> Iterator[tuple[bytes, bytes]]:
    parts = dict(_inner(box))
    listed, take = _inner(parts[b"ipco"]), partial(_take, io.BytesIO(parts[b"ipma"]))
    version, index_size = take(1), 1 + take(3) % 2
    for _ in range(take(4)):
        is_wanted = take(4 if version else 2) == item
        for _ in range(take(1)):
            index = take(index_size) % 2 ** (8 * index_size - 1)  # less the bit for "essential"
            if is_wanted and index:
                yield listed[index - 1]


def _kinds(info: bytes) -> Iterator[tuple[int, bytes]]:
    for _, entry in _inner(info, 8 if any(info[:1]) else 6):
        after_number = 8 if entry[:1] == b"\3" else 6
        yield int.from_bytes(entry[4:after_number]), entry[after_number + 2 : after_number + 6]


def _places(table: BinaryIO) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    take = partial(_take, table)
    version = take(4) >> 24
    (offset_size, length_size), (base_size, index_size) = divmod(take(1), 16), divmod(take(1), 16)
    number_size = 4 if version == 2 else 2
    for _ in range(take(number_size) if length_size else 0):
        number, is_elsewhere = take(number_size), take(4 if version else 2)
        base, spans = take(base_size), []
        for _ in range(take(2)):
            take(index_size if version else 0)
            spans.append((base + take(offset_size), take(length_size)))
        if not is_elsewhere:
            yield number, spans
