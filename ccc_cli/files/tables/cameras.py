"""Read cameras.csv: each camera's daylight XYZ-to-camera matrix."""

import difflib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError, FileError
from ...color.camera import is_believable
from ...color.reference import camera_key
from .delimited import FILE_AND_LIGHT, Columns, Row, read_table

_MATRIX = [f"m{row}{column}" for row in range(3) for column in range(3)]
_COLUMNS: Columns = {
    "camera": [*FILE_AND_LIGHT["camera"], "model", "name"],
    **dict.fromkeys(_MATRIX, ()),
}


@dataclass(frozen=True, eq=False)
class Cameras:
    path: Path
    matrices: dict[str, Array]  # (3, 3), by `camera_key`
    names: dict[str, str]  # by `camera_key`; also of those listed with a blank matrix
    problems: list[FileError]  # one for each bad row
    notes: tuple[str, ...]

    def matrix_for(self, camera: str | None) -> Array | None:
        """A picture that names no camera takes the matrix of the only one."""
        if camera is None and len(self.matrices) == 1:
            return next(iter(self.matrices.values()))
        return self.matrices.get(camera_key(camera))

    def why_missing(self, camera: str | None) -> str:
        """Why `matrix_for` has none, as a clause that names the file."""
        if camera is None:
            return f"no camera is named to choose among the {len(self.matrices)} in {self.path}"
        close = difflib.get_close_matches(camera_key(camera), self.matrices, n=1)
        hint = f" (is it {self.names[close[0]]!r}? Spell the two alike)" if close else ""
        return f"{self.path} has no matrix for {camera!r}{hint}"


def read_cameras(path: Path) -> Cameras:
    table = read_table(path, _COLUMNS)
    table.require(_MATRIX, "m00 to m22")
    matrices: dict[str, Array] = {}
    names: dict[str, str] = {}

    def take(row: Row) -> None:
        name = row.camera or ""
        key, numbers = camera_key(name), row.numbers(_MATRIX)
        if numbers is not None:
            matrix = np.reshape(numbers, (3, 3))
            if np.abs(matrix).max() > 1e6 or not is_believable(matrix):
                raise CccError("this is not a camera's XYZ-to-camera matrix")
            if not np.array_equal(matrices.setdefault(key, matrix), matrix):
                raise CccError(f"{name!r} has another matrix further up")
        names[key] = name

    _, problems = table.convert(take)
    return Cameras(path, matrices, names, problems, table.notes)
