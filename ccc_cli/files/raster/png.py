"""Decode and encode PNG."""

import io
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError
from ...color.code_points import code_points_to_space
from ...color.curves import PowerCurve
from ...color.icc import space_to_profile
from ...color.spaces import SRGB
from ...develop.tiles import Bands
from ..metadata import chunks, iptc
from ..metadata.chunks import pack_chunk
from ..metadata.exif import exif_block
from ..metadata.geometry import pixels_per_meter
from ..metadata.inherit import Inherited
from ..photo import check_size
from .extras import Extras
from .stored import ALPHA, GRAY, StoredPixels

_STAMP_CHUNK = b"ccCS"  # its letter case tells editors to drop it when they change the pixels
_COLOR_TYPES = {3: 2, 4: 6}  # by the number of channels
_SUB_FILTER = 1
_MAX_SIDE = 1_000_000  # libpng's


def read_png(path: Path, orientation: int) -> StoredPixels:
    import imagecodecs

    try:
        with open(path, "rb") as stream:
            width, height, _, color_type = struct.unpack(">16xIIBB", stream.read(26))
            check_size(height, width)
            if max(height, width) > _MAX_SIDE:
                raise CccError(f"{width}×{height} is over the limit of {_MAX_SIDE:,} a side")
            if color_type in (0, 4):
                raise CccError(GRAY)
            stream.seek(0)
            data = stream.read()
        pixels = imagecodecs.png_decode(data)
        found = dict(chunks.chunks(io.BytesIO(data)))
        profile = _profile(found)
    except (struct.error, zlib.error, ValueError, RuntimeError) as error:
        raise CccError("the PNG is damaged or cut short") from error
    extra = (ALPHA,) * (pixels.shape[2] - 3)
    notes = ("only the first of its frames is used",) * (b"acTL" in found)
    extras = partial(Extras, found.get(b"eXIf", b"").removeprefix(b"Exif\0\0"))
    bits = 8 * pixels.itemsize
    return StoredPixels(pixels, bits, profile, orientation, extra, notes, "png", extras=extras)


def _profile(found: dict[bytes, bytes]) -> bytes | None:
    if b"iCCP" in found:
        return chunks.inflate(found[b"iCCP"].partition(b"\0")[2][1:])
    if len(found.get(b"cICP", b"")) == 4:
        return space_to_profile(code_points_to_space(*found[b"cICP"][:2]))
    gamma = int.from_bytes(found.get(b"gAMA", b""), "big") / 100_000
    if b"sRGB" in found or abs(gamma - 1 / 2.2) < 0.001:  # how sRGB is commonly written
        return space_to_profile(SRGB)
    if gamma > 0.1:
        return space_to_profile(SRGB.with_curve(PowerCurve(1 / gamma), "PNG gamma"))
    return None


def write_png(
    stream: BinaryIO, bands: Bands, alpha: int | None, profile: bytes, kept: Inherited, stamp: bytes
) -> None:
    height, width, stored_channels = bands.shape
    channels = [0, 1, 2] if alpha is None else [0, 1, 2, alpha]
    layout = (width, height, 8 * bands.dtype.itemsize, _COLOR_TYPES[len(channels)])
    stream.write(chunks.SIGNATURE + pack_chunk(b"IHDR", struct.pack(">IIBB3x", *layout)))
    stream.write(pack_chunk(_STAMP_CHUNK, stamp))
    stream.writelines(_metadata_chunks(profile, kept))
    # Noisy photos hold no long matches, so searching for them is slow and gains little.
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    for band in bands:
        rows = _filtered(band if stored_channels == len(channels) else band[..., channels])
        if packed := deflater.compress(rows.data):
            stream.write(pack_chunk(b"IDAT", packed))
    stream.write(pack_chunk(b"IDAT", deflater.flush()) + pack_chunk(b"IEND", b""))


def _filtered(band: Array) -> Array:
    """Rows of bytes, each less the byte one pixel to its left, after the filter's number."""
    step = band.shape[2] * band.itemsize
    plain = np.ascontiguousarray(band, band.dtype.newbyteorder(">")).view(np.uint8)
    plain = plain.reshape(len(band), -1)
    rows = np.empty((len(band), 1 + plain.shape[1]), np.uint8)
    rows[:, 0], rows[:, 1 : 1 + step] = _SUB_FILTER, plain[:, :step]
    np.subtract(plain[:, step:], plain[:, :-step], out=rows[:, 1 + step :])
    return rows


def _metadata_chunks(profile: bytes, kept: Inherited) -> Iterator[bytes]:
    yield pack_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile))
    densities = [round(density) for density in pixels_per_meter(kept.tags)]
    if densities and all(0 < density < 2**31 for density in densities):
        yield pack_chunk(b"pHYs", struct.pack(">IIB", *densities, 1))
    yield pack_chunk(b"eXIf", exif_block(kept.all_tags))
    if kept.xmp:
        yield pack_chunk(b"iTXt", chunks.XMP_KEYWORD + bytes(5) + kept.xmp)
    if kept.iptc:
        yield chunks.pack_raw_profile(b"iptc", iptc.to_resources(kept.iptc))
