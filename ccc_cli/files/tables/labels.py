"""Read a labeled set: a table, or a folder with one label file for each picture."""

import os
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError, FileError, cause_of
from ...color.reference import camera_key
from ...estimator.regions import Box
from ..kinds import RAW_SUFFIXES
from .cameras import read_cameras
from .delimited import FILE_AND_LIGHT, Columns, Row, Table, checked_light, unknown_column_notes
from .label_files import label_files, read_light
from .locate import Locator, is_compressed, pictures_in
from .pairs import pairs_table
from .polygons import parse_polygons
from .saved_records import (
    DROPPED,
    RECORD_COLUMNS,
    SavedEstimate,
    has_light,
    is_from_ccc,
    read_records,
    saved_estimate,
)
from .written_paths import file_named, names_in

_CARD = ("card_left", "card_top", "card_right", "card_bottom")
_COLUMNS: Columns = {
    **FILE_AND_LIGHT,
    "fold": ["cvfold", "foldid"],
    "black_level": ["black", "darklevel", "darknesslevel"],
    "white_level": ["white", "saturation", "saturationlevel"],
    "mask": ["maskpolygon", "polygon"],
    **dict.fromkeys(_CARD, ()),
}
_TABLE_NAMES = ("labels.csv", "gt.csv")  # the second is SimpleCube++'s
_FEWEST_REVIEWED = 3  # adapting a model takes this many


@dataclass(frozen=True, eq=False)
class Label:
    """One labeled picture. Without `illuminant`, the light is taken from the picture itself."""

    path: Path
    where: str  # the label's file and line, for messages
    illuminant: Array | None = None
    card: Box | None = None
    from_as_shot: bool = False
    from_chart: bool = False
    camera: str | None = None
    matrix: Array | None = None
    fold: str | None = None
    black_level: float | None = None
    white_level: float | None = None
    mask: tuple[Array, ...] = ()
    saved: SavedEstimate | None = None  # ccc's own record, which may give the light in kelvin


@dataclass
class LabelSet:
    name: str
    labels: list[Label] = field(default_factory=list)
    problems: list[FileError] = field(default_factory=list)  # one for each bad row
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # what was read


def read_labels(dataset: Path, source: str = "auto") -> LabelSet:
    """Read a dataset's labels. `source` is "auto", "chart", "card" or "as-shot"."""
    if source == "auto" and pairs_table(dataset):
        raise FileError(dataset, "it lists pairs of pictures, which only `ccc evaluate` takes")
    if not os.path.isdir(dataset):
        return _read_table(dataset, source)
    if table := file_named(dataset, "labels.csv"):
        return _read_table(table, source)
    found = LabelSet(dataset.resolve().name)
    pictures = pictures_in(dataset)
    if source == "as-shot":
        found.labels = [
            Label(path, str(path), from_as_shot=True)
            for path in pictures
            if not is_compressed(path)
        ]
    elif source == "chart":
        found.labels = [Label(path, str(path), from_chart=True) for path in pictures]
    elif source == "auto":
        _read_label_files(dataset, pictures, found)
    if found.labels or found.files:
        return found
    if table := file_named(dataset, "gt.csv"):
        return _read_table(table, source)
    raise FileError(dataset, f"no labeled pictures: {_what_is_missing(dataset, source)}")


def _what_is_missing(folder: Path, source: str) -> str:
    if not os.access(folder, os.R_OK):
        return "the folder cannot be read"
    inner = [folder / name for name in names_in(folder)]
    sets = [str(each) for each in inner if any(file_named(each, name) for name in _TABLE_NAMES)]
    if sets:
        return f"name the sets inside it ({', '.join(sets[:4])})"
    advice = {"as-shot": "RAW files", "chart": "pictures of a color chart"}
    usual = "labels.csv, or a .txt or .json a picture; for shots of a chart, use --labels chart"
    return f"the folder needs {advice.get(source, usual)}"


