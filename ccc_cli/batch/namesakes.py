"""Find the other shoots that a saved relative path could mean.

Records do not say which folder ccc ran in, and cameras repeat their file names. So after
`cd day1; ccc predict . > ../day1.csv`, the paths fit day2 just as well.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..files.tables.written_paths import names_in, part_key

_LEVELS = 2  # day2 has the neighbor day1, and day2/raw has day1/raw


def neighbors_of(root: Path, table: Path) -> list[Path]:
    """The folders that stand to the table as `root` does. All paths are absolute."""
    if table.is_relative_to(root):
        return []
    found = dict.fromkeys([*_beside(root, table), *_folders_in(table.parent)])
    return [folder for folder in found if not root.is_relative_to(folder)]


def is_named_rather(folder: Path, than: Path, table: Path) -> bool:
    """Whether the table is named after what tells `folder` from the other, as day1.csv is."""
    return _longest_mention(folder, than, table) > _longest_mention(than, folder, table)


def _beside(root: Path, table: Path) -> Iterator[Path]:
    for level in (root, *root.parents)[:_LEVELS]:
        if not table.is_relative_to(level):
            yield from (each / root.relative_to(level) for each in _folders_in(level.parent))


def _folders_in(folder: Path) -> list[Path]:
    paths = (folder / name for name in names_in(folder) if not name.startswith("."))
    return list(filter(os.path.isdir, paths))


def _longest_mention(folder: Path, other: Path, table: Path) -> int:
    own = (_words(part) for part in folder.parts if part not in other.parts)
    return max((len(words) for words in own if words in _words(table.stem)), default=0)


def _words(name: str) -> str:
    """With a space around each, so that day1 is not found in day10."""
    return " {} ".format(" ".join(re.findall(r"[^\W_]+", part_key(name))))
