"""Open a file in LibRaw, word its errors, and get at what rawpy does not expose."""

import contextlib
import ctypes
import io
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import rawpy

from ...base.arrays import Array
from ...base.errors import CccError
from ...color.spaces import XYZ_TO_SRGB
from ..photo import check_size
from ..tables.text import is_utf8
from .bare_dng import bare_dng
from .structure import CUT_SHORT, MONOCHROME, UNDECODABLE

FULL_SCALE = 65535


def unpack(path: Path) -> rawpy.RawPy:
    with open(path, "rb") as stream:
        raw = rawpy.imread(str(path) if is_utf8(str(path)) else stream)
    check_size(raw.sizes.height, raw.sizes.width)
    if raw.num_colors < 3:
        raise CccError(MONOCHROME)
    raw.unpack()
    return raw


@contextlib.contextmanager
def errors_explained(excuse: str | None = None) -> Iterator[None]:
    """`excuse` names a kind of file that LibRaw is expected to fail on."""
    try:
        yield
    except rawpy.LibRawError as error:
        if isinstance(error, rawpy.LibRawUnsufficientMemoryError):
            cause = "out of memory"
        elif excuse:
            cause = excuse
        elif isinstance(error, rawpy.LibRawFileUnsupportedError):
            cause = "not a picture that ccc reads, or a damaged one"
        elif isinstance(error, rawpy.LibRawIOError):
            cause = CUT_SHORT
        elif isinstance(error, rawpy.LibRawTooBigError):
            cause = "the picture is over LibRaw's size limit"
        else:
            cause = UNDECODABLE
        raise CccError(cause) from error


def interpolate(
    raw: rawpy.RawPy,
    black: float | None,
    method: str,
    half_size: bool,
    gains: Array,
    span: float,
) -> Array:
    """Demosaic to uint16, as stored but with square pixels. `gains` (colors,) are at most 1.

    `span` counts above black become `FULL_SCALE` times the gain.
    """
    # For X-Trans, PPG selects one pass of Markesteijn's method, and AHD three.
    algorithm = rawpy.DemosaicAlgorithm.PPG if method == "ppg" else rawpy.DemosaicAlgorithm.AHD
    with errors_explained(), raw:
        return raw.postprocess(
            demosaic_algorithm=algorithm,
            half_size=half_size,
            user_wb=[*gains.tolist(), float(gains[1])][:4],
            highlight_mode=rawpy.HighlightMode.Ignore,  # so the largest gain is 1: nothing clips
            user_black=None if black is None else round(black),
            user_cblack=None if black is None else [0] * 4,
            user_sat=round(span),  # LibRaw counts it from black
            adjust_maximum_thr=0,  # or the exposure would depend on the picture
            no_auto_bright=True,
            output_color=rawpy.ColorSpace.raw,
            gamma=(1, 1),
            user_flip=0,
            output_bps=16,
        )


def open_bytes(file: bytearray) -> rawpy.RawPy:
    raw = rawpy.imread(io.BytesIO(file))
    raw.unpack()
    return raw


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
    """Sensor counts (height, width, 3) at half size, where LibRaw's own cannot be sampled."""
    black = np.array(raw.black_level_per_channel[:3], np.uint16)
    return np.minimum(_unscaled(raw, rawpy.ColorSpace.raw), FULL_SCALE - black) + black


def built_in_matrix(raw: rawpy.RawPy) -> Array | None:
    """From balanced RGB to linear sRGB, as LibRaw renders a file for which it states no matrix.

    For some old cameras it has one built in, as do the other heirs of dcraw.
    """
    camera, srgb = (
        _unscaled(raw, space)[::4, ::4].reshape(-1, 3) + 0.5  # LibRaw rounds down
        for space in (rawpy.ColorSpace.raw, rawpy.ColorSpace.sRGB)
    )
    if np.array_equal(camera, srgb):
        return None
    unclipped = (srgb.min(axis=1) > 1) & (srgb.max(axis=1) < FULL_SCALE)
    matrix: Array = np.linalg.lstsq(camera[unclipped] - 0.5, srgb[unclipped])[0].T
    return matrix


def implied_matrix(path: Path) -> Array:
    """The XYZ-to-camera matrix behind LibRaw's rendering of a file that states none."""
    with errors_explained(), unpack(path) as raw:
        daylight, to_srgb = np.array(raw.daylight_whitebalance[:3]), built_in_matrix(raw)
    to_camera = np.eye(3) if to_srgb is None else np.linalg.pinv(to_srgb)
    matrix: Array = to_camera / np.where(daylight > 0, daylight, 1)[:, None] @ XYZ_TO_SRGB
    return matrix


@cache
def table_matrix(make: str, model: str) -> Array | None:
    """The XYZ-to-camera matrix that LibRaw's table gives to this name, if only by a prefix."""
    file, _ = bare_dng((32, 32), np.array([[0, 1], [1, 2]]), make, model)
    with contextlib.suppress(rawpy.LibRawError), open_bytes(file) as raw:
        matrix = raw.rgb_xyz_matrix[:3].astype(np.float64)
        return matrix if matrix.any() else None
    return None


def supported_cameras() -> list[str]:
    """LibRaw's own list, such as "Nikon Z 6 II". Empty if its library cannot be reached."""
    folder = Path(rawpy.__file__).parent
    # Outside Windows, a symbol is also found through the module that links to its library.
    for path in (*folder.glob("raw_r*.dll"), *folder.glob("_rawpy*.so")):
        with contextlib.suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(path))
            library.libraw_cameraList.restype = ctypes.POINTER(ctypes.c_char_p)
            names = library.libraw_cameraList()[: library.libraw_cameraCount()]
            return [name.decode("ascii", "replace") for name in names]
    return []
