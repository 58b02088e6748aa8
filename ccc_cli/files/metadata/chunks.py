"""The chunks of a PNG, and the metadata in them."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from .xmp_limits import MAX_XMP_BYTES

SIGNATURE = b"\x89PNG\r\n\x1a\n"
XMP_KEYWORD = b"XML:com.adobe.xmp"
TEXT_KINDS = (b"tEXt", b"zTXt", b"iTXt")
_MAX_BYTES = MAX_XMP_BYTES + 2**10  # enough to prove XMP too large
_RAW_PROFILE = b"Raw profile type "


def chunks(stream: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Each chunk's type and content, but for the pixels. Metadata may follow those."""
    stream.seek(len(SIGNATURE))
    while len(header := stream.read(8)) == 8 and header[4:].isalpha() and header[4:] != b"IEND":
        size, kind = struct.unpack(">I4s", header)
        end = stream.tell() + size + 4
        if kind not in (b"IDAT", b"fdAT"):
            yield kind, stream.read(min(size, _MAX_BYTES))
        stream.seek(end)


def pack_chunk(kind: bytes, body: bytes) -> bytes:
    checksum = zlib.crc32(body, zlib.crc32(kind))
    return struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", checksum)


def inflate(packed: bytes) -> bytes:
    return zlib.decompressobj().decompress(packed, _MAX_BYTES)


def unpack_text(kind: bytes, body: bytes) -> tuple[bytes, bytes]:
    """A text chunk's keyword and UTF-8 text; or the name and bytes of a "raw profile"."""
    keyword, _, text = body.partition(b"\0")
    try:
        if kind == b"iTXt":
            is_packed, text = text[0], text[2:].split(b"\0", 2)[2]
            text = inflate(text) if is_packed else text
        elif keyword != XMP_KEYWORD:
            text = (inflate(text[1:]) if kind == b"zTXt" else text).decode("latin-1").encode()
        elif kind == b"zTXt":
            text = inflate(text[1:])
        if keyword.startswith(_RAW_PROFILE):
            name = keyword.removeprefix(_RAW_PROFILE).lower()
            if len(text) > MAX_XMP_BYTES:
                return name, text
            digits = text.lstrip().split(b"\n", 2)[2]  # after a title and a size
            return name, bytes.fromhex("".join(digits.decode().split()))
    except (zlib.error, IndexError, ValueError):
        return keyword, b""
    return keyword, text


def pack_raw_profile(name: bytes, data: bytes) -> bytes:
    """ImageMagick's way to hold what PNG has no chunk for, which other programs follow."""
    text = b"\n%s\n%8d\n%s\n" % (name, len(data), data.hex("\n", -36).encode())
    return pack_chunk(b"zTXt", _RAW_PROFILE + name + b"\0\0" + zlib.compress(text))
