"""CSV as spreadsheets save it, and as they can safely open it."""

import csv
import difflib
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError, FileError, cause_of
from ...color.chroma import unit
from .text import decimal_mark, is_utf8, parse_number, read_text, tidy

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
_MOST_NAMED = 12
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]|^\s|\s$')
_WIDEST_RATIO = 1000.0

Value = TypeVar("Value")

# A column's name, with the other spellings of it: lower case, letters and digits only.
Columns = Mapping[str, Sequence[str]]

_LIGHT_PREFIXES = ("", "illuminant", "illum", "light", "gt", "l", "mean", "wp", "whitepoint")
FILE_AND_LIGHT: Columns = {
    "file": [
        *("filename", "filepath", "path", "name", "image", "imagename", "imagefile"),
        *("imagepath", "imageid", "img", "photo", "picture"),
    ],
    **{
        color[0]: [prefix + word for prefix in _LIGHT_PREFIXES for word in (color[0], color)]
        for color in ("red", "green", "blue")
    },
    "camera": ["cameramodel", "cameraname", "cam", "sensor"],
}


@dataclass(frozen=True)
class Row:
    line: int
    cells: Mapping[str, str]  # untrimmed, since a file's name can begin with a space
    mark: str | None = "."
    problem: str | None = None  # set if the row does not line up with the header

    def text(self, column: str) -> str:
        return _unescape(tidy(self.cells.get(column, "")))

    def verbatim(self, column: str) -> str:
        return _unescape(self.cells.get(column, ""))

    @property
    def camera(self) -> str | None:
        return " ".join(self.text("camera").split()) or None

    def number(self, column: str) -> float | None:
        return parse_number(self.text(column), column, self.mark) if self.text(column) else None

    def numbers(self, columns: Sequence[str]) -> list[float] | None:
        """All the columns' numbers, or None if all are blank."""
        if not any(self.text(column) for column in columns):
            return None
        return [parse_number(self.text(column), column, self.mark) for column in columns]


@dataclass(frozen=True)
class Table:
    path: Path
    columns: set[str]  # the known ones that it has
    unknown: list[str]  # the titles of the others
    rows: list[Row]
    notes: tuple[str, ...] = ()
    unit: str = "line"  # what `Row.line` counts

    def place(self, row: Row) -> str:
        return f"{self.path}, {self.unit} {row.line}"

    def require(self, columns: Iterable[str], spelled: str) -> None:
        if not self.columns >= set(columns):
            raise FileError(self.path, f"it needs the columns {spelled}")

    def require_rows(self) -> None:
        if not self.rows:
            raise FileError(self.path, "it has a header but no rows")

    def convert(self, convert: Callable[[Row], Value]) -> tuple[list[Value], list[FileError]]:
        """The value of each good row, and the problem of each bad one."""
        values, problems = [], []
        for row in self.rows:
            try:
                if row.problem:
                    raise CccError(row.problem)
                values.append(convert(row))
            except CccError as error:
                problems.append(FileError(self.place(row), cause_of(error)))
        return values, problems


def checked_light(numbers: Sequence[float]) -> Array:
    """An r, g, b of any scale as a unit-norm illuminant."""
    light = np.array(numbers, dtype=np.float64)
    if light.shape != (3,) or not np.isfinite(light).all() or light.min() <= 0:
        raise CccError("an illuminant is three numbers above zero")
    if light.min() < light.max() / _WIDEST_RATIO:
        raise CccError(f"r, g and b differ more than {_WIDEST_RATIO:.0f}-fold")
    return unit(light / light.max())


def unknown_column_notes(
    table: Table, names: Iterable[str], misspelled_only: bool = False
) -> list[str]:
    """A note on the columns that are not used, with those of `names` that they may be meant as."""
    missing = {_column_key(name): name for name in names if name not in table.columns}
    titles = []
    for title in table.unknown:
        close = difflib.get_close_matches(_column_key(title), missing, n=1, cutoff=0.75)
        if close or not misspelled_only:
            titles.append(repr(title[:40]) + (f" (is it {missing[close[0]]!r}?)" if close else ""))
    if not titles:
        return []
    more = f" and {len(titles) - _MOST_NAMED} more" if len(titles) > _MOST_NAMED else ""
    columns = "columns" if len(titles) > 1 else "column"
    return [f"{table.path}: ignored the unknown {columns} {', '.join(titles[:_MOST_NAMED])}{more}"]


