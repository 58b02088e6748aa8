"""Lay out records as a table that fits the terminal."""

import os
import shutil
import sys
import unicodedata
from collections.abc import Sequence

from ..batch.record import Record
from .messages import printable

_WIDEST_NAME = 60
_USUAL_CAMERA = 20
_GAP = "  "
# Titles and widths of the columns between the two names; a negative width aligns left.
_FULL = {"status": -7, "multipliers": -17, "kelvin": 6, "tint": 4, "confidence": 10}
_COMPACT = {"status": -7, "red, blue": -9, "kelvin": 6, "tint": 4, "conf": 4}


class RecordTable:
    """`outputs` is None for a table that ends with the camera."""

    def __init__(self, files: Sequence[str], outputs: Sequence[str] | None) -> None:
        self._last_title = "camera" if outputs is None else "output"
        self._columns = _FULL
        first = min(_WIDEST_NAME, _widest(["file", *files]))
        last = _USUAL_CAMERA if outputs is None else _widest(["output", *outputs])
        self._first, self._last = first, last
        # A pipe gets every name whole, for the sake of grep.
        self._is_fitted = sys.stdout.isatty() or "COLUMNS" in os.environ
        if self._is_fitted:
            if first + last > self._room():
                self._columns = _COMPACT
            room = max(self._room(), 10)
            self._first = min(_widest(["file", *files]), max(room - last, room // 2))
            self._last = room - self._first

    def _room(self) -> int:
        """For the two names together."""
        middle = sum(abs(width) + len(_GAP) for width in self._columns.values())
        return shutil.get_terminal_size().columns - middle - len(_GAP)

    def header(self) -> str:
        return self._line("file", list(self._columns), self._last_title)

    def row(self, record: Record) -> str:
        light, gains = record.illuminant, "-"
        if light is not None:
            red, green, blue = light[1] / light
            is_full = self._columns is _FULL
            gains = f"{red:.3f} {green:.3f} {blue:.3f}" if is_full else f"{red:#.3g} {blue:#.3g}"
        numbers = ((record.kelvin, ".0f"), (record.tint, "+z.0f"), (record.confidence, ".2f"))
        cells = ["-" if value is None else format(value, form) for value, form in numbers]
        last = record.output if self._last_title == "output" else record.camera
        return self._line(record.file, [record.status, gains, *cells], last or "-")

    def _line(self, first: str, middle: Sequence[str], last: str) -> str:
        cells = [
            cell.ljust(-width) if width < 0 else cell.rjust(width)
            for cell, width in zip(middle, self._columns.values(), strict=True)
        ]
        first, last = printable(first), printable(last)
        if self._is_fitted:
            first = _ending(first, self._first)
            last = _ending(last, self._last + min(0, self._spare(cells)))
        return _GAP.join([first + " " * (self._first - _width(first)), *cells, last])

    def _spare(self, cells: Sequence[str]) -> int:
        """Negative if a number is wider than its column."""
        return sum(map(abs, self._columns.values())) - sum(map(len, cells))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)


def _widest(texts: Sequence[str]) -> int:
    return max(_width(printable(text)) for text in texts)


def _ending(text: str, width: int) -> str:
    """The end of a path says the most."""
    if _width(text) <= width:
        return text
    text = text[-max(1, width - 1) :]
    while len(text) > 1 and _width(text) >= width:
        text = text[1:]
    return f"…{text}"
