"""Find the picture that a label names."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...base.errors import CccError
from ..kinds import HEIC_SUFFIXES, JPEG_SUFFIXES, PICTURE_SUFFIXES
from .written_paths import endings, keys_of, names_in, part_key, parts_of

_COMPRESSED_SUFFIXES = JPEG_SUFFIXES | HEIC_SUFFIXES
_PICTURE_FOLDER = "PNG"  # where SimpleCube++, Cube+ and NUS-8 keep theirs


def is_compressed(picture: Path) -> bool:
    """Whether it is a JPEG or HEIC: in a labeled set, often just a preview."""
    return picture.suffix.lower() in _COMPRESSED_SUFFIXES


def pictures_in(folder: Path) -> list[Path]:
    """A folder's pictures, without the JPEG twins of the others."""
    paths = [folder / name for name in names_in(folder) if not name.startswith(".")]
    found = [path for path in paths if _is_picture(path)]
    stems = {part_key(path.stem) for path in found if not is_compressed(path)}
    return [path for path in found if not (is_compressed(path) and part_key(path.stem) in stems)]


def _is_picture(path: Path) -> bool:
    return path.suffix.lower() in PICTURE_SUFFIXES


@dataclass(frozen=True)
class _Match:
    picture: Path
    length: int  # of the ending that led to it
    is_whole: bool


class Locator:
    """Binds each of a table's paths by its longest ending that leads to a picture.

    It forgives Windows separators, letter case, Unicode forms and a missing extension.
    `from_ccc` says that the paths start where ccc was run, and not at the table.
    """

    def __init__(self, folder: Path, names: Iterable[str], from_ccc: bool = False) -> None:
        self._folder, self._from_ccc = folder, from_ccc
        self._listing = cache(_list_by_key)
        self._matches: dict[str, list[_Match]] = {name: self._search(name) for name in names}
        self._claims: dict[Path, list[tuple[str, _Match]]] = defaultdict(list)
        for name, matches in self._matches.items():
            if len(matches) == 1:
                self._claims[matches[0].picture].append((name, matches[0]))

    def find(self, name: str) -> Path:
        if not name.strip():
            raise CccError("it names no file")
        matches = self._matches[name]
        if len(matches) > 1:
            choices = " or ".join(match.picture.name for match in matches)
            raise CccError(f"{name!r} could be {choices}")
        if not matches:
            hint = "" if name.isascii() else "; if its accents look wrong, save the labels as UTF-8"
            if self._from_ccc and not os.path.isabs(name):
                hint = "; run this in the folder where the estimates were made"
            raise CccError(f"there is no picture {name[:200]!r}{hint}")
        (match,) = matches
        for other, claim in () if match.is_whole else self._claims[match.picture]:
            if claim.length >= match.length and keys_of(other)[:-1] != keys_of(name)[:-1]:
                raise CccError(f"there is no picture {name!r}, and {match.picture} fits {other!r}")
        return match.picture

    def _search(self, name: str) -> list[_Match]:
        whole = len(parts_of(name))
        for ending in endings(name) if whole else ():
            *folders, last = parts = parts_of(ending)
            for base in self._bases(ending, is_whole=len(parts) == whole):
                if os.path.isfile(base / ending):
                    found = [base / ending]
                else:
                    found = self._named(self._descend(base, folders), last)
                if found:
                    return [_Match(path, len(parts), len(parts) == whole) for path in found]
            if folders and not os.path.isabs(ending) and self._descend(self._folder, folders):
                break  # its folder is here, so a shorter ending would be another picture
        return []

    def _bases(self, ending: str, is_whole: bool) -> Iterator[Path]:
        """The folders that an ending may start from, the likeliest first."""
        if os.path.isabs(ending):
            yield Path(Path(ending).anchor)
            return
        yield self._folder
        has_folders = len(parts_of(ending)) > 1
        if self._from_ccc or (has_folders and is_whole):
            yield Path()
        if self._from_ccc and has_folders:
            yield from Path(os.path.abspath(self._folder)).parents
        if not has_folders and (inner := self._descend(self._folder, [_PICTURE_FOLDER])):
            yield inner

    def _descend(self, folder: Path, names: list[str]) -> Path | None:
        for name in names:
            spellings = (folder / name, *self._listing(folder).get(part_key(name), ()))
            if (inner := next(filter(os.path.isdir, spellings), None)) is None:
                return None
            folder = inner
        return folder

    def _named(self, folder: Path | None, name: str) -> list[Path]:
        paths = self._listing(folder).get(part_key(name), []) if folder else []
        found = [path for path in paths if _is_picture(path)]
        spelled = [path for path in found if name.strip() in (path.name, path.stem)] or found
        return [path for path in spelled if not is_compressed(path)] or spelled


def _list_by_key(folder: Path) -> dict[str, list[Path]]:
    """A folder's entries by name, and its pictures by stem too."""
    listing = defaultdict(list)
    for path in (folder / name for name in names_in(folder)):
        listing[part_key(path.name)].append(path)
        if _is_picture(path):
            listing[part_key(path.stem)].append(path)
    return listing
