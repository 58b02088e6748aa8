"""Decode a DNG's picture, and mend what the codecs get wrong without a word.

tifffile is used for its decoders, which need its own view of the picture's directory.
"""

import contextlib
import io
from concurrent.futures import ThreadPoolExecutor
from threading import Lock

import imagecodecs
import numpy as np
import tifffile

from ...base.arrays import Array
from ...base.errors import CccError
from ...develop.tiles import thread_count
from ..metadata.boxes import boxes
from .structure import UNDECODABLE

_JPEG, _JPEG_XL = 7, 52546
_READ_AT_ONCE = 8 << 20  # bytes; tifffile would hold the whole file beside its pixels
_LOSSLESS, _RESTARTS, _SCAN = b"\xff\xc3", b"\xff\xdd\0\4", b"\xff\xda"
_HEADER_BYTES = 1 << 17


def decode(page: tifffile.TiffPage) -> Array | None:
    """Values (height, width) or (height, width, 3). None if the codec does not know their form."""
    if not all(page.databytecounts):  # tifffile would fill the gap with black
        raise CccError(UNDECODABLE)
    has_restarts = page.compression == _JPEG and _has_restarts(_header(page))
    try:
        if has_restarts:
            return _decode_with_restarts(page)
        stored: Array = page.asarray(maxworkers=thread_count(), buffersize=_READ_AT_ONCE)
        if page.axes == "SYX":
            stored = np.moveaxis(stored, 0, -1)
    except MemoryError:
        raise
    except Exception as error:  # each codec has its own
        if has_restarts or page.compression == _JPEG_XL or _starts_well(page):
            raise CccError(UNDECODABLE) from error
        return None
    return stored if stored.shape[:2] == (page.imagelength, page.imagewidth) else None


def _starts_well(page: tifffile.TiffPage) -> bool:
    with contextlib.suppress(Exception):
        return next(page.segments(maxworkers=1))[0] is not None
    return False


def _header(page: tifffile.TiffPage) -> bytes:
    file = page.parent.filehandle
    file.seek(page.dataoffsets[0])
    return file.read(min(page.databytecounts[0], _HEADER_BYTES))


def _without_application_data(jpeg: bytes) -> bytes:
    """JFIF's header claims YCbCr, which libjpeg refuses to convert in a lossless stream."""
    start = 2
    while b"\xff\xe0" <= jpeg[start : start + 2] <= b"\xff\xef":
        start += 2 + int.from_bytes(jpeg[start + 2 : start + 4], "big")
    return jpeg[:2] + jpeg[start:]


def _has_restarts(jpeg: bytes) -> bool:
    header = _without_application_data(jpeg).partition(_SCAN)[0]
    return _LOSSLESS in header and any(header.partition(_RESTARTS)[2][:2])


def _decode_with_restarts(page: tifffile.TiffPage) -> Array | None:
    """With libjpeg alone: where it refuses, tifffile gets a decoder that ignores the markers."""
    planes, _, height, width, samples = page.shaped
    high, wide = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, width)
    corners = np.ndindex(planes, -(-height // high), -(-width // wide))
    stored = np.empty((planes, height, width, samples), page.dtype)

    file, lock = page.parent.filehandle, Lock()

    def place(corner: tuple[int, ...], offset: int, size: int) -> None:
        with lock:
            file.seek(offset)
            jpeg = _without_application_data(file.read(size))
        piece = imagecodecs.jpeg8_decode(jpeg).reshape(-1, wide, samples)
        area = stored[corner[0], corner[1] * high :, corner[2] * wide :][:high, :wide]
        area[:] = piece[: len(area), : area.shape[1]].reshape(area.shape)

    first, *rest = zip(corners, page.dataoffsets, page.databytecounts, strict=True)
    try:
        place(*first)
    except imagecodecs.Jpeg8Error as error:
        if "restart" in str(error):  # within a row, which LibRaw would not notice either
            raise
        return None
    with ThreadPoolExecutor(thread_count()) as pool:
        list(pool.map(lambda piece: place(*piece), rest))
    pixels = np.moveaxis(stored[..., 0], 0, -1) if planes > 1 else stored[0]
    return pixels[..., 0] if pixels.shape[2] == 1 else pixels


def at_stated_depth(stored: Array, page: tifffile.TiffPage, highest: float) -> Array:
    """Scale a shallow JPEG XL stream up to the codes that the file's levels count in.

    Adobe's reader gets sixteen bits from any stream, and others get the stream's own depth.
    Writers follow either, so the file's `highest` code tells which.
    """
    if page.compression != _JPEG_XL or stored.dtype.kind != "u":
        return stored
    own = 2 ** (_jpeg_xl_bits(_header(page)) or page.bitspersample) - 1
    wanted = 2 ** min(int(highest).bit_length(), 16) - 1
    if highest < 2 * own or wanted <= own or stored.max() > own:
        return stored
    scaled: Array = np.rint(np.arange(own + 1) * (wanted / own)).astype(np.uint16)[stored]
    return scaled


def _jpeg_xl_bits(header: bytes) -> int | None:
    """The depth in a stream's header (ISO 18181-1), unless rarer fields stand before it."""
    start = 0
    if not header.startswith(b"\xff\x0a"):  # it is boxed, whole or in numbered parts
        skips = {b"jxlc": 0, b"jxlp": 4}
        found = boxes(io.BytesIO(header), 0, len(header))
        start = next((at + skips[kind] for kind, at, _ in found if kind in skips), len(header))
    bits = int.from_bytes(header[start + 2 : start + 32], "little")

    def take(count: int) -> int:
        nonlocal bits
        bits, value = divmod(bits, 1 << count)
        return value

    def skip_length(is_small: int) -> None:
        take(5 if is_small else (9, 13, 18, 30)[take(2)])

    skip_length(is_small := take(1))
    if not take(3):  # no ratio gives the width
        skip_length(is_small)
    if take(1):  # all is as by default
        return 8
    if take(1) and take(6) >> 3:  # after the orientation: another size, a preview, an animation
        return None
    if take(1):  # floats
        return None
    return (8, 10, 12)[choice] if (choice := take(2)) < 3 else 1 + take(6)
