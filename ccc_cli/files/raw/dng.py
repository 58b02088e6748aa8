"""What LibRaw does not tell about RAW files that are laid out as TIFF."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...color.camera import DAYLIGHT_KELVIN, CameraColor, is_believable
from ...core.arrays import Array
from ...core.errors import CccError

CUT_SHORT = "the file is cut short; copy it from the card again"
_RAW_PHOTOMETRICS = (32803, 34892)  # mosaic, linear raw
_JPEG_XL = 52546
# The temperatures that the DNG SDK gives to EXIF's light source codes.
_LIGHT_KELVINS = {
    1: 5500,
    2: 4150,
    3: 2850,
    4: 5500,
    9: 5500,
    10: 6500,
    11: 7500,
    12: 6400,
    13: 5050,
    14: 4150,
    15: 3525,
    16: 2925,
    17: 2850,
    18: 5500,
    19: 6500,
    20: 5500,
    21: 6500,
    22: 7500,
    23: 5000,
    24: 3200,
}
_RW2_MAGIC = b"IIU\0"
_RW2_WIDTH, _RW2_HEIGHT, _RW2_FORMAT, _RW2_OFFSET = 0x02, 0x03, 0x2D, 0x118


@dataclass(frozen=True)
class DngFacts:
    color: CameraColor | None
    model: str
    is_jpeg_xl: bool


def inspect_container(path: Path, magic: bytes) -> DngFacts | None:
    """Refuse a cut file that LibRaw would decode without complaint, and describe a DNG."""
    if magic[:4] != _RW2_MAGIC and path.suffix.lower() not in (".dng", ".tif", ".tiff"):
        return None
    import tifffile

    try:
        with tifffile.TiffFile(path) as tiff:
            first, size = tiff.pages.first, tiff.filehandle.size
            if magic[:4] == _RW2_MAGIC:
                _check_rw2(first.tags, size)
            return _describe_dng(first, size) if "DNGVersion" in first.tags else None
    except CccError:
        raise
    except Exception:  # LibRaw has the last word on a layout that tifffile cannot follow
        return None


def _check_rw2(tags: Any, size: int) -> None:
    # Up to format 7, sixteen bytes hold at most fourteen pixels.
    pixels = tags.valueof(_RW2_WIDTH, 0) * tags.valueof(_RW2_HEIGHT, 0)
    if tags.valueof(_RW2_FORMAT, 0) <= 7 and tags.valueof(_RW2_OFFSET, 0) + pixels * 1.12 > size:
        raise CccError(CUT_SHORT)


def _describe_dng(first: Any, size: int) -> DngFacts:
    pages = [p for p in (first, *(first.pages or ())) if p.photometric in _RAW_PHOTOMETRICS]
    main = [page for page in pages if not page.is_reduced]
    for page in main:
        if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > size:
            raise CccError(CUT_SHORT)
    return DngFacts(
        color=_calibrations(first.tags),
        model=str(first.tags.valueof("UniqueCameraModel", "")),
        is_jpeg_xl=any(page.compression == _JPEG_XL for page in main),
    )


def _numbers(tags: Any, name: str, default: Array) -> Array:
    if name not in tags:
        return default
    values = np.array(tags[name].value, dtype=np.float64).ravel()
    if tags[name].dtype in (5, 10):  # rationals
        values = values[::2] / np.where(values[1::2] == 0, np.inf, values[1::2])
    return values.reshape(default.shape) if values.size == default.size else default


def _calibrations(tags: Any) -> CameraColor | None:
    balance = _numbers(tags, "AnalogBalance", np.ones(3))
    found: dict[float, Array] = {}
    for index in (1, 2):
        matrix = _numbers(tags, f"ColorMatrix{index}", np.zeros((3, 3)))
        matrix = balance[:, None] * _numbers(tags, f"CameraCalibration{index}", np.eye(3)) @ matrix
        if is_believable(matrix):
            light = tags.valueof(f"CalibrationIlluminant{index}")
            found.setdefault(_LIGHT_KELVINS.get(light, DAYLIGHT_KELVIN), matrix)
    return CameraColor(tuple(found.items())) if found else None
