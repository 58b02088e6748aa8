"""Encode JPEG, band by band."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np

from ...base.errors import CccError
from ...develop.tiles import Bands
from ..metadata import iptc, segments
from ..metadata.exif import exif_block
from ..metadata.geometry import pixels_per_meter
from ..metadata.inherit import Inherited
from ..metadata.segments import Header, Signature

_MAX_SIDE = 65500
_STAMP = Signature(0xEC, b"[ccc]\r\nStamp=")  # the segment for free text, in the form cameras use
_BASELINE_FRAME, _RESTART_INTERVAL, _FIRST_RESTART = 0xC0, 0xDD, 0xD0
_SCAN_HEADER_BYTES = 14
_FULL_CHROMA_QUALITY = 90
_MAX_SHORT = 0xFFFF


def write_jpeg(
    stream: BinaryIO, bands: Bands, profile: bytes, kept: Inherited, quality: int, stamp: bytes
) -> None:
    """Each band is encoded alone, and a restart marker joins it to the one before."""
    height, width, _ = bands.shape
    if max(height, width) > _MAX_SIDE:
        raise CccError(f"a JPEG holds at most {_MAX_SIDE} pixels a side; use --type tiff")
    stream.write(b"\xff\xd8" + _jfif(kept) + _exif(kept) + _STAMP.pack(stamp))
    stream.writelines(_other_metadata(profile, kept))
    subsampling, unit = ("444", 8) if quality >= _FULL_CHROMA_QUALITY else ("420", 16)
    units_across = -(-width // unit)
    rows = bands.tile[0] if units_across * bands.tile[0] // unit <= _MAX_SHORT else unit
    slices = (band[top : top + rows, :, :3] for band in bands for top in range(0, len(band), rows))
    for index, pixels in enumerate(slices):
        data = imagecodecs.jpeg8_encode(
            np.ascontiguousarray(pixels), quality, subsampling=subsampling, optimize=False
        )
        if index == 0:
            header = Header(io.BytesIO(data))
            assert header.scan_start
            scan_start = header.scan_start
            stream.write(_tables(header, height, units_across * rows // unit))
            stream.write(data[scan_start - _SCAN_HEADER_BYTES : scan_start])
        else:
            stream.write(bytes([0xFF, _FIRST_RESTART + (index - 1) % 8]))
        stream.write(memoryview(data)[scan_start:-2])
    stream.write(b"\xff\xd9")


def _tables(header: Header, height: int, units_in_band: int) -> bytes:
    """The first band's tables and frame, stretched to the whole picture."""
    packed = Signature(_RESTART_INTERVAL, b"").pack(units_in_band.to_bytes(2, "big"))
    for marker, body in header.segments:
        if marker == _BASELINE_FRAME:
            body = body[:1] + height.to_bytes(2, "big") + body[3:]
        if marker != segments.JFIF.marker:
            packed += Signature(marker, b"").pack(body)
    return packed


def _jfif(kept: Inherited) -> bytes:
    """Some programs take the resolution from here and not from EXIF."""
    per_inch = [round(density * 0.0254) for density in pixels_per_meter(kept.tags)]
    is_stated = bool(per_inch) and all(0 < density <= _MAX_SHORT for density in per_inch)
    densities = per_inch if is_stated else (1, 1)
    return segments.JFIF.pack(struct.pack(">3B2H2x", 1, 2, is_stated, *densities))


def _exif(kept: Inherited) -> bytes:
    tags = dict(kept.tags)
    while len(block := exif_block(tags)) > segments.EXIF.room:
        longest = max(tags, key=lambda name: len(exif_block({name: tags[name]})))
        del tags[longest]
        kept.notes.append(f"its {longest} is too long for a JPEG, and is left out")
    return segments.EXIF.pack(block)


def _other_metadata(profile: bytes, kept: Inherited) -> Iterator[bytes]:
    packet, extension, digest = kept.xmp, b"", b""
    if len(packet) > segments.XMP.room:
        from ..metadata.xmp import split_extension

        packet, extension, digest = split_extension(packet, segments.XMP.room)
    if packet:
        yield segments.XMP.pack(packet)
    for start, piece in _pieces(extension, segments.EXTENDED_XMP.room - 40):
        yield segments.EXTENDED_XMP.pack(digest + struct.pack(">II", len(extension), start) + piece)
    pieces = _pieces(profile, segments.PROFILE.room - 2)
    if len(pieces) > 255:
        raise CccError("its ICC profile is too large for a JPEG; use --type tiff")
    for number, (_, piece) in enumerate(pieces, start=1):
        yield segments.PROFILE.pack(bytes([number, len(pieces)]) + piece)
    for _, piece in _pieces(kept.iptc and iptc.to_resources(kept.iptc), segments.PHOTOSHOP.room):
        yield segments.PHOTOSHOP.pack(piece)
    if kept.comment:
        yield segments.COMMENT.pack(kept.comment)


def _pieces(data: bytes, size: int) -> list[tuple[int, bytes]]:
    return [(start, data[start : start + size]) for start in range(0, len(data), size)]
