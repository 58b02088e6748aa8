"""Read text and numbers as people's programs save them."""

import codecs
import json
import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

from ...base.errors import CccError, FileError, cause_of

MAX_TEXT_BYTES = 256 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_LOOKS_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def read_text(path: Path) -> str:
    try:
        with open(path, "rb") as stream:
            return decode_text(read_bounded(stream, MAX_TEXT_BYTES))
    except (OSError, CccError) as error:
        raise FileError(path, cause_of(error)) from error


def read_bounded(stream: BinaryIO, limit: int) -> bytes:
    """All of a stream, which may be a pipe that never ends."""
    data = bytearray()
    while piece := stream.read(2**20):
        data += piece
        if len(data) > limit:
            raise CccError(f"it is over the limit of {limit >> 20} MB for a text file")
    return bytes(data)


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark says so."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def decode_text(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CccError("it is a workbook or an archive; save it as CSV")
    encoding = marked_encoding(data) or "utf-8"
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) // 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        # Bytes of a legacy code page are kept as they are, like those of a file name.
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        raise CccError(f"it is cut short or not valid {encoding}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise CccError("it is not a text file")
    return text


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CccError(f"it is not valid JSON ({cause_of(error)})") from error


def is_utf8(text: str) -> bool:
    """False for text or a file name that came in a legacy code page."""
    return not re.search("[\udc80-\udcff]", text)


def tidy(text: str) -> str:
    """Trim all kinds of space and invisible marks. Legacy bytes are read as Windows-1252."""
    return re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", text.translate(_WESTERN)).strip()


def name_key(name: str) -> str:
    """Equal for the file names that Windows or macOS takes to be the same."""
    return unicodedata.normalize("NFC", name.translate(_WESTERN).replace("\u00a0", " ")).casefold()


def natural_key(name: str) -> list[tuple[str, int]]:
    """Sorts frame9 before frame10."""
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that a file's numbers give away, if they agree on one."""
    marks = set()
    for cell in cells:
        found = re.fullmatch(r"[+-]?[\d.,]*?([.,])\d+([eE][+-]?\d+)?", cell)
        if found and cell.count(found[1]) == 1 and not _LOOKS_GROUPED.fullmatch(cell):
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else None


def parse_number(cell: str, name: str, mark: str | None = ".") -> float:
    """A finite number in any common spelling. `mark` settles what 1,234 and 1.234 mean."""
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").removeprefix("'").strip()
    if not text:
        raise CccError(f"{name} is empty")
    scale = 0.01 if text.endswith("%") else 1.0
    text = re.sub(r"(?<=\d)[ '\u2019](?=\d{3}\b)", "", text.removesuffix("%").strip())
    if _LOOKS_GROUPED.fullmatch(text):
        if mark is None and "," in text:
            raise CccError(f"{name} is {cell!r}: is the comma a decimal mark? Use a point or none")
        own_mark = mark or "."
    else:
        own_mark = decimal_mark([text]) or ("," if text.count(".") > 1 else ".")
    grouping = "," if own_mark == "." else r"\."
    text = re.sub(rf"(?<=\d){grouping}(?=\d{{3}}\b)", "", text).replace(own_mark, ".")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise CccError(f"{name} is {cell[:40]!r}, not a number")
    return float(text) * scale
