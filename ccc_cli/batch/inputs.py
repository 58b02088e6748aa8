"""Turn the paths that a user gave into a list of pictures."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import cause_of
from ..files.kinds import JPEG_ADVICE, JPEG_SUFFIXES, PICTURE_SUFFIXES
from ..files.tables.text import decode_text, name_key

FileId = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Input:
    path: Path
    below: Path = Path()  # its folder, relative to the folder that was given
    failure: str | None = None
    skip: str | None = None


def file_id(path: Path) -> FileId | None:
    """Equal for all the names and links of one file or folder."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def parse_path_list(data: bytes) -> list[Path]:
    """Paths separated by NUL or, failing that, one a line."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = os.fsencode(decode_text(data))
    data = data.removeprefix(b"\xef\xbb\xbf")
    names = data.split(b"\0") if b"\0" in data else data.splitlines()
    return [Path(os.fsdecode(name)) for name in names if name.strip()]


def find_inputs(paths: Iterable[Path], recursive: bool, output: Path | None = None) -> list[Input]:
    """The named files, and each folder's pictures by name. `output` is not walked into."""
    found: list[Input] = []
    for path in paths:
        if not os.path.isdir(path):
            found.append(Input(path))
            continue
        pictures = list(_walk(path, Path(), recursive, {file_id(output)} if output else set()))
        hint = "" if recursive else " (-r looks in its subfolders too)"
        found += pictures or [Input(path, failure=f"no RAW, TIFF or PNG files here{hint}")]
    return found


def _walk(root: Path, below: Path, recursive: bool, seen: set[FileId | None]) -> Iterator[Input]:
    folder = root / below
    seen.add(file_id(folder))
    try:
        # Hidden names include the `._` files that macOS leaves on memory cards.
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        yield Input(folder, failure=cause_of(error))
        return
    stems = {name_key(path.stem) for path in paths if path.suffix.lower() in PICTURE_SUFFIXES}
    for path in paths:
        if os.path.isdir(path):
            # A link into the tree itself is left for the real folder to cover.
            is_alias = path.is_symlink() and (
                path.resolve().is_relative_to(root.resolve())
                or root.resolve().is_relative_to(path.resolve())
            )
            if recursive and not is_alias and file_id(path) not in seen:
                yield from _walk(root, below / path.name, recursive, seen)
        elif path.suffix.lower() in PICTURE_SUFFIXES:
            yield Input(path, below)
        elif path.suffix.lower() in JPEG_SUFFIXES and name_key(path.stem) not in stems:
            yield Input(path, below, skip=JPEG_ADVICE)
