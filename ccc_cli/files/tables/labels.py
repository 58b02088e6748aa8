"""Read a labeled set: a CSV, or a folder with one label file for each picture."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...color.camera import is_believable
from ...core.arrays import Array
from ...core.errors import CccError, FileError, cause_of
from ...core.reference import camera_key
from ..regions import Box, parse_polygons
from .delimited import FILE_AND_LIGHT, Columns, Row, checked_light, parse_table
from .locate import Locator, pictures_in
from .text import decimal_mark, is_utf8, name_key, parse_json, parse_number, read_text, tidy

_CARD = ("card_left", "card_top", "card_right", "card_bottom")
_COLUMNS: Columns = {
    **FILE_AND_LIGHT,
    "fold": ["cvfold", "foldid"],
    "black_level": ["black", "darklevel", "darknesslevel"],
    "white_level": ["white", "saturation", "saturationlevel"],
    "mask": ["maskpolygon", "polygon"],
    **dict.fromkeys(_CARD, ()),
}
_MATRIX = [f"m{row}{column}" for row in range(3) for column in range(3)]
_CAMERA_COLUMNS: Columns = {"camera": [*FILE_AND_LIGHT["camera"], "model", "name"]} | dict.fromkeys(
    _MATRIX, ()
)
_LABEL_ENDINGS = (".txt", ".json", "_metadata.json")
_JSON_KEYS = ("illuminant_color_raw", "illuminant")


@dataclass(frozen=True, eq=False)
class Label:
    """One labeled picture. Without `illuminant`, the light is taken from the picture itself."""

    path: Path
    where: str  # the label's file and line, for messages
    illuminant: Array | None = None
    card: Box | None = None
    from_as_shot: bool = False
    camera: str | None = None
    matrix: Array | None = None
    fold: str | None = None
    black_level: float | None = None
    white_level: float | None = None
    mask: tuple[Array, ...] = ()


@dataclass
class LabelSet:
    name: str
    labels: list[Label] = field(default_factory=list)
    problems: list[FileError] = field(default_factory=list)  # one for each bad row
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # what was read


def read_labels(dataset: Path, source: str = "auto") -> LabelSet:
    """Read a dataset's labels. `source` is "auto", "card" or "as-shot"."""
    if not os.path.isdir(dataset):
        return _read_csv(dataset, source)
    if table := _beside(dataset, "labels.csv"):
        return _read_csv(table, source)
    found = LabelSet(dataset.resolve().name)
    pictures = pictures_in(dataset)
    if source == "as-shot":
        found.labels = [Label(path, str(path), from_as_shot=True) for path in pictures]
    elif source == "auto":
        _read_label_files(dataset, pictures, found)
    if not found.labels and not found.files:
        advice = "RAW files" if source == "as-shot" else "labels.csv, or a .txt or .json a picture"
        raise FileError(dataset, f"no labeled pictures: the folder needs {advice}")
    return found


def _beside(folder: Path, name: str) -> Path | None:
    try:
        return next((path for path in folder.iterdir() if path.name.lower() == name), None)
    except OSError as error:
        raise FileError(folder, cause_of(error)) from error


def _read_rows(
    path: Path,
    columns: Columns,
    needed: Callable[[set[str]], str | None],
    take: Callable[[Row, str], None],
    found: LabelSet,
) -> None:
    """Pass each row to `take`, and note the ones that it refuses."""
    try:
        text = read_text(path)
        table = parse_table(path, text, columns)
        present, rows = table.columns, table.rows
        if missing := needed(present):
            raise CccError(f"it needs the columns {missing}")
    except CccError as error:
        raise FileError(path, cause_of(error)) from error
    found.files.append(path)
    if not is_utf8(text):
        found.notes.append(f"{path}: it is not UTF-8, and was read as Windows-1252")
    for row in rows:
        where = f"{path}, line {row.line}"
        try:
            if row.problem:
                raise CccError(row.problem)
            take(row, where)
        except CccError as error:
            found.problems.append(FileError(where, cause_of(error)))


