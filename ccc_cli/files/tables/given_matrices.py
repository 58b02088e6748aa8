"""Read the value of --matrix: nine numbers, or the path of a cameras.csv."""

import os
import re
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError, FileError
from ...color.camera import GivenMatrices, is_believable
from ...color.spaces import D65
from .cameras import read_cameras

_DCRAW_SCALE = 10_000


def read_given_matrices(text: str) -> GivenMatrices:
    words = re.findall(r"[^\s,;()\[\]{}]+", text.replace("\N{MINUS SIGN}", "-"))
    try:
        numbers = None if os.path.exists(text) else np.array([float(word) for word in words])
    except ValueError:
        numbers = None
    if numbers is None:
        cameras = read_cameras(Path(text))
        if cameras.problems:
            raise cameras.problems[0]
        if not cameras.matrices:
            raise FileError(text, "it holds no matrix")
        return GivenMatrices(tuple((key, _row(m)) for key, m in cameras.matrices.items()))
    if len(numbers) != 9:
        raise CccError(f"a matrix is nine numbers, row by row, and not {len(numbers)}")
    matrix = numbers.reshape(3, 3)
    if not is_believable(matrix):
        raise CccError("this is not a camera's XYZ-to-camera matrix")
    if np.allclose(matrix.sum(axis=1) / matrix[1].sum(), 1, atol=0.02):
        raise CccError("its rows have equal sums, so it maps balanced RGB, and not XYZ to a camera")
    return GivenMatrices((("", _row(matrix)),))


def _row(matrix: Array) -> tuple[float, ...]:
    is_dcraws = (matrix @ D65)[1] > 100
    return tuple((matrix / (_DCRAW_SCALE if is_dcraws else 1)).ravel().tolist())
