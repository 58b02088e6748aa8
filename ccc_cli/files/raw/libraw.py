"""Open a file in LibRaw, word its errors, and get at what rawpy does not expose."""

import contextlib
import ctypes
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rawpy

from ...color.spaces import XYZ_TO_SRGB
from ...core.arrays import Array
from ...core.errors import CccError
from ..photo import check_size
from ..tables.text import is_utf8
from .dng import CUT_SHORT, DngFacts


def unpack(path: Path) -> rawpy.RawPy:
    with open(path, "rb") as stream:
        raw = rawpy.imread(str(path) if is_utf8(str(path)) else stream)
    check_size(raw.sizes.height, raw.sizes.width)
    if raw.num_colors < 3:
        raise CccError("a monochrome picture has no white balance")
    raw.unpack()
    return raw


@contextlib.contextmanager
def errors_explained(dng: DngFacts | None) -> Iterator[None]:
    try:
        yield
    except rawpy.LibRawError as error:
        if dng and dng.is_jpeg_xl:
            cause = "LibRaw cannot decode JPEG XL; save the DNG with lossless JPEG compression"
        elif isinstance(error, rawpy.LibRawFileUnsupportedError):
            cause = "not a picture that ccc reads (RAW, TIFF or PNG), or a damaged one"
        elif isinstance(error, rawpy.LibRawIOError):
            cause = CUT_SHORT
        elif isinstance(error, rawpy.LibRawTooBigError):
            cause = "the picture is over LibRaw's size limit"
        elif isinstance(error, rawpy.LibRawUnsufficientMemoryError):
            cause = "out of memory"
        else:
            cause = "its RAW data is damaged, or in a form that LibRaw cannot decode"
        raise CccError(cause) from error


def return_freed_memory() -> None:
    """Workers keep freed blocks for reuse, but a float picture and LibRaw cannot share theirs."""
    with contextlib.suppress(AttributeError, OSError, TypeError):  # only glibc keeps them
        ctypes.CDLL(None).malloc_trim(0)


def _unscaled(raw: rawpy.RawPy, space: rawpy.ColorSpace) -> Array:
    return raw.postprocess(
        half_size=True,
        no_auto_scale=True,
        no_auto_bright=True,
        output_color=space,
        gamma=(1, 1),
        user_flip=0,
        output_bps=16,
    )


def developed_counts(raw: rawpy.RawPy) -> Array:
    """Sensor counts (height, width, 3) at half size, for Fujifilm's diagonal mosaics."""
    black = np.array(raw.black_level_per_channel[:3], np.uint16)
    return _unscaled(raw, rawpy.ColorSpace.raw) + black


def implied_matrix(path: Path) -> Array:
    """The XYZ-to-camera matrix behind LibRaw's rendering of a file that states none.

    For some old cameras it has one built in, as do the other heirs of dcraw.
    """
    with errors_explained(None), unpack(path) as raw:
        daylight = np.array(raw.daylight_whitebalance[:3])
        camera, srgb = (
            _unscaled(raw, space)[::4, ::4].reshape(-1, 3) + 0.5  # LibRaw rounds down
            for space in (rawpy.ColorSpace.raw, rawpy.ColorSpace.sRGB)
        )
    if np.array_equal(camera, srgb):
        to_camera = np.eye(3)
    else:
        unclipped = (srgb.min(axis=1) > 1) & (srgb.max(axis=1) < 65535)
        to_camera = np.linalg.pinv(np.linalg.lstsq(camera[unclipped] - 0.5, srgb[unclipped])[0].T)
    matrix: Array = to_camera / np.where(daylight > 0, daylight, 1)[:, None] @ XYZ_TO_SRGB
    return matrix