def read_table(path: Path, columns: Columns) -> Table:
    return parse_table(path, read_text(path), columns)


def parse_table(path: Path, text: str, columns: Columns) -> Table:
    """The CSV `text` of the file at `path`. The first of the columns is required."""
    try:
        delimiter, header_line, titles = _find_header(text, columns)
        records = [record for record in _records(text, delimiter) if record[0] > header_line]
    except CccError as error:
        raise FileError(path, cause_of(error)) from error
    header = _column_names(titles, columns)
    unknown = [tidy(title) for title, name in zip(titles, header, strict=True) if not name]
    notes = () if is_utf8(text) else (f"{path}: it is not UTF-8, and was read as Windows-1252",)
    known = {name for name in header if name}
    return Table(path, known, [*filter(None, unknown)], _rows(records, header, columns), notes)


def _rows(
    records: list[tuple[int, list[str]]], header: list[str | None], columns: Columns
) -> list[Row]:
    found = []
    for line, cells in records:
        is_comment = cells and tidy(cells[0]).startswith("#") and not any(map(tidy, cells[1:]))
        if is_comment or not any(map(tidy, cells)):
            continue
        # Files that were joined repeat the header, and may differ in their other columns.
        names = _column_names(cells, columns)
        if {*names, None} == {*header, None}:
            header = names
            continue
        problem = None
        if any(map(tidy, cells[len(header) :])):
            problem = f"it has {len(cells)} cells and the header {len(header)}; quote any commas"
        values = {name: cell for name, cell in zip(header, cells, strict=False) if name}
        found.append((line, values, problem))
    mark = decimal_mark(
        tidy(cell)
        for _, values, _ in found
        for name, cell in values.items()
        if name not in ("file", "camera", "input", "right")
    )
    return [Row(line, values, mark, problem) for line, values, problem in found]


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise CccError(f"line {line}: a quote is not closed, or this is not CSV") from error


def _column_key(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())


def _column_names(cells: list[str], columns: Columns) -> list[str | None]:
    keys = [_column_key(cell) for cell in cells]
    names: list[str | None] = [None] * len(cells)
    for name, spellings in columns.items():
        key = next((s for s in (name.replace("_", ""), *spellings) if s in keys), None)
        if key is not None:
            names[keys.index(key)] = name
    return names


def _find_header(text: str, columns: Columns) -> tuple[str, int, list[str]]:
    """The delimiter, line and titles of the early row that names the most columns."""
    best: tuple[str, int, list[str]] = (",", 0, [])
    best_names: list[str | None] = []
    required = next(iter(columns))
    for delimiter in _DELIMITERS:
        for line, cells in _records(text[:20_000], delimiter):
            if line > _TITLE_ROWS:
                break
            names = _column_names(cells, columns)
            if required in names and sum(map(bool, names)) > sum(map(bool, best_names)):
                best, best_names = (delimiter, line, cells), names
    if not best_names:
        raise CccError(f"no header row names the columns ({', '.join(list(columns)[:4])}, ...)")
    titles = [tidy(cell).casefold() for cell in best[2]]
    for title, name in zip(titles, best_names, strict=True):
        if name and titles.count(title) > 1:
            raise CccError(f"line {best[1]}: the column {title!r} is there twice")
    return best


def escape(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{text}" if _FORMULA.match(text) else text


def _unescape(text: str) -> str:
    if text.startswith('="') and text.endswith('"'):  # how spreadsheets pin text
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_line(values: Iterable[object]) -> str:
    """One CSV row, in which text stays text."""
    return ",".join(map(_csv_cell, values))


def _csv_cell(value: object) -> str:
    text = escape(value) if isinstance(value, str) else "" if value is None else str(value)
    # The csv module leaves spaces at the ends unquoted, and readers then trim them.
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
