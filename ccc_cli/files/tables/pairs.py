"""Read a list of wrongly balanced pictures, each with its right rendering."""

import os
from dataclasses import dataclass
from pathlib import Path

from ...base.errors import FileError
from .delimited import FILE_AND_LIGHT, Columns, Row, Table, read_table, unknown_column_notes
from .locate import Locator
from .written_paths import file_named

_COLUMNS: Columns = {
    "input": ["wrong", "source", "before", "file", *FILE_AND_LIGHT["file"]],
    "right": ["correct", "truth", "groundtruth", "gt", "target", "reference"],
    **{name: FILE_AND_LIGHT[name] for name in ("camera", *"rgb")},
    "card_left": (),
}


@dataclass(frozen=True)
class Pair:
    wrong: Path
    right: Path
    listed_in: Path
    where: str  # the list and its line, for messages
    camera: str | None


@dataclass(frozen=True)
class PairSet:
    pairs: list[Pair]
    problems: list[FileError]  # one for each bad row
    notes: list[str]


def pairs_table(dataset: Path) -> Table | None:
    """The dataset's table, if it lists pairs. A pipe is left unread, for the labels' reader."""
    path: Path | None = dataset
    if os.path.isdir(dataset):
        path = None if file_named(dataset, "labels.csv") else file_named(dataset, "pairs.csv")
    if path is None or not os.path.isfile(path):
        return None
    try:
        table = read_table(path, _COLUMNS)
    except FileError:
        if path.name.lower() == "pairs.csv":
            raise
        return None
    has_lights = table.columns >= set("rgb") or "card_left" in table.columns
    is_meant = "right" in table.columns or path.name.lower() == "pairs.csv"
    return table if is_meant and not has_lights else None


def read_pairs(table: Table) -> PairSet:
    table.require(("input", "right"), "input and right")
    table.require_rows()
    wrong, right = (
        Locator(table.path.parent, [row.verbatim(column) for row in table.rows])
        for column in ("input", "right")
    )

    def pair(row: Row) -> Pair:
        pictures = wrong.find(row.verbatim("input")), right.find(row.verbatim("right"))
        return Pair(*pictures, table.path, table.place(row), row.camera)

    notes = [*table.notes, *unknown_column_notes(table, ("input", "right", "camera"))]
    return PairSet(*table.convert(pair), notes)
