"""Read a list of paths, as `find` prints it or as Windows saves it."""

import codecs
import contextlib
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from ...base.errors import CccError, FileError, cause_of
from .text import is_utf8, marked_encoding, read_bounded, tidy
from .written_paths import endings

_MOST_BYTES = 128 * 2**20
_MOST_PATHS = 1_000_000
_LONGEST_PATH = 4096
_SAMPLE = 2**16
# Windows' code pages, for programs and for the console. The files that exist tell which it was.
_CODE_PAGES = (
    *(1252, 850, 437, 1250, 852, 1251, 866, 932, 936, 949, 950, 1253, 737, 1254, 857),
    *(1255, 862, 1256, 720, 1257, 775, 1258, 874),
)
_AS_NAMES = (sys.getfilesystemencoding(), "surrogateescape")
_NOT_A_LIST = "it is not a list of paths, one a line or separated by NUL"


def read_path_list(stream: BinaryIO) -> list[Path]:
    """Paths separated by NUL or, failing that, one a line."""
    try:
        text = _decode(read_bounded(stream, _MOST_BYTES))
        names = _split(text)
    except (OSError, CccError) as error:
        name = getattr(stream, "name", None)
        is_named = isinstance(name, str) and name != "<stdin>"
        raise FileError(str(name) if is_named else "standard input", cause_of(error)) from error
    return [Path(name if "\0" in text else _as_it_exists(name)) for name in names]


def _decode(data: bytes) -> str:
    encoding = marked_encoding(data) or _unmarked_encoding(data)
    if encoding is None:
        return data.removeprefix(codecs.BOM_UTF8).decode(*_AS_NAMES)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        raise CccError(f"it is cut short or not valid {encoding}") from None


def _unmarked_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark looks like a list of one-letter names between NULs."""
    even, odd = data[:400:2], data[1:400:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        is_wide = 2 * zeros.count(0) > len(zeros) > 4 * letters.count(0)
        if is_wide and re.search(rb"[.\r\n]", letters) and len(letters) > 3:
            return encoding
    return None


def _split(text: str) -> list[str]:
    separators = "\0" if "\0" in text else "\r\n"
    if _is_binary(text[:_SAMPLE], separators):
        raise CccError(_NOT_A_LIST)
    if max(map(text.count, separators)) > _MOST_PATHS:
        raise CccError(f"it lists more than {_MOST_PATHS:,} paths; give them in parts")
    names = re.split(f"[{separators}]", text.removesuffix("\x1a"))
    if max(map(len, names)) > _LONGEST_PATH:
        raise CccError(_NOT_A_LIST)
    return [name for name in names if tidy(name)]


def _is_binary(sample: str, separators: str) -> bool:
    first = re.split(f"[{separators}]", sample, maxsplit=1)[0]
    if os.path.lexists(first):  # real names can hold anything
        return False
    controls = len(re.findall("[\x01-\x08\x0e-\x19\x1c-\x1f]", sample))
    return "\0\0\0" in sample or controls > max(4, len(sample) / 50) or sample.startswith("%PDF-")


def _as_it_exists(line: str) -> str:
    """The first reading of the line that names something, else the plainest one."""
    if os.path.lexists(line):
        return line
    name = _unquoted(line)
    for decoded in _decodings(name):
        for form in (decoded, *(unicodedata.normalize(f, decoded) for f in ("NFC", "NFD"))):
            local = form.replace("\\", "/")
            # Another machine's drive: what is left of the path may lie below this folder.
            shorter = endings(local)[1:] if PureWindowsPath(form).drive else []
            if found := next(filter(os.path.lexists, (form, local, *shorter)), None):
                return found
    return name


def _unquoted(line: str) -> str:
    # Explorer's dialogs put an invisible direction mark before a path.
    name = line.strip(" \t\u00a0\ufeff\u200b\u200e\u202a\u202c")
    return name[1:-1] if len(name) > 2 and name[0] == name[-1] and name[0] in "\"'" else name


def _decodings(name: str) -> Iterator[str]:
    yield name
    for page in () if is_utf8(name) else _CODE_PAGES:
        with contextlib.suppress(UnicodeError):
            yield name.encode(*_AS_NAMES).decode(f"cp{page}")
