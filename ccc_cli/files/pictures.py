"""Open and write pictures of any supported type. Codecs load only when a file needs them."""

import re
import stat
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from ..base.errors import CccError, FileError, cause_of
from ..color.icc import space_to_profile
from ..color.spaces import LINEAR_SRGB
from .kinds import (
    HEIC_SUFFIXES,
    JPEG_SUFFIXES,
    RAW_SUFFIXES,
    TIFF_SUFFIXES,
    UNREAD_FORMATS,
    unread_advice,
)
from .metadata.boxes import is_heic
from .metadata.inherit import inherit
from .metadata.read import SOFTWARE, Metadata, read_metadata
from .photo import ReadOptions, Source
from .raster.extras import Extras, attachment_notes
from .raster.source import RasterRendering, RasterSource
from .raster.stored import StoredPixels, alpha_channel
from .rendering import Rendering, RenderOptions

_TIFF_MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_RASTER_SUFFIXES = {
    "TIFF": TIFF_SUFFIXES,
    "PNG": {".png"},
    "JPEG": JPEG_SUFFIXES,
    "HEIC": HEIC_SUFFIXES,
}
# The formats that browsers and phones save under a JPEG's or a PNG's name.
_UNREAD_MAGICS = {
    "WebP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp.*avi[fs]",
    "GIF": rb"GIF8[79]a",
    "JPEG XL": rb"\xff\x0a|....JXL ",
}


def open_picture(path: Path, options: ReadOptions) -> Source:
    try:
        return _open(path, options)
    except (CccError, OSError, MemoryError) as error:
        raise FileError(path, cause_of(error)) from error


def _open(path: Path, options: ReadOptions) -> Source:
    if not stat.S_ISREG(path.stat().st_mode):
        raise CccError("not a regular file")
    with open(path, "rb") as stream:
        magic = stream.read(64)
    suffix = path.suffix.lower()
    if not magic:
        raise CccError("the file is empty")
    if (stored := _read_raster(path, magic, suffix, options.side)) is not None:
        metadata = replace(
            read_metadata(path),
            orientation=stored.turned_by or stored.orientation,
            is_raster=True,
            stored_pages=stored.page_count,
            imagej=stored.imagej,
        )
        return RasterSource(stored, metadata, options)
    _refuse_other_formats(magic, suffix)
    from .raw.source import RawSource

    return RawSource(path, options)


def _read_raster(path: Path, magic: bytes, suffix: str, side: int) -> StoredPixels | None:
    """By content: phones and downloads often give a picture the wrong extension."""
    if magic.startswith(b"\xff\xd8\xff"):
        from .raster.jpeg import read_jpeg

        return read_jpeg(path, side)
    if magic.startswith(b"\x89PNG"):
        from .raster.png import read_png

        return read_png(path, read_metadata(path).orientation)
    if is_heic(magic):
        from .raster.heic import read_heic

        return read_heic(path)
    if magic[:4] in _TIFF_MAGICS and suffix not in RAW_SUFFIXES:
        from .raster.tiff import holds_raw_data, read_tiff

        return None if holds_raw_data(path) else read_tiff(path)
    return None


def _refuse_other_formats(magic: bytes, suffix: str) -> None:
    if magic[:4] in _TIFF_MAGICS or suffix in RAW_SUFFIXES:
        return
    named = (name for name, sign in _UNREAD_MAGICS.items() if re.match(sign, magic, re.DOTALL))
    if name := next(named, UNREAD_FORMATS.get(suffix)):
        raise CccError(unread_advice(name))
    for name, suffixes in _RASTER_SUFFIXES.items():
        if suffix in suffixes:
            raise CccError(f"not a {name} file, or a damaged one")


def write_picture(
    stream: BinaryIO, rendering: Rendering, metadata: Metadata, options: RenderOptions, stamp: bytes
) -> tuple[str, ...]:
    """Encode a rendering, and return notes on what the type could not hold.

    The ASCII `stamp` is stored as it is, near the start, so that a cut file still has it.
    """
    raster = rendering if isinstance(rendering, RasterRendering) else None
    extras = raster.stored.extras() if raster else Extras()
    profile = rendering.profile or space_to_profile(LINEAR_SRGB)
    alpha = alpha_channel(rendering.extra_samples) if options.file_type == "png" else None
    if options.file_type == "jpeg":
        from .raster.jpeg_writer import JpegSource, write_jpeg

        source = (
            JpegSource(extras, raster.stored.jpeg, raster.keeps_colors)
            if raster
            else JpegSource(extras)
        )
        notes = write_jpeg(stream, rendering, profile, source, metadata, options, stamp)
    else:
        kept = inherit(metadata, rendering, options, extras.extended_xmp)
        notes = kept.notes + attachment_notes(extras.attachments)
        if options.file_type == "tiff":
            from .raster.tiff_writer import write_tiff

            write_tiff(stream, rendering, kept, options.compress, stamp)
            return (*notes, *extras.notes)
        from .raster.png import write_png

        write_png(stream, rendering.bands, alpha, profile, kept, stamp)
    name = options.file_type.upper()
    if len(rendering.extra_samples) > (alpha is not None):
        notes.append(f"{name} cannot hold its extra channels; they are left out")
    if rendering.more_pages:
        notes.append(f"{name} holds only the first of its pages; use --type tiff for all")
    return (*notes, *extras.notes)


def made_by_ccc(path: Path) -> bool:
    try:
        return path.is_file() and SOFTWARE in read_metadata(path).text("Software")
    except (OSError, ValueError):
        return False
