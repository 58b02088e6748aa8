"""Encode a JPEG's picture, band by band."""

import io
from collections.abc import Iterator

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError
from ...develop.tiles import Bands
from ..metadata import segments
from .coded import Jpeg

_MAX_SIDE = 65500
_RESTART_INTERVAL = 0xDD
_FULL_CHROMA_QUALITY = 90
_SUBSAMPLINGS = {(1, 1): "444", (2, 1): "422", (1, 2): "440", (2, 2): "420"}
_MOST_UNITS = 0xFFFF


def like_its_source(jpeg: Jpeg, orientation: int) -> str | None:
    """Its subsampling once upright, if it has one. Finer color would only make the file larger."""
    (across, down), *colors = jpeg.frame.sampling
    unit = (down, across) if orientation > 4 else (across, down)
    return _SUBSAMPLINGS.get(unit) if set(colors) == {(1, 1)} else None


def coded_bands(
    bands: Bands, quality: int, subsampling: str | None = None
) -> Iterator[bytes | memoryview]:
    """All that follows the metadata. A restart marker joins each band to the one before."""
    height, width, _ = bands.shape
    if max(height, width) > _MAX_SIDE:
        raise CccError(f"a JPEG holds at most {_MAX_SIDE} pixels a side; use --type tiff")
    subsampling = subsampling or ("444" if quality >= _FULL_CHROMA_QUALITY else "420")
    unit_width, unit = next(
        (8 * a, 8 * d) for (a, d), name in _SUBSAMPLINGS.items() if name == subsampling
    )
    units_across = -(-width // unit_width)
    rows = bands.tile[0] if units_across * bands.tile[0] // unit <= _MOST_UNITS else unit
    slices = (band[top : top + rows] for band in bands for top in range(0, len(band), rows))
    for index, pixels in enumerate(slices):
        data = _encoded(pixels, quality, subsampling)
        if index == 0:
            found = segments.walk(io.BytesIO(data), 2)
            scan = next(each for each in found if each.marker == segments.START_OF_SCAN)
            yield _tables(data, height, units_across * rows // unit)
            yield data[scan.start : scan.end]
        else:
            yield bytes([0xFF, segments.RESTARTS[(index - 1) % 8]])
        yield memoryview(data)[scan.end : -2]
    yield segments.END


def _encoded(pixels: Array, quality: int, subsampling: str) -> bytes:
    import imagecodecs

    has_fourth = pixels.shape[2] == 4  # libjpeg passes over it faster than NumPy can
    data = imagecodecs.jpeg8_encode(
        np.ascontiguousarray(pixels if has_fourth else pixels[..., :3]),
        quality,
        colorspace=imagecodecs.JPEG8.CS.EXT_RGBX if has_fourth else None,
        outcolorspace="YCbCr",
        subsampling=subsampling,
        optimize=False,
    )
    return bytes(data)


def _tables(first_band: bytes, height: int, units_in_band: int) -> bytes:
    """Its tables and frame, stretched to the whole picture."""
    packed = segments.pack(_RESTART_INTERVAL, units_in_band.to_bytes(2))
    for marker, body in segments.Header(io.BytesIO(first_band)).segments:
        if marker in segments.FRAMES:
            body = body[:1] + height.to_bytes(2) + body[3:]
        if not segments.describes(marker):
            packed += segments.pack(marker, body)
    return packed
