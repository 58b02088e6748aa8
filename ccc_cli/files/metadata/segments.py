"""The segments of a JPEG (ITU-T T.81, annex B)."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from ...base.errors import CccError
from .xmp_limits import MAX_XMP_BYTES

START_OF_IMAGE, END_OF_IMAGE, START_OF_SCAN = 0xD8, 0xD9, 0xDA
START, END = b"\xff\xd8", b"\xff\xd9"
RESTARTS = range(0xD0, 0xD8)
FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_MARKER = re.compile(rb"\xff[^\0\xff]")
_MOST_SEGMENTS = 20_000


class Signature(NamedTuple):
    """What tells one use of an application segment from the others."""

    marker: int
    prefix: bytes

    def pack(self, body: bytes) -> bytes:
        size = 2 + len(self.prefix) + len(body)
        return struct.pack(">BBH", 0xFF, self.marker, size) + self.prefix + body

    def matches(self, marker: int, body: bytes) -> bool:
        return marker == self.marker and body.startswith(self.prefix)

    @property
    def room(self) -> int:
        return 0xFFFF - 2 - len(self.prefix)


EXIF = Signature(0xE1, b"Exif\0\0")
XMP = Signature(0xE1, b"http://ns.adobe.com/xap/1.0/\0")
EXTENDED_XMP = Signature(0xE1, b"http://ns.adobe.com/xmp/extension/\0")
PROFILE = Signature(0xE2, b"ICC_PROFILE\0")
MORE_PICTURES = Signature(0xE2, b"MPF\0")
PHOTOSHOP = Signature(0xED, b"Photoshop 3.0\0")
JFIF = Signature(0xE0, b"JFIF\0")
COMMENT = Signature(0xFE, b"")
ADOBE_COLORS = Signature(0xEE, b"Adobe")
# The segment for free text, in the form that cameras use.
STAMP = Signature(0xEC, b"[ccc]\r\nStamp=")
# Follows the stamp in a file that goes on after its picture: the file's last bytes, in hex.
LAST_BYTES = b"\r\nLast="


class Segment(NamedTuple):
    marker: int
    start: int
    end: int


class FrameHeader(NamedTuple):
    marker: int
    bits: int
    height: int
    width: int
    sampling: tuple[tuple[int, int], ...]  # for each channel, its blocks across and down in a unit

    @property
    def is_progressive(self) -> bool:
        return self.marker % 4 == 2


def pack(marker: int, body: bytes) -> bytes:
    return Signature(marker, b"").pack(body)


def describes(marker: int) -> bool:
    """Whether segments of this kind hold metadata, and not the picture."""
    return marker >= 0xE0


def walk(stream: BinaryIO, at: int) -> Iterator[Segment]:
    """Each marker from `at` to the picture's end. Coded pixels or junk lie between them."""
    reach = 64
    while True:
        stream.seek(at)
        if not (found := _MARKER.search(block := stream.read(reach))):
            if len(block) < reach:
                return
            at, reach = at + reach - 1, min(8 * reach, 1 << 20)
            continue
        marker, start, reach = found[0][1], at + found.start(), 256
        at = start + 2
        if not (marker == 1 or RESTARTS.start <= marker <= END_OF_IMAGE):
            stream.seek(at)
            at += max(2, int.from_bytes(stream.read(2)))
        yield Segment(marker, start, at)
        if marker in (START_OF_IMAGE, END_OF_IMAGE):
            return


class Header:
    """The whole segments before the pixels of the JPEG at a stream's position."""

    def __init__(self, stream: BinaryIO) -> None:
        self.segments: list[tuple[int, bytes]] = []
        self.scan: Segment | None = None  # the first
        self.is_over_limit = False
        self._xmp_bytes = 0
        if stream.read(2) != START:
            return
        for count, segment in enumerate(walk(stream, stream.tell())):
            self.is_over_limit = count > _MOST_SEGMENTS
            if (size := segment.end - segment.start - 4) < 0 and not self.is_over_limit:
                continue
            stream.seek(segment.start + 4)
            if self.is_over_limit or len(body := stream.read(size)) < size:
                return
            if segment.marker == START_OF_SCAN:
                self.scan = segment
                return
            is_xmp = EXTENDED_XMP.matches(segment.marker, body)
            if not is_xmp or self._xmp_bytes < 1.1 * MAX_XMP_BYTES:  # enough to prove it too large
                self.segments.append((segment.marker, body))
                self._xmp_bytes += size * is_xmp

    def all(self, label: Signature) -> list[bytes]:
        return [body[len(label.prefix) :] for m, body in self.segments if label.matches(m, body)]

    def first(self, label: Signature) -> bytes:
        return next(iter(self.all(label)), b"")

    def extended_xmp(self) -> bytes:
        """Each piece starts with the digest that the main packet names, the size and its offset."""
        main = self.first(XMP)
        pieces = [piece for piece in self.all(EXTENDED_XMP) if piece[:32] in main]
        return b"".join(memoryview(p)[40:] for p in sorted(pieces, key=lambda p: p[36:40]))

    def frame(self) -> FrameHeader:
        if self.is_over_limit:
            raise CccError(f"its metadata is over the limit of {_MOST_SEGMENTS} segments")
        if self.scan is None:
            raise CccError("the JPEG is damaged or cut short")
        for marker, body in self.segments:
            if marker in FRAMES and len(body) >= 9:
                sampling = tuple(divmod(factors, 16) for factors in body[7::3])
                bits, height, width = struct.unpack_from(">BHH", body)
                if all(map(all, sampling)):
                    return FrameHeader(marker, bits, height, width, sampling)
        raise CccError("the JPEG is damaged: it does not say how large it is")
