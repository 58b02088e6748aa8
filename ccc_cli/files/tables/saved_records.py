"""Read the records that ccc saved, as CSV, JSON or JSON lines, perhaps edited by a user."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...base.arrays import Array
from ...base.errors import CccError, FileError, cause_of
from ...color.chroma import unit
from .delimited import FILE_AND_LIGHT, Columns, Row, Table, checked_light, escape, parse_table
from .text import parse_json, read_text

DROPPED = "dropped"  # in a review file, for a picture whose fix was taken back
_MULTIPLIERS = ("multiplier_r", "multiplier_g", "multiplier_b")
RECORD_COLUMNS: Columns = {
    **FILE_AND_LIGHT,
    **dict.fromkeys((*_MULTIPLIERS, "tint", "confidence", "status", "review"), ()),
    "light_from": (),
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
    notes: tuple[str, ...] = ()  # any doubt that it is this picture's
    review: str | None = None  # what was done to it by hand; blank in a review file's other rows

    @property
    def is_untouched(self) -> bool:
        """Whether it is a review's row that holds no light by hand."""
        return self.review in ("", DROPPED)


def read_records(path: Path, columns: Columns = RECORD_COLUMNS) -> Table:
    text = read_text(path)
    if re.match(r"file {2,}status {2,}", text):
        raise FileError(path, "it is ccc's table for reading; save it with --format csv")
    if not re.match(r'\s*(\{\s*["}]|\[\s*[{\]])', text):
        try:
            return parse_table(path, text, columns)
        except FileError:
            if path.suffix.lower() not in (".json", ".jsonl"):
                raise
    try:
        rows = [_json_row(number, each) for number, each in enumerate(_json_records(text), 1)]
    except CccError as error:
        raise FileError(path, cause_of(error)) from error
    keys = dict.fromkeys(key for row in rows for key in row.cells)
    unknown = [key for key in keys if key not in columns]
    return Table(path, keys.keys() & columns.keys(), unknown, rows, unit="record")


def is_from_ccc(table: Table) -> bool:
    """Whether a command or the review page wrote the table."""
    return "confidence" in table.columns and bool(table.columns & {"status", "review"})


def light_of(row: Row) -> list[str]:
    """The cells that give the record's light."""
    return [row.text(column) for column in (*"rgb", *_MULTIPLIERS, "kelvin", "tint")]


def has_light(row: Row) -> bool:
    return any(map(row.text, (*"rgb", *_MULTIPLIERS, "kelvin")))


def saved_estimate(row: Row) -> SavedEstimate:
    if row.problem:
        raise CccError(row.problem)
    if not has_light(row):
        status = f" (its status is {row.text('status')})" if row.text("status") else ""
        raise CccError(f"it has no illuminant, multipliers or kelvin{status}")
    light, multipliers = row.numbers("rgb"), row.numbers(_MULTIPLIERS)
    confidence = row.number("confidence")
    return SavedEstimate(
        illuminant=None if light is None else checked_light(light),
        from_multipliers=None if multipliers is None else unit(1 / checked_light(multipliers)),
        kelvin=row.number("kelvin"),
        tint=row.number("tint"),
        confidence=None if confidence is None else min(max(confidence, 0.0), 1.0),
        camera=row.text("camera") or None,
        review=_review(row),
    )


def _review(row: Row) -> str | None:
    if "review" in row.cells:
        return row.text("review")
    return "adjusted" if row.text("light_from") == "hand" else None


def _json_records(text: str) -> list[dict[str, Any]]:
    try:
        records = parse_json(text)
    except CccError:
        if text.lstrip().startswith("[") or not text.partition("\n")[0].rstrip().endswith("}"):
            raise
        records = [parse_json(line) for line in text.split("\n") if line.strip()]
    records = records if isinstance(records, list) else [records]
    if not all(isinstance(record, dict) and "file" in record for record in records):
        raise CccError('each record needs a "file"')
    return list(records)


def _json_row(number: int, record: dict[str, Any]) -> Row:
    cells, problem = dict(record), None
    for key, columns in (("illuminant", "rgb"), ("multipliers", _MULTIPLIERS)):
        values = cells.pop(key, None)
        if isinstance(values, list) and len(values) == 3:
            cells.update(zip(columns, values, strict=True))
        elif values is not None:
            problem = f"{key} is not a list of three numbers"
    text = {key: "" if value is None else escape(str(value)) for key, value in cells.items()}
    return Row(number, text, problem=problem)
