"""Write tags into a TIFF, or into the small TIFF that JPEG and PNG files embed.

tifffile writes no EXIF or GPS directory, so they are appended here without touching the pixels.
"""

import io
import struct
from collections.abc import Iterator, Mapping
from typing import BinaryIO

from .directories import (
    ASCII,
    EXIF_POINTER,
    FORMATS,
    GPS_POINTER,
    INTEROP_POINTER,
    LONG,
    LONG8,
    Directory,
    Structure,
)
from .tags import OWN_TAGS, TAGS, Tag, Value

# Each directory's parent, and the entry there that points to it. Children come first.
_POINTERS = {
    "interop": ("exif", INTEROP_POINTER),
    "exif": ("image", EXIF_POINTER),
    "gps": ("image", GPS_POINTER),
}
_THUMBNAIL_PLACES = ((0x201, 0x202), (0x111, 0x117))  # offsets and lengths: a JPEG's, and strips'
_HEADER_BYTES = 8
_FREE, _TAKEN = b"\1", b"\0"


def pack_value(kind: int, value: Value, order: str = "<") -> tuple[int, bytes]:
    """A value's count and bytes. Raises `struct.error` if it does not fit."""
    if isinstance(value, str) != (kind == ASCII):
        raise struct.error("the value is of another type")
    if isinstance(value, str):
        value = value.encode("utf-8", "surrogateescape") + b"\0"
    elif isinstance(value, tuple):
        value = struct.pack(f"{order}{len(value)}{FORMATS[kind][0]}", *value)
    size = struct.calcsize("<" + FORMATS[kind])
    data = value + bytes(-len(value) % size)
    return len(data) // size, data


def _tag(name: str) -> Tag:
    return TAGS.get(name) or OWN_TAGS[name]