def _read_table(path: Path, source: str) -> LabelSet:
    table = read_records(path, {**RECORD_COLUMNS, **_COLUMNS})
    name = path.resolve().parent.name if path.name.lower() in _TABLE_NAMES else path.stem
    found = LabelSet(name, notes=list(table.notes), files=[path])
    table.require_rows()
    from_ccc = is_from_ccc(table)
    if source == "card":
        table.require(_CARD, ", ".join(_CARD))
    elif source == "auto" and not (table.columns >= set(_CARD) or from_ccc):
        table.require("rgb", f"r, g, b or {', '.join(_CARD)}")
    # ccc's own records gain columns from release to release.
    found.notes += unknown_column_notes(table, _COLUMNS, misspelled_only=from_ccc)
    locator = Locator(path.parent, [row.verbatim("file") for row in table.rows], from_ccc)
    if from_ccc:
        table = replace(table, rows=_rows_with_truth(table, found.notes))

    def label(row: Row) -> Label:
        picture = locator.find(row.verbatim("file"))
        return _label(row, picture, table.place(row), source, from_ccc)

    found.labels, found.problems = table.convert(label)
    _add_matrices(path.parent, found)
    return found


def _rows_with_truth(table: Table, notes: list[str]) -> list[Row]:
    """Of ccc's own records, those that have a light and, where it is recorded, were reviewed."""
    rows = [row for row in table.rows if has_light(row) or row.text("status").lower() in ("", "ok")]
    if not rows:
        raise FileError(table.path, "all its pictures failed or were skipped")
    reviewed = [row for row in rows if row.text("review") not in ("", DROPPED)]
    untouched = len(rows) - len(reviewed)
    if "review" not in table.columns or not untouched:
        return rows
    if len(reviewed) >= _FEWEST_REVIEWED:
        notes.append(
            f"{table.path}: left out the {untouched} of {len(rows)} that were not reviewed"
        )
        return reviewed
    notes.append(
        f"{table.path}: only {len(reviewed)} of {len(rows)} were reviewed, so the model's own "
        f"estimates count as labels too; review {_FEWEST_REVIEWED} or more to use those alone"
    )
    return rows


def _label(row: Row, picture: Path, where: str, source: str, from_ccc: bool) -> Label:
    numbers = row.numbers("rgb") if source == "auto" else None
    saved = saved_estimate(row) if source == "auto" and from_ccc and has_light(row) else None
    corners = row.numbers(_CARD)
    if numbers is None and saved is None and corners is None and source not in ("as-shot", "chart"):
        raise CccError("it has neither r, g, b nor a card's box")
    black, white = row.number("black_level"), row.number("white_level")
    if not 0 <= (black or 0) < (np.inf if white is None else white):
        raise CccError("the white level must be above the black level, and that at least 0")
    return Label(
        path=picture,
        where=where,
        illuminant=None if numbers is None else checked_light(numbers),
        card=None if corners is None else Box(*corners),
        from_as_shot=source == "as-shot",
        from_chart=source == "chart",
        camera=row.camera,
        fold=_fold(row),
        black_level=black,
        white_level=white,
        mask=parse_polygons(row.text("mask")),
        saved=saved,
    )


def _fold(row: Row) -> str | None:
    try:
        number = row.number("fold")
    except CccError:
        return row.text("fold").casefold()
    return None if number is None else f"{number:g}"  # 1 and 1.0 are one fold


def _add_matrices(folder: Path, found: LabelSet) -> None:
    """Give the labels their matrices from cameras.csv, and note the cameras that it lacks."""
    if (path := file_named(folder, "cameras.csv")) is None:
        return
    cameras = read_cameras(path)
    found.files.append(path)
    found.problems += cameras.problems
    found.notes += cameras.notes
    found.labels = [replace(each, matrix=cameras.matrix_for(each.camera)) for each in found.labels]
    lacking = Counter(
        label.camera
        for label in found.labels
        if label.matrix is None
        and label.path.suffix.lower() not in RAW_SUFFIXES
        and camera_key(label.camera) not in cameras.names
    )
    for camera, count in lacking.items():
        found.notes.append(f"{cameras.why_missing(camera)}; pictures without a matrix: {count}")


def _read_label_files(folder: Path, pictures: list[Path], found: LabelSet) -> None:
    files = label_files(folder, pictures)
    for picture in pictures:
        if picture in files:
            path = files[picture]
            found.files.append(path)
            try:
                found.labels.append(Label(picture, str(path), read_light(path)))
            except CccError as error:
                found.problems.append(FileError(path, cause_of(error)))
        elif not is_compressed(picture):
            found.problems.append(FileError(picture, "it has no .txt or .json label beside it"))
    if files:
        _add_matrices(folder, found)
