"""Read back the records that `ccc predict` saved, perhaps after a user edited them."""

import os
from collections import defaultdict
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...core.arrays import Array
from ...core.errors import CccError, FileError, cause_of
from .delimited import FILE_AND_LIGHT, Columns, Row, checked_light, parse_table
from .text import name_key, parse_json, read_text

_MULTIPLIERS = ("multiplier_r", "multiplier_g", "multiplier_b")
_COLUMNS: Columns = {
    **FILE_AND_LIGHT,
    **dict.fromkeys((*_MULTIPLIERS, "tint", "confidence"), ()),
    "kelvin": ["temperature"],
}


@dataclass(frozen=True, eq=False)
class SavedEstimate:
    """One record. Any of its three ways to give the light may be blank."""

    illuminant: Array | None = None
    from_multipliers: Array | None = None
    kelvin: float | None = None
    tint: float | None = None
    confidence: float | None = None
    camera: str | None = None


class SavedEstimates:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._by_name: dict[str, list[Row]] = defaultdict(list)
        try:
            text = read_text(path)
            self._is_json = text.lstrip().startswith(("[", "{"))
            rows = _json_rows(text) if self._is_json else parse_table(path, text, _COLUMNS).rows
        except CccError as error:
            raise FileError(path, cause_of(error)) from error
        for row in rows:
            self._by_name[_parts(row.text("file"))[-1]].append(row)

    def find(self, picture: Path) -> SavedEstimate:
        """The record whose path ends most like the picture's, so that a shoot can be moved."""
        wanted = _parts(os.path.abspath(picture))
        rows = self._by_name.get(wanted[-1]) or self._by_name.get(name_key(picture.stem), [])
        if not rows:
            raise CccError(f"{self._path} has no estimate for it")

        def likeness(row: Row) -> tuple[bool, int, bool]:
            matches = map(str.__eq__, _parts(row.text("file"))[::-1], wanted[::-1])
            ending = list(takewhile(bool, matches))
            is_same = os.path.abspath(row.text("file")) == os.path.abspath(picture)
            return is_same, len(ending), len(ending) == len(_parts(row.text("file")))

        best = max(map(likeness, rows))
        row, *rivals = (row for row in rows if likeness(row) == best)
        try:
            if rival := next((other for other in rivals if other.cells != row.cells), None):
                raise CccError(f"it fits this picture as well as {self._place(rival)} does")
            return _saved_estimate(row)
        except CccError as error:
            raise CccError(f"{self._path}, {self._place(row)}: {error}") from error

    def _place(self, row: Row) -> str:
        return f"{'record' if self._is_json else 'line'} {row.line}"


def _parts(name: str) -> list[str]:
    return name_key(name).replace("\\", "/").split("/")


def _json_rows(text: str) -> list[Row]:
    try:
        records = parse_json(text)
    except CccError:
        if text.lstrip().startswith("["):
            raise
        records = [parse_json(line) for line in text.split("\n") if line.strip()]
    records = records if isinstance(records, list) else [records]
    if not all(isinstance(record, dict) and "file" in record for record in records):
        raise CccError('each record needs a "file"')
    return [_json_row(number, record) for number, record in enumerate(records, start=1)]


def _json_row(number: int, record: dict[str, Any]) -> Row:
    cells, problem = dict(record), None
    for key, columns in (("illuminant", "rgb"), ("multipliers", _MULTIPLIERS)):
        values = cells.pop(key, None)
        if isinstance(values, list) and len(values) == 3:
            cells.update(zip(columns, values, strict=True))
        elif values is not None:
            problem = f"{key} is not a list of three numbers"
    text = {key: str(value) for key, value in cells.items() if value is not None}
    return Row(number, text, problem=problem)


def _saved_estimate(row: Row) -> SavedEstimate:
    if row.problem:
        raise CccError(row.problem)
    light, multipliers, kelvin = row.numbers("rgb"), row.numbers(_MULTIPLIERS), row.number("kelvin")
    if light is None and multipliers is None and kelvin is None:
        raise CccError("it has no illuminant, multipliers or kelvin")
    confidence = row.number("confidence")
    return SavedEstimate(
        illuminant=None if light is None else checked_light(light),
        from_multipliers=checked_light(list(1 / checked_light(multipliers)))
        if multipliers
        else None,
        kelvin=kelvin,
        tint=row.number("tint"),
        confidence=None if confidence is None else min(max(confidence, 0.0), 1.0),
        camera=row.text("camera") or None,
    )
