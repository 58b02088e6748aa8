"""Open and write pictures of any supported type. Codecs load only when a file needs them."""

import re
import stat
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..color.icc import space_to_profile
from ..color.spaces import LINEAR_SRGB, SRGB
from ..core.arrays import Array
from ..core.errors import CccError, FileError, cause_of
from ..develop.rows import row_blocks
from .kinds import (
    HEIC_SUFFIXES,
    JPEG_SUFFIXES,
    RAW_SUFFIXES,
    TIFF_SUFFIXES,
    UNREAD_FORMATS,
    unread_advice,
)
from .metadata.boxes import is_heic
from .metadata.exif import Value, exif_block, required_tags
from .metadata.read import Metadata, read_metadata
from .photo import ReadOptions, Source
from .raster.source import RasterSource
from .raster.stored import Stored, alpha_channel
from .rendering import Rendering, RenderOptions

SOFTWARE = "ccc white balance"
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
_GEOMETRY_TAGS = ("XResolution", "YResolution", "ResolutionUnit")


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
    if (stored := _read_raster(path, magic, suffix)) is not None:
        metadata = replace(read_metadata(path), left_out=stored.left_out)
        return RasterSource(stored, metadata, options)
    _refuse_other_formats(magic, suffix)
    from .raw.source import RawSource

    return RawSource(path, magic[:16], options)


def _read_raster(path: Path, magic: bytes, suffix: str) -> Stored | None:
    """By content: phones and downloads often give a picture the wrong extension."""
    if magic.startswith(b"\xff\xd8\xff"):
        from .raster.jpeg import read_jpeg

        return read_jpeg(path)
    if magic.startswith(b"\x89PNG"):
        from .raster.png import read_png

        return read_png(path)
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
    tags: dict[str, Value] = {
        name: value
        for name, value in metadata.tags.items()
        if not options.strip_metadata or name in _GEOMETRY_TAGS
    }
    tags["Software"] = SOFTWARE
    profile = rendering.profile or space_to_profile(LINEAR_SRGB)
    is_srgb = profile == space_to_profile(SRGB)
    tags |= required_tags(rendering.pixels.shape, is_srgb, options.file_type == "jpeg")
    pixels, alpha = rendering.pixels, alpha_channel(rendering.extra_samples)
    if options.file_type == "tiff":
        from .raster.tiff import write_tiff

        write_tiff(stream, rendering, tags, options.compress, stamp)
    elif options.file_type == "png":
        from .raster.png import write_png

        if rendering.extra_samples:
            pixels = pixels[..., [0, 1, 2] if alpha is None else [0, 1, 2, alpha]]
        write_png(stream, pixels, profile, exif_block(tags), stamp)
    else:
        from .raster.jpeg import write_jpeg

        pixels = _eight_bits(pixels[..., :3])
        write_jpeg(stream, pixels, profile, exif_block(tags), options.quality, stamp)
    notes = tuple(f"its {attachment} is left out" for attachment in metadata.left_out)
    if pixels.shape[2] < rendering.pixels.shape[2]:
        notes += (f"{options.file_type.upper()} cannot hold its extra channels; they are left out",)
    return notes


def _eight_bits(pixels: Array) -> Array:
    if pixels.dtype == np.uint8:
        return pixels
    narrow = np.empty(pixels.shape, np.uint8)
    for rows in row_blocks(pixels):
        narrow[rows] = pixels[rows] * np.float32(1 / 257) + np.float32(0.5)
    return narrow


def made_by_ccc(path: Path) -> bool:
    try:
        return path.is_file() and read_metadata(path).text("Software") == SOFTWARE
    except OSError:
        return False
