"""Read a JPEG."""

from functools import partial
from pathlib import Path

from ...base.errors import CccError
from ...color.icc import space_to_profile
from ...color.spaces import ADOBE, SRGB
from ..metadata import segments
from ..metadata.directories import EXIF_POINTER, INTEROP_POINTER, Directory, first_directory
from ..metadata.segments import Header
from .attachments import jpeg_extras
from .coded import Jpeg
from .stored import GRAY, TO_RGB, StoredPixels

_ORIENTATION, _COLOR_SPACE, _INTEROP_INDEX = 0x112, 0xA001, 1


def read_jpeg(path: Path, side: int | None = None) -> StoredPixels:
    """Given a `side`, the pixels may be reduced as far as that."""
    jpeg = Jpeg(path.read_bytes())
    if (channels := len(jpeg.frame.sampling)) != 3:
        raise CccError(f"it is CMYK; {TO_RGB}" if channels == 4 else GRAY)
    pixels = jpeg.decode(jpeg.scale_for(side) if side else 1)
    exif = first_directory(jpeg.header.first(segments.EXIF))
    orientation = exif.integer(_ORIENTATION)
    return StoredPixels(
        pixels[..., :3],
        jpeg.frame.bits,
        _profile(jpeg.header, exif),
        orientation if 1 <= orientation <= 8 else 1,
        notes=("its JPEG data is longer than the picture, so it may be damaged",)
        * jpeg.has_spare_data,
        container="jpeg",
        jpeg=jpeg,
        extras=partial(jpeg_extras, jpeg, path),
    )


def _profile(header: Header, exif: Directory) -> bytes:
    """The embedded profile, else the space that EXIF names. A JPEG with neither is sRGB."""
    if pieces := header.all(segments.PROFILE):
        return b"".join(piece[2:] for piece in sorted(pieces, key=lambda piece: piece[:1]))
    details = exif.child(EXIF_POINTER)
    named = details.integer(_COLOR_SPACE)
    # DCF marks Adobe RGB as "R03"; some bodies write 2, which EXIF does not define.
    is_optional = details.child(INTEROP_POINTER).data(_INTEROP_INDEX).startswith(b"R03")
    return space_to_profile(ADOBE if named == 2 or (is_optional and named != 1) else SRGB)
