"""Find the picture that a label names."""

import os
from collections import defaultdict
from pathlib import Path, PurePosixPath, PureWindowsPath

from ...core.errors import CccError
from ..kinds import PICTURE_SUFFIXES
from .text import name_key


def pictures_in(folder: Path) -> list[Path]:
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    except OSError:
        return []
    return [folder / name for name in names if Path(name).suffix.lower() in PICTURE_SUFFIXES]


class Locator:
    """Forgives Windows separators, letter case, Unicode forms and a missing extension."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._listings: dict[Path, dict[str, list[Path]]] = {}

    def find(self, name: str) -> Path:
        if not name:
            raise CccError("it names no file")
        if os.path.isfile(self._folder / name):
            return self._folder / name
        written = PurePosixPath(name.replace("\\", "/"))
        folders = [self._folder / written.parent]
        if PureWindowsPath(name).root:  # an absolute path from another machine
            folders.append(self._folder)
        elif len(written.parts) > 1:  # as `ccc predict` writes it
            folders.append(Path(written.parent))
        for folder in folders:
            matches = self._listing(folder).get(name_key(written.name), [])
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise CccError(f"{name!r} could be {' or '.join(path.name for path in matches)}")
        hint = "" if name.isascii() else "; if its accents look wrong, save the labels as UTF-8"
        raise CccError(f"there is no picture {name[:200]!r}{hint}")

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._listings:
            listing = self._listings[folder] = defaultdict(list)
            for path in pictures_in(folder):
                listing[name_key(path.name)].append(path)
                listing[name_key(path.stem)].append(path)
        return self._listings[folder]
