"""Decode JPEG."""

import io
import re
from pathlib import Path

import simplejpeg

from ...base.arrays import Array
from ...base.errors import CccError, cause_of
from ...color.icc import space_to_profile
from ...color.spaces import ADOBE, SRGB
from ..metadata import segments
from ..metadata.directories import EXIF_POINTER, INTEROP_POINTER, Directory, first_directory
from ..metadata.segments import Header
from ..photo import check_size
from .attachments import attachments_named_in
from .stored import CUT_SHORT, GRAY, TO_RGB, StoredPixels

_END = b"\xff\xd9"
_ORIENTATION, _COLOR_SPACE, _INTEROP_INDEX, _PICTURE_LIST = 0x112, 0xA001, 1, 0xB002
_OTHER_VIEW = 2  # MPF's class for the frames of a stereo pair or a panorama
# Of libjpeg's complaints, those that mean that it had to make pixels up.
_DATA_LOST = re.compile(r"(?i)premature end|bad \w+ code|instead of RST|inconsistent progression")
_DATA_LEFT_OVER = re.compile(r"(\d+) extraneous bytes before marker 0x(d[0-79])")
_PADDING_BYTES = 16


def read_jpeg(path: Path) -> StoredPixels:
    data = path.read_bytes()
    header = Header(io.BytesIO(data))
    if header.scan_start is None:
        raise CccError("the JPEG is damaged or cut short")
    frame = header.frame()
    check_size(frame.height, frame.width)
    if frame.channels != 3:
        raise CccError(f"it is CMYK; {TO_RGB}" if frame.channels == 4 else GRAY)
    is_closed = data.rfind(_END, header.scan_start) >= 0
    if not is_closed and frame.is_progressive:  # it would decode, less its detail
        raise CccError(CUT_SHORT)
    pixels, notes = _decode(data if is_closed else data + _END, is_closed)
    exif = first_directory(header.first(segments.EXIF))
    orientation = exif.integer(_ORIENTATION)
    return StoredPixels(
        pixels,
        frame.bits,
        _profile(header, exif),
        orientation if 1 <= orientation <= 8 else 1,
        notes=notes,
        container="jpeg",
        left_out=_attachments(header, data),
    )


def _decode(data: bytes, is_closed: bool) -> tuple[Array, tuple[str, ...]]:
    """Left to itself, libjpeg fills what is missing with gray. simplejpeg says when it would."""
    try:
        return simplejpeg.decode_jpeg(data, strict=True), ()
    except ValueError as error:
        complaint = str(error)
    if not is_closed:
        raise CccError(CUT_SHORT)
    if _DATA_LOST.search(complaint):
        raise CccError("the JPEG is damaged or cut short; copy it again")

    import imagecodecs  # it forgives makers' quirks, and reads 12 bits and odd subsampling

    try:
        pixels = imagecodecs.jpeg8_decode(data)
    except (ValueError, RuntimeError) as error:
        raise CccError(f"the JPEG is damaged or unsupported ({cause_of(error)})") from error
    left_over = _DATA_LEFT_OVER.search(complaint)
    if left_over and int(left_over[1]) > _PADDING_BYTES:
        return pixels, ("its JPEG data is longer than the picture, so it may be damaged",)
    return pixels, ()


def _profile(header: Header, exif: Directory) -> bytes:
    """The embedded profile, else the space that EXIF names. A JPEG with neither is sRGB."""
    if pieces := header.all(segments.PROFILE):
        return b"".join(piece[2:] for piece in sorted(pieces, key=lambda piece: piece[:1]))
    details = exif.child(EXIF_POINTER)
    named = details.integer(_COLOR_SPACE)
    # DCF marks Adobe RGB as "R03"; some bodies write 2, which EXIF does not define.
    is_optional = details.child(INTEROP_POINTER).data(_INTEROP_INDEX).startswith(b"R03")
    return space_to_profile(ADOBE if named == 2 or (is_optional and named != 1) else SRGB)


def _attachments(header: Header, data: bytes) -> tuple[str, ...]:
    """The pictures after the first have headers of their own, and Samsung's list comes last."""
    headers, has_views = [header], False
    if index := header.first(segments.MORE_PICTURES):
        directory, base = first_directory(index), data.find(index)
        table, integer = directory.data(_PICTURE_LIST), directory.structure.integer
        stream = io.BytesIO(data)
        for at in range(16, min(len(table), 16 * 16), 16):
            has_views |= integer(table[at : at + 4]) >> 16 & 0xFF == _OTHER_VIEW
            stream.seek(base + integer(table[at + 8 : at + 12]))
            headers.append(Header(stream))
    bodies = [body for each in headers for _, body in each.segments]
    if data.endswith(b"SEFT"):
        bodies.append(b"MotionPhoto_Data" * (b"MotionPhoto_Data" in data))
    return attachments_named_in(b"".join(bodies)) + ("second view",) * has_views
