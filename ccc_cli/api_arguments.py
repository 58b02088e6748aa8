"""Check the arguments of the public API, so that every bad one raises `CccError`."""

import os
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .base.errors import CccError
from .color.camera import CameraColor, is_believable


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise CccError(f"{path!r:.60} is not a path")
    return Path(os.fsdecode(path))


def as_numbers(values: Any, name: str) -> NDArray[np.float64]:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise CccError(f"{name} is not an array of real numbers: {values!r:.60}") from None


def as_picture(pixels: Any) -> NDArray[Any]:
    """The values (height, width, 3), whether they are masked or not."""
    try:
        array = np.asarray(pixels)
        found = f"{array.dtype} of shape {array.shape}" if array.ndim else type(pixels).__name__
    except (TypeError, ValueError, RuntimeError) as error:
        raise CccError(f"the picture cannot be made an array: {error}") from error
    if array.ndim != 3 or array.shape[2] != 3 or not array.size or array.dtype.kind not in "uif":
        raise CccError(f"a picture is numbers of shape (height, width, 3), not {found}")
    return array


def as_camera_color(matrix: Any) -> CameraColor:
    values = as_numbers(matrix, "matrix")
    if values.shape == (4, 3):  # rawpy's has a row for a fourth color, or the second green
        if values[3].any() and not np.allclose(values[3], values[1]):
            raise CccError("matrix is that of a four-color sensor; pass the RAW file instead")
        values = values[:3]
    if values.shape == (3, 3) and not values.any():
        raise CccError("matrix is all zeros, as rawpy's is for many DNGs; pass the file instead")
    if not is_believable(values):
        raise CccError("matrix is not a camera's 3×3 or 4×3 XYZ-to-camera matrix")
    return CameraColor.from_matrix(values)


def as_white(white: Any) -> float | None:
    if white is None:
        return None
    level = as_numbers(white, "white")
    if isinstance(white, str) or level.size != 1 or not level.item() > 0:
        raise CccError(f"white is a number above zero, not {white!r:.60}")
    return level.item()


def as_encoding(encoding: object) -> str | None:
    if encoding is None:
        return None
    if not isinstance(encoding, str) or encoding.lower() not in ("linear", "srgb"):
        raise CccError(f'encoding is "linear" or "srgb", not {encoding!r:.60}')
    return encoding.lower()


def as_flag(value: object, name: str) -> bool:
    if value is not None and not isinstance(value, Real | np.bool_):
        raise CccError(f"{name} is True or False, not {value!r:.60}")
    return bool(value)
