"""Open and write pictures of any supported type. Codecs load only when a file needs them."""

import stat
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..color.icc import space_to_profile
from ..color.spaces import LINEAR_SRGB, SRGB
from ..core.arrays import Array
from ..core.errors import CccError, FileError, cause_of
from ..develop.rows import row_blocks
from .kinds import JPEG_ADVICE, RAW_SUFFIXES, TIFF_SUFFIXES
from .metadata.exif import Value, exif_block, required_tags
from .metadata.read import Metadata, read_metadata
from .photo import ReadOptions, Source
from .raster.source import RasterSource
from .raster.stored import alpha_channel
from .rendering import Rendering, RenderOptions

SOFTWARE = "ccc white balance"
_TIFF_MAGICS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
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
        magic = stream.read(16)
    suffix = path.suffix.lower()
    if not magic:
        raise CccError("the file is empty")
    if magic.startswith(b"\xff\xd8\xff"):
        raise CccError(JPEG_ADVICE)
    if magic.startswith(b"\x89PNG"):
        from .raster.png import read_png

        return RasterSource(read_png(path), read_metadata(path), options)
    if magic[:4] in _TIFF_MAGICS and suffix not in RAW_SUFFIXES:
        from .raster.tiff import holds_raw_data, read_tiff

        if not holds_raw_data(path):
            return RasterSource(read_tiff(path), read_metadata(path), options)
    elif suffix in (*TIFF_SUFFIXES, ".png"):
        raise CccError(f"not a {'PNG' if suffix == '.png' else 'TIFF'} file, or a damaged one")
    from .raw.source import RawSource

    return RawSource(path, magic, options)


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
    if pixels.shape[2] < rendering.pixels.shape[2]:
        return (f"{options.file_type.upper()} cannot hold its extra channels; they are left out",)
    return ()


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