class _Appender:
    """Gives a TIFF's first page new directories. What they keep stays where it is."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._structure = stream, Structure(stream)
        self._old = {"image": self._structure.first()}
        for name, (parent, code) in reversed(_POINTERS.items()):
            self._old[name] = self._old[parent].child(code)
        self._entries = {name: dict(old.stored) for name, old in self._old.items()}

    def write(self, tags: Mapping[str, Value]) -> None:
        self._set(tags)
        self._link(self._old["image"].next_offset)

    def _set(self, tags: Mapping[str, Value]) -> None:
        for name, value in tags.items():
            directory, code, kind, _ = _tag(name)
            self._enter(directory, code, kind, value)

    def _link(self, next_page: int) -> None:
        kind = LONG8 if self._structure.offset_format == "Q" else LONG
        for name, (parent, code) in _POINTERS.items():
            self._entries[parent].pop(code, None)
            if self._entries[name]:
                self._enter(parent, code, kind, (self._directory(name, 0),))
        first = self._offset(self._directory("image", next_page))
        self._stream.seek(len(first))
        self._stream.write(first)

    def _enter(self, directory: str, code: int, kind: int, value: Value) -> None:
        count, data = pack_value(kind, value, order := self._structure.order)
        size = len(self._offset(0))
        field = data.ljust(size, b"\0") if len(data) <= size else self._offset(self._place(data))
        entry = struct.pack(order + "HH", code, kind) + self._offset(count) + field
        self._entries[directory][code] = entry

    def _directory(self, name: str, next_page: int) -> int:
        entries, structure = self._entries[name], self._structure
        count = struct.pack(
            structure.order + structure.offset_format.replace("I", "H"), len(entries)
        )
        table = b"".join(entries[code] for code in sorted(entries))
        return self._place(count + table + self._offset(next_page))

    def _offset(self, number: int) -> bytes:
        return struct.pack(self._structure.order + self._structure.offset_format, number)

    def _place(self, data: bytes) -> int:
        """Write at the next even offset, and return it."""
        end = self._stream.seek(0, io.SEEK_END)
        self._stream.write(bytes(end % 2) + data)
        return end + end % 2


class ExifEditor(_Appender):
    """Changes a camera's EXIF once. Its maker note counts on its place, and so nothing is moved.

    Cameras fill a JPEG's segment to the brim, so the room of what is replaced is used again.
    """

    def __init__(self, block: bytes) -> None:
        super().__init__(io.BytesIO(block))
        self._block, self._room = block, bytearray(len(block))
        self._old["thumbnail"] = Directory(self._structure, self._old["image"].next_offset)
        self._entries["thumbnail"] = dict(self._old["thumbnail"].stored)

    @property
    def is_sound(self) -> bool:
        return bool(self._old["image"].entries)

    @property
    def thumbnail(self) -> bytes:
        start, length = map(self._old["thumbnail"].integer, _THUMBNAIL_PLACES[0])
        return self._block[start : start + length]

    def has(self, name: str) -> bool:
        return _tag(name).code in self._old[_tag(name).directory].stored

    def numbers(self, name: str) -> tuple[float, ...]:
        return self._old[_tag(name).directory].numbers(_tag(name).code)

    def edited(self, tags: Mapping[str, Value | None], thumbnail: bytes | None = None) -> bytes:
        """None removes a tag. A thumbnail replaces the old one, which an empty one removes."""
        for tag in map(_tag, tags):
            self._entries[tag.directory].pop(tag.code, None)
        if thumbnail == b"":
            self._entries["thumbnail"] = {}
            tags = {name: tags[name] for name in tags if _tag(name).directory != "thumbnail"}
        self._make_room(keeps_thumbnail=thumbnail is None)
        if thumbnail:
            self._set({"ThumbnailOffset": (self._place(thumbnail),)})
            self._set({"ThumbnailLength": (len(thumbnail),)})
        self._set({name: value for name, value in tags.items() if value is not None})
        following = self._old["thumbnail"].next_offset * (thumbnail is None)
        self._link(self._directory("thumbnail", following) if self._entries["thumbnail"] else 0)
        self._stream.seek(0)
        return self._stream.read()

    def _spans(self, keeps_thumbnail: bool) -> Iterator[tuple[int, int, bool]]:
        """The start and end of all that the directories know of, and whether it is still needed."""
        yield 0, _HEADER_BYTES, True
        for name, old in self._old.items():
            yield old.span.start, old.span.stop, False
            for code, (_, size, start) in old.entries.items():
                if start not in old.span:
                    yield start, start + size, code in self._entries[name]
        second = self._old["thumbnail"]
        for starts, lengths in (map(second.numbers, codes) for codes in _THUMBNAIL_PLACES):
            for first, length in zip(starts, lengths, strict=False):
                if isinstance(first, int) and isinstance(length, int) and first > 0:
                    yield first, first + length, keeps_thumbnail

    def _make_room(self, keeps_thumbnail: bool) -> None:
        size = len(self._block)
        spans = [span for span in self._spans(keeps_thumbnail) if span[0] < min(span[1], size)]
        first = min((start for start, _, _ in spans[1:]), default=size)
        last = max(end for _, end, _ in spans)
        for start, end in ((_HEADER_BYTES, first), (last, size)):
            if not self._block[start:end].strip(b"\0\xff"):  # padding
                spans.append((start, end, False))
        block = bytearray(self._block)
        for start, end, is_needed in sorted(spans, key=lambda span: span[2]):
            old = self._block[start:end]
            block[start:end] = old if is_needed else b"\xff" * len(old)
            self._room[start:end] = (_TAKEN if is_needed else _FREE) * len(old)
        self._room = self._room.rstrip(_FREE)
        self._stream = io.BytesIO(block[: len(self._room)])

    def _place(self, data: bytes) -> int:
        if (start := self._room.find(_FREE * (len(data) + 1))) < 0:
            return super()._place(data)
        start += start % 2
        self._room[start : start + len(data)] = _TAKEN * len(data)
        self._stream.seek(start)
        self._stream.write(data)
        return start


def append_tags(stream: BinaryIO, tags: Mapping[str, Value]) -> None:
    """Add tags to the first page of a TIFF."""
    _Appender(stream).write(tags)


def exif_block(tags: Mapping[str, Value]) -> bytes:
    stream = io.BytesIO(b"II*\0" + bytes(4))
    append_tags(stream, tags)
    return stream.getvalue()
