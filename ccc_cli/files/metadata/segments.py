"""The segments in front of a JPEG's pixels (ITU-T T.81, annex B)."""

import struct
from typing import BinaryIO, NamedTuple

from ...base.errors import CccError

START_OF_SCAN = 0xDA


class Signature(NamedTuple):
    """What tells one use of an application segment from the others."""

    marker: int
    prefix: bytes

    def pack(self, body: bytes) -> bytes:
        size = 2 + len(self.prefix) + len(body)
        return struct.pack(">BBH", 0xFF, self.marker, size) + self.prefix + body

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


class Header:
    """The segments of the JPEG that starts at a stream's position, as far as they are whole."""

    def __init__(self, stream: BinaryIO) -> None:
        self.segments: list[tuple[int, bytes]] = []
        self.scan_start: int | None = None
        if stream.read(2) != b"\xff\xd8":
            return
        previous = 0
        while byte := stream.read(1):  # fill bytes and junk may stand between segments
            marker, follows_ff, previous = byte[0], previous == 0xFF, byte[0]
            if not follows_ff or marker in (0, 1, 0xFF) or 0xD0 <= marker <= 0xD8:
                continue
            size = max(0, int.from_bytes(stream.read(2), "big") - 2)
            if marker == 0xD9 or len(body := stream.read(size)) < size:
                return
            if marker == START_OF_SCAN:
                self.scan_start = stream.tell()
                return
            self.segments.append((marker, body))

    def all(self, label: Signature) -> list[bytes]:
        return [
            body[len(label.prefix) :]
            for marker, body in self.segments
            if marker == label.marker and body.startswith(label.prefix)
        ]

    def first(self, label: Signature) -> bytes:
        return next(iter(self.all(label)), b"")

    def frame(self) -> "FrameHeader":
        for marker, body in self.segments:
            if 0xC0 <= marker <= 0xCF and marker not in (0xC4, 0xC8, 0xCC) and len(body) >= 6:
                return FrameHeader(marker % 4 == 2, *struct.unpack_from(">BHHB", body))
        raise CccError("the JPEG is damaged: it does not say how large it is")


class FrameHeader(NamedTuple):
    is_progressive: bool
    bits: int
    height: int
    width: int
    channels: int
