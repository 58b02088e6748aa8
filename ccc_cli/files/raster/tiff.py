"""Decode and encode TIFF."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import tifffile

from ...core.errors import CccError, cause_of
from ...develop.rows import row_blocks
from ..metadata.exif import Value, append_tags
from ..photo import check_size
from ..rendering import Rendering
from .stored import Stored

_MAX_CHANNELS = 16
_MAX_PAGES = 64
_STRIP_BYTES = 1 << 20
_HOST_COMPUTER = 316  # a baseline text tag that says nothing about the picture
_TO_RGB = "convert it to RGB in your editor"
_GRAY = "a gray (monochrome) picture has no white balance; use the color original"
_REFUSED = {
    0: _GRAY,
    1: _GRAY,
    3: f"it has indexed colors; {_TO_RGB}",
    5: f"it is CMYK; {_TO_RGB}",
    **dict.fromkeys((8, 9, 10), f"it is Lab; {_TO_RGB}"),
}


def holds_raw_data(path: Path) -> bool:
    """Whether a file named .tif is a camera's RAW, as with some older bodies and backs."""
    try:
        with tifffile.TiffFile(path) as tiff:
            first = tiff.pages.first
            pages: list[Any] = [first, *(first.pages or ())]
            return "DNGVersion" in first.tags or any(p.photometric == 32803 for p in pages)
    except Exception:  # `read_tiff` will name the cause
        return False


def read_tiff(path: Path) -> Stored:
    try:
        with tifffile.TiffFile(path) as tiff:
            page, notes = _main_page(tiff)
            _check_page(page, tiff.filehandle.size)
            planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
            pixels = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
            extra = [int(kind) for kind in page.extrasamples] + [0] * _MAX_CHANNELS
            return Stored(
                pixels=pixels,
                bits=page.bitspersample,
                profile=page.iccprofile,
                orientation=int(page.tags.valueof("Orientation", 1)),
                extra_samples=tuple(extra[: pixels.shape[2] - 3]),
                notes=notes,
            )
    except (CccError, MemoryError):
        raise
    except Exception as error:  # tifffile and its codecs raise many kinds
        raise CccError(f"the TIFF is damaged or unsupported ({cause_of(error)})") from error


def _main_page(tiff: tifffile.TiffFile) -> tuple[Any, tuple[str, ...]]:
    """The first page that is not marked as a preview. Size says nothing: previews can be larger."""
    first = tiff.pages.first
    pages: list[Any] = [first, *(first.pages or ()), *tiff.pages[1:_MAX_PAGES]]
    full = [page for page in pages if not page.is_reduced and not page.is_mask] or pages
    return full[0], ("only the first of its pages is used",) if len(full) > 1 else ()


def _check_page(page: Any, file_size: int) -> None:
    check_size(page.imagelength, page.imagewidth)
    if page.is_tiled:
        check_size(page.tilelength, page.tilewidth)
    decodes_to_rgb = page.photometric == 6 and page.compression in (6, 7)  # JPEG's YCbCr
    if page.photometric != 2 and not decodes_to_rgb:
        raise CccError(_REFUSED.get(page.photometric, f"it is not RGB; {_TO_RGB}"))
    if not 3 <= page.samplesperpixel <= _MAX_CHANNELS or page.imagedepth != 1:
        raise CccError(f"it is not a flat picture of 3 to {_MAX_CHANNELS} channels")
    if page.dtype is None or page.dtype.kind not in "uf" or not isinstance(page.bitspersample, int):
        raise CccError("its samples are neither unsigned nor float; save it with 16 bits")
    segments = zip(page.dataoffsets, page.databytecounts, strict=True)
    if any(start + count > file_size for start, count in segments):
        raise CccError("the file is cut short")


def write_tiff(
    stream: BinaryIO, rendering: Rendering, tags: Mapping[str, Value], compress: bool, stamp: bytes
) -> None:
    pixels, dtype = rendering.pixels, rendering.pixels.dtype.newbyteorder("<")
    tifffile.imwrite(
        stream,
        # As bytes: NumPy's own writing would not say that the disk is full.
        pixels
        if compress
        else (pixels[rows].astype(dtype, copy=False).tobytes() for rows in row_blocks(pixels)),
        shape=pixels.shape,
        dtype=dtype,
        byteorder="<",
        bigtiff=pixels.nbytes > 2**32 - 2**26,
        photometric="rgb",
        planarconfig="contig",
        extrasamples=rendering.extra_samples,
        iccprofile=rendering.profile,
        rowsperstrip=max(1, _STRIP_BYTES // pixels[0].nbytes),
        compression="zlib" if compress else None,
        compressionargs={"level": 3} if compress else None,
        predictor=compress,
        maxworkers=1,
        metadata=None,
        software=False,
        extratags=[(_HOST_COMPUTER, "s", 0, stamp, True)],
    )
    append_tags(stream, tags)
