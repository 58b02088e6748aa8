"""Find each picture's saved estimate, wherever the shoot has gone since."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

from ..base.errors import CccError
from ..files.pictures import made_by_ccc
from ..files.tables.delimited import Row
from ..files.tables.saved_records import (
    SavedEstimate,
    has_light,
    light_of,
    read_records,
    saved_estimate,
)
from ..files.tables.written_paths import (
    common_ending,
    endings,
    keys_of,
    names_in,
    part_key,
    parts_of,
)
from ..outputs.fingerprint import source_fingerprint
from .namesakes import is_named_rather, neighbors_of

_ANOTHERS = (
    "this estimate is for another picture, {}; "
    "if it is meant for this one, write this one's full path there"
)


class MissingEstimateError(CccError):
    """The table has no row for a picture."""


class SavedEstimates:
    def __init__(self, path: Path) -> None:
        self._table = read_records(path)
        self._path = Path(os.path.abspath(path))
        self._folder = self._path.parent
        self._by_name: dict[str, list[tuple[Row, list[str]]]] = defaultdict(list)
        self._by_folder: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for row in self._table.rows:
            keys = keys_of(row.verbatim("file"))
            self._by_name[keys[-1]].append((row, keys))
            self._by_folder[tuple(keys[:-1])].add(keys[-1])
        self._share_in = cache(self._count_share)
        self._rivals_of = cache(self._find_rivals)
        self.find = lru_cache(1)(self._find)  # a picture's fix and its light are asked for in turn

    def unmatched_fixes(self, pictures: Iterable[Path]) -> list[str]:
        """The places of the rows with a fix whose file is named like none of the pictures."""
        names = {part_key(name) for each in pictures for name in (each.name, each.stem)}
        rows = [row for name in self._by_name.keys() - names for row, _ in self._by_name[name]]
        fixes = (row for row in rows if "review" not in row.cells or row.text("review"))
        return [self._table.place(row) for row in sorted(fixes, key=lambda row: row.line)]

    def find_unless_new(self, picture: Path) -> SavedEstimate | None:
        """None for a picture that was added since a review, which then gets its estimate."""
        try:
            return self.find(picture)
        except MissingEstimateError:
            if "review" not in self._table.columns:
                raise
        return None

    def _find(self, picture: Path) -> SavedEstimate:
        """The record whose path ends most like the picture's, so that a shoot can be moved.

        A record is refused while the picture that it was made from is there, and is another.
        """
        picture = Path(os.path.abspath(picture))
        best, others = self._best_rows(picture)
        owners = [(row, self._owner(row, picture)) for row in best]
        rows = [row for row, owner in owners if owner and _is_copy(owner, picture)]
        rows = rows or [row for row, owner in owners if owner is None]
        rows = rows or [row for row in others if self._is_owner(picture, row)]
        if not rows:
            row, owner = owners[0]
            raise CccError(f"{self._table.place(row)}: {_ANOTHERS.format(owner)}")
        # Runs that were saved into one file can each have a record of it.
        row, *rivals = [row for row in rows if has_light(row)] or rows[:1]
        try:
            if rival := next((each for each in rivals if light_of(each) != light_of(row)), None):
                raise CccError(
                    f"it fits this picture as well as {self._table.unit} {rival.line} does"
                )
            return replace(saved_estimate(row), notes=self._doubts(row, picture))
        except CccError as error:
            raise CccError(f"{self._table.place(row)}: {error}") from error

    def _best_rows(self, picture: Path) -> tuple[list[Row], list[Row]]:
        """Of the records with the picture's name, those that are most like it and the rest."""
        wanted, spelled = keys_of(str(picture)), parts_of(str(picture))
        if wanted[-1] not in self._by_name:
            wanted = keys_of(str(picture.parent / picture.stem))
        if wanted[-1] not in self._by_name:
            is_garbled = self._table.notes and not picture.name.isascii()
            hint = "; it is not UTF-8, so save it as that" if is_garbled else ""
            raise MissingEstimateError(f"{self._table.path} has no estimate for it{hint}")
        ranked = []
        for row, keys in self._by_name[wanted[-1]]:
            shared = common_ending(keys, wanted)
            exact = common_ending(parts_of(row.verbatim("file")), spelled)
            ranked.append(((shared, shared == len(keys), exact), row))
        top = max(rank for rank, _ in ranked)
        best = [row for rank, row in ranked if rank == top]
        return best, [row for rank, row in ranked if rank != top]

    def _doubts(self, row: Row, picture: Path) -> tuple[str, ...]:
        """A note if the record's relative path fits a picture of a neighboring shoot as well.

        Where the table is named after that shoot, the record is refused.
        """
        written = row.verbatim("file")
        folder = tuple(keys_of(written)[:-1])
        is_whole = common_ending(list(folder), keys_of(str(picture.parent))) == len(folder)
        if os.path.isabs(written) or not is_whole:
            return ()
        root = picture.parents[len(folder)]
        for rival, is_named in self._rivals_of(root, picture.parent, folder):
            namesake = rival / picture.name
            if not os.path.isfile(namesake) or made_by_ccc(namesake):
                continue
            is_other = not _is_copy(namesake, picture)
            if is_named and is_other:
                raise CccError(_ANOTHERS.format(namesake))
            if is_other:
                return (f"its saved estimate has no full path, and could be that of {namesake}",)
            if is_named:
                break
        return ()

    def _find_rivals(
        self, root: Path, place: Path, folder: tuple[str, ...]
    ) -> list[tuple[Path, bool]]:
        """The counterparts of `place` that fit the table no worse, each with whether it names them.

        `place` is below `root`, and `folder` is how the table would spell it. The named come first.
        """
        named, unnamed = [], []
        for neighbor in neighbors_of(root, self._path):
            rival = neighbor / place.relative_to(root)
            if is_named_rather(neighbor, root, self._path):
                named.append((rival, True))
            elif not is_named_rather(root, neighbor, self._path) and (
                self._share_in(rival, folder) >= self._share_in(place, folder)
            ):
                unnamed.append((rival, False))
        return named + unnamed

    def _is_owner(self, picture: Path, row: Row) -> bool:
        owner = self._owner(row, picture)
        return owner is not None and _is_copy(owner, picture)

    def _owner(self, row: Row, picture: Path) -> Path | None:
        """The file that the record's path leads to, if that is as good a fit as the picture.

        The folder that ccc ran in is not recorded, so the likely ones are tried.
        """
        written = row.verbatim("file")
        keys, wanted = keys_of(written), keys_of(str(picture))
        if keys[-1] != wanted[-1]:
            written += picture.suffix
        shared = 1 + common_ending(keys[:-1], wanted[:-1])
        above = [folder for folder in self._folder.parents if folder not in picture.parents]
        for ending in endings(written):
            length = len(parts_of(ending))
            if length > shared or os.path.isabs(ending):
                bases = [self._folder, Path.cwd(), *picture.parents, *above]
                if found := _first_file(bases, ending):
                    return found
            elif length == shared:
                is_whole = length == len(keys)
                for base in [self._folder, Path.cwd(), *above] if is_whole else [self._folder]:
                    found = _first_file([base], ending)
                    if found and self._is_the_shoot(found, picture, tuple(keys[:-1])):
                        return found
                return _first_file(list(picture.parents[length - 1 : length]), ending)
        return None

    def _is_the_shoot(self, found: Path, picture: Path, folder: tuple[str, ...]) -> bool:
        """Tells a recorded picture from a stray file of its name, and from its own output."""
        if found == picture:
            return True
        if found.parent != self._folder and is_named_rather(
            picture.parent, found.parent, self._path
        ):
            return False
        enough = self._share_in(picture.parent, folder) / 2
        return self._share_in(found.parent, folder) >= enough and not made_by_ccc(found)

    def _count_share(self, place: Path, folder: tuple[str, ...]) -> int:
        """How many of the names recorded in `folder` are in `place`."""
        return len(self._by_folder[folder].intersection(map(part_key, names_in(place))))


def _first_file(bases: list[Path], ending: str) -> Path | None:
    names = dict.fromkeys((ending, ending.replace("\\", "/")))
    return next(filter(os.path.isfile, (base / name for base in bases for name in names)), None)


def _is_copy(first: Path, second: Path) -> bool:
    try:
        if first == second or not second.is_file():  # opening it will say what is wrong
            return True
        return source_fingerprint(first) == source_fingerprint(second)
    except OSError:
        return False
