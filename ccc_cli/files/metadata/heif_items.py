"""The items of a HEIC: its coded pictures, its EXIF and its XMP (ISO 14496-12, 8.11)."""

import io
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from .boxes import boxes

_MOST_META_BYTES = 1 << 24


class Item(NamedTuple):
    kind: bytes  # such as hvc1, Exif or mime
    spans: list[tuple[int, int]]  # offsets and lengths in the file


def heif_items(stream: BinaryIO) -> list[Item]:
    """Those that lie in the file itself, in the order of their numbers."""
    for kind, start, end in boxes(stream, 0, stream.seek(0, io.SEEK_END)):
        if kind == b"meta":
            stream.seek(start)
            meta = stream.read(min(end - start, _MOST_META_BYTES))
            parts = {name: meta[a:b] for name, a, b in boxes(io.BytesIO(meta), 4, len(meta))}
            kinds = dict(_kinds(parts.get(b"iinf", b"")))
            places = sorted(_places(io.BytesIO(parts.get(b"iloc", b""))))
            return [Item(kinds.get(number, b""), spans) for number, spans in places]
    return []


def _kinds(info: bytes) -> Iterator[tuple[int, bytes]]:
    for _, start, end in boxes(io.BytesIO(info), 8 if any(info[:1]) else 6, len(info)):
        entry = info[start:end]
        after_number = 8 if entry[:1] == b"\3" else 6
        yield int.from_bytes(entry[4:after_number]), entry[after_number + 2 : after_number + 6]


def _places(table: BinaryIO) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    def take(size: int) -> int:
        if len(data := table.read(size)) < size:
            raise ValueError("the table of items is cut short")
        return int.from_bytes(data)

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