def _read_csv(path: Path, source: str) -> LabelSet:
    folder = path.resolve().parent.name
    found = LabelSet(folder if path.name.lower() == "labels.csv" else path.stem)
    locator = Locator(path.parent)
    matrices: dict[str, Array] = {}

    def needed(present: set[str]) -> str | None:
        if source == "as-shot" or present >= set(_CARD):
            return None
        if source == "card":
            return ", ".join(_CARD)
        return None if present >= set("rgb") else f"r, g, b or {', '.join(_CARD)}"

    def take(row: Row, where: str) -> None:
        found.labels.append(_label(row, locator.find(row.text("file")), where, source, matrices))

    if os.path.exists(path):
        matrices = _read_matrices(path.parent, found)
    _read_rows(path, _COLUMNS, needed, take, found)
    if not found.labels and not found.problems:
        raise FileError(path, "it has a header but no rows")
    return found


def _label(row: Row, picture: Path, where: str, source: str, matrices: dict[str, Array]) -> Label:
    numbers = row.numbers("rgb") if source == "auto" else None
    corners = row.numbers(_CARD)
    if numbers is None and corners is None and source != "as-shot":
        raise CccError("it has neither r, g, b nor a card's box")
    camera = " ".join(row.text("camera").split()) or None
    black, white = row.number("black_level"), row.number("white_level")
    if not 0 <= (black or 0) < (np.inf if white is None else white):
        raise CccError("the white level must be above the black level, and that at least 0")
    return Label(
        path=picture,
        where=where,
        illuminant=None if numbers is None else checked_light(numbers),
        card=None if corners is None else Box(*corners),
        from_as_shot=source == "as-shot",
        camera=camera,
        matrix=_matrix_for(camera, matrices),
        fold=_fold(row),
        black_level=black,
        white_level=white,
        mask=parse_polygons(row.text("mask")),
    )


def _fold(row: Row) -> str | None:
    try:
        number = row.number("fold")
    except CccError:
        return row.text("fold").casefold()
    return None if number is None else f"{number:g}"  # 1 and 1.0 are one fold


def _matrix_for(camera: str | None, matrices: dict[str, Array]) -> Array | None:
    if camera is None and len(matrices) == 1:
        return next(iter(matrices.values()))
    return matrices.get(camera_key(camera))


def _read_matrices(folder: Path, found: LabelSet) -> dict[str, Array]:
    matrices: dict[str, Array] = {}

    def needed(present: set[str]) -> str | None:
        return None if present >= set(_MATRIX) else "m00 to m22"

    def take(row: Row, _: str) -> None:
        if (numbers := row.numbers(_MATRIX)) is not None:
            matrix = np.reshape(numbers, (3, 3))
            if np.abs(matrix).max() > 1e6 or not is_believable(matrix):
                raise CccError("this is not a camera's XYZ-to-camera matrix")
            matrices[camera_key(row.text("camera"))] = matrix

    if path := _beside(folder, "cameras.csv"):
        _read_rows(path, _CAMERA_COLUMNS, needed, take, found)
    return matrices


def _read_label_files(folder: Path, pictures: list[Path], found: LabelSet) -> None:
    siblings = {name_key(path.name): path for path in folder.iterdir()}
    matrix = _matrix_for(None, _read_matrices(folder, found))
    for picture in pictures:
        names = [base + end for base in (picture.name, picture.stem) for end in _LABEL_ENDINGS]
        path = next(filter(None, (siblings.get(name_key(name)) for name in names)), None)
        if path is None:
            found.problems.append(FileError(picture, "it has no .txt or .json label beside it"))
            continue
        found.files.append(path)
        try:
            found.labels.append(Label(picture, str(path), _read_light(path), matrix=matrix))
        except CccError as error:
            found.problems.append(FileError(path, cause_of(error)))


def _read_light(path: Path) -> Array:
    text = read_text(path)
    if path.suffix.lower() == ".json":
        value = parse_json(text)
        if isinstance(value, dict):
            fields = {tidy(key).casefold(): item for key, item in value.items()}
            value = next((fields[key] for key in _JSON_KEYS if key in fields), None)
        if not isinstance(value, list):
            raise CccError(f'it needs "{_JSON_KEYS[0]}": [r, g, b]')
        words = [str(item) for item in value]
    else:
        text = tidy(re.sub(r"(?m)#.*$", "", text))
        words = [word.strip(",") for word in re.findall(r"[^\s;\[\]()\"]+", text)]
        if len(words) != 3:  # the commas separate, and are no decimal marks
            words = re.findall(r"[^\s,;\[\]()\"]+", text)
    mark = decimal_mark(words)
    return checked_light([parse_number(word, "a value", mark) for word in words])
