"""CSV as spreadsheets save it, and as they can safely open it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.chroma import unit
from ...core.errors import CccError
from .text import decimal_mark, parse_number, tidy

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_WIDEST_RATIO = 1000.0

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
    cells: Mapping[str, str]
    mark: str | None = "."
    problem: str | None = None  # set if the row does not line up with the header

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float | None:
        return parse_number(self.text(column), column, self.mark) if self.text(column) else None

    def numbers(self, columns: Sequence[str]) -> list[float] | None:
        """All the columns' numbers, or None if all are blank."""
        if not any(self.text(column) for column in columns):
            return None
        return [parse_number(self.text(column), column, self.mark) for column in columns]


def checked_light(numbers: Sequence[float]) -> Array:
    """An r, g, b of any scale as a unit-norm illuminant."""
    light = np.array(numbers, dtype=np.float64)
    if light.shape != (3,) or not np.isfinite(light).all() or light.min() <= 0:
        raise CccError("an illuminant is three numbers above zero")
    if light.min() < light.max() / _WIDEST_RATIO:
        raise CccError(f"r, g and b differ more than {_WIDEST_RATIO:.0f}-fold")
    return unit(light / light.max())


def parse_table(text: str, columns: Columns) -> tuple[set[str], list[Row]]:
    """The known columns that the table has, and its rows. The first column is required."""
    delimiter, header_line, header = _find_header(text, columns)
    records = [record for record in _records(text, delimiter) if record[0] > header_line]
    known = {name: index for index, name in enumerate(header) if name}
    mark = decimal_mark(
        tidy(cell)
        for _, cells in records
        for name, cell in zip(header, cells, strict=False)
        if name not in (None, "file", "camera")
    )
    rows = []
    for line, cells in records:
        if not any(map(tidy, cells)) or _column_names(cells, columns) == header:
            continue
        if tidy(cells[0]).startswith("#") and not any(map(tidy, cells[1:])):
            continue
        values = {name: _cell_text(cells[i]) for name, i in known.items() if i < len(cells)}
        problem = None
        if any(map(tidy, cells[len(header) :])):
            problem = f"it has {len(cells)} cells and the header {len(header)}; quote any commas"
        rows.append(Row(line, values, mark, problem))
    return set(known), rows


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


def _column_names(cells: list[str], columns: Columns) -> list[str | None]:
    keys = [re.sub(r"[\W_]", "", cell.casefold()) for cell in cells]
    names: list[str | None] = [None] * len(cells)
    for name, spellings in columns.items():
        key = next((s for s in (name.replace("_", ""), *spellings) if s in keys), None)
        if key is not None:
            names[keys.index(key)] = name
    return names


def _find_header(text: str, columns: Columns) -> tuple[str, int, list[str | None]]:
    best: tuple[str, int, list[str | None]] = (",", 0, [])
    best_cells: list[str] = []
    required = next(iter(columns))
    for delimiter in _DELIMITERS:
        for line, cells in _records(text[:20_000], delimiter):
            if line > _TITLE_ROWS:
                break
            names = _column_names(cells, columns)
            if required in names and sum(map(bool, names)) > sum(map(bool, best[2])):
                best, best_cells = (delimiter, line, names), cells
    if not best[2]:
        raise CccError(f"no header row names the columns ({', '.join(list(columns)[:4])}, ...)")
    titles = [tidy(cell).casefold() for cell in best_cells]
    for title, name in zip(titles, best[2], strict=True):
        if name and titles.count(title) > 1:
            raise CccError(f"line {best[1]}: the column {title!r} is there twice")
    return best


def _cell_text(cell: str) -> str:
    text = tidy(cell)
    if text.startswith('="') and text.endswith('"'):  # how spreadsheets pin text
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_line(values: Iterable[object]) -> str:
    """One CSV row. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    stream = io.StringIO()
    # With "\r\n" as the terminator the writer quotes both characters.
    csv.writer(stream).writerow(
        f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
        for value in values
    )
    return stream.getvalue().removesuffix("\r\n")
