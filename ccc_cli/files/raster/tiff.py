"""Decode TIFF."""

from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from ...base.arrays import Array
from ...base.errors import CccError, cause_of
from ..metadata.directories import refuse_loop
from ..photo import CUT_SHORT, MAX_PIXELS, check_size
from .stored import GRAY, TO_RGB, StoredPixels

_MAX_CHANNELS = 16
_IMAGEJ_BLOCKS = ("Info", "Labels", "ROI", "Overlays")
_REFUSED = {
    0: GRAY,
    1: GRAY,
    3: f"it has indexed colors; {TO_RGB}",
    5: f"it is CMYK; {TO_RGB}",
    **dict.fromkeys((8, 9, 10), f"it is Lab; {TO_RGB}"),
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


def read_tiff(path: Path) -> StoredPixels:
    refuse_loop(path)
    try:
        with tifffile.TiffFile(path) as tiff:
            return _read(tiff)
    except (CccError, MemoryError):
        raise
    except Exception as error:  # tifffile and its codecs raise many kinds
        raise CccError(f"the TIFF is damaged or unsupported ({cause_of(error)})") from error


def _read(tiff: tifffile.TiffFile) -> StoredPixels:
    full = _full_pages(tiff)
    first, imagej = full[0], _imagej_metadata(tiff)
    stack = [page for page in full if _form(page) == _form(first)]
    if any(page.iccprofile not in (None, first.iccprofile) for page in stack):
        stack = [first]  # their colors mean different things
    for page in stack:
        _check_page(page, tiff.filehandle.size)
    promised = imagej.get("images", 1)
    _check_stack(first, len(stack))
    is_unlisted = isinstance(promised, int) and promised > len(tiff.pages)
    pages = _unlisted_pages(tiff, first, promised) if is_unlisted else None
    pixels, *more_pages = pages or [_pixels(page) for page in stack]
    extra = [int(kind) for kind in first.extrasamples] + [0] * _MAX_CHANNELS
    return StoredPixels(
        pixels=pixels,
        bits=first.bitspersample,
        profile=first.iccprofile,
        orientation=_orientation(first),
        extra_samples=tuple(extra[: pixels.shape[2] - 3]),
        notes=_page_notes(tiff, len(stack), len(full)),
        more_pages=tuple(more_pages),
        page_count=len(tiff.pages),
        imagej={name: imagej[name] for name in _IMAGEJ_BLOCKS if name in imagej},
    )


def _full_pages(tiff: tifffile.TiffFile) -> list[Any]:
    """Those that are not marked as previews. Size says nothing: previews can be larger."""
    first = tiff.pages.first
    listed: list[Any] = [page.aspage() for page in tiff.pages[1:]]
    pages: list[Any] = [first, *(first.pages or ()), *listed]
    return [page for page in pages if not page.is_reduced and not page.is_mask] or pages


def _imagej_metadata(tiff: tifffile.TiffFile) -> dict[str, Any]:
    try:
        return tiff.imagej_metadata or {}
    except Exception:  # a bad description must not cost the pixels
        return {}


def _page_notes(tiff: tifffile.TiffFile, used: int, full: int) -> tuple[str, ...]:
    if used < full:
        which = "the first of its pages is" if used == 1 else "the pages like its first are"
        return (f"only {which} used",)
    tiff.filehandle.seek(tiff.pages.next_page_offset or 0)
    if any(tiff.filehandle.read(tiff.tiff.offsetsize)):  # the last page points to another
        return (f"it is cut short or damaged after page {len(tiff.pages)}",)
    return ()


def _form(page: Any) -> tuple[object, ...]:
    size = page.imagelength, page.imagewidth, page.samplesperpixel, page.extrasamples
    return *size, page.dtype, page.bitspersample, page.photometric


def _orientation(page: Any) -> int:
    stated = page.tags.valueof("Orientation")
    return int(stated) if stated in range(1, 9) else 1


def _pixels(page: Any) -> Array:
    planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    pixels: Array = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    return pixels


def _unlisted_pages(tiff: tifffile.TiffFile, first: Any, count: int) -> list[Array] | None:
    """ImageJ may list one page of a stack, and let the others follow it.

    Where they do not, the description was copied from a stack that this picture came from.
    """
    if not first.is_final or first.planarconfig != 1 or first.nbytes == 0:
        return None
    start, size = first.dataoffsets[0], tiff.filehandle.size
    if start + count * first.nbytes > size:
        if start + 2 * first.nbytes <= size and first.offset < start:
            raise CccError(CUT_SHORT)
        return None
    _check_stack(first, count)
    tiff.filehandle.seek(start)
    samples = tiff.filehandle.read_array(tiff.byteorder + first.dtype.char, count * first.size)
    return list(samples.reshape(count, *first.shape))


def _check_stack(first: Any, count: int) -> None:
    if count * first.imagelength * first.imagewidth > MAX_PIXELS:
        limit = MAX_PIXELS // 10**6
        raise CccError(f"its {count} pages together are over the limit of {limit} MP; split it")


def _check_page(page: Any, file_size: int) -> None:
    check_size(page.imagelength, page.imagewidth)
    if page.is_tiled:
        check_size(page.tilelength, page.tilewidth)
    decodes_to_rgb = page.photometric == 6 and page.compression in (6, 7)  # JPEG's YCbCr
    if page.photometric != 2 and not decodes_to_rgb:
        raise CccError(_REFUSED.get(page.photometric, f"it is not RGB; {TO_RGB}"))
    if not 3 <= page.samplesperpixel <= _MAX_CHANNELS or page.imagedepth != 1:
        raise CccError(f"it is not a flat picture of 3 to {_MAX_CHANNELS} channels")
    if page.dtype is None or page.dtype.kind not in "uf" or not isinstance(page.bitspersample, int):
        raise CccError("its samples are neither unsigned nor float; save it with 16 bits")
    segments = zip(page.dataoffsets, page.databytecounts, strict=True)
    if any(start + count > file_size for start, count in segments):
        raise CccError(CUT_SHORT)
