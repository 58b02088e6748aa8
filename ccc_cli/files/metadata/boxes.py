"""The boxes that HEIC and CR3 files are made of (ISO 14496-12)."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

TO_SAMPLE_TABLES = (b"moov", b"trak", b"mdia", b"minf", b"stbl")  # one for each track
_HEIC_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"mif2", b"msf1"}


def is_heic(magic: bytes) -> bool:
    """From a file's first 64 bytes. AVIF shares the container, and lists itself as a brand."""
    return magic[4:8] == b"ftyp" and magic[8:12] in _HEIC_BRANDS and b"avif" not in magic


def boxes(stream: BinaryIO, start: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """Each box's type, and where its content starts and ends. A `uuid` box's type is its UUID."""
    while start + 8 <= end:
        stream.seek(start)
        size, kind = struct.unpack(">I4s", stream.read(8).ljust(8, b"\0"))
        if size == 1:
            size = int.from_bytes(stream.read(8), "big")
        if kind == b"uuid":
            kind = stream.read(16)
        content, stop = stream.tell(), start + size if size else end
        if stop < content:
            return
        yield kind, content, stop
        start = stop


def nested_boxes(stream: BinaryIO, *path: bytes) -> list[tuple[int, int]]:
    """Where the content starts and ends of each box that these types lead to, from the top."""
    spans = [(0, stream.seek(0, io.SEEK_END))]
    for wanted in path:
        spans = [(a, b) for span in spans for kind, a, b in boxes(stream, *span) if kind == wanted]
    return spans
