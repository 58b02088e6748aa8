"""Give each source its own picture back, or a name that nobody else holds."""

import contextlib
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from pathlib import Path

from ..files.kinds import OUTPUT_SUFFIXES
from ..files.tables.text import name_key
from .fingerprint import Identity, file_id
from .naming import families_of, spare_stems, stems_by_path, tagged_stem
from .occupant import Occupant, State, occupant_of
from .slots import RETAGGED, Finished, Opening, Slot
from .stamp import Stamp
from .unstamped import is_of_the_same_moment, tags_agree

_EDITED = "the output exists, and was edited since ccc wrote it"
_UNSTAMPED = (
    "the output exists, from ccc 1.0, which stored no light; --overwrite makes it with this one"
)
_WHY_TAKEN: dict[State | None, str] = {
    State.FOREIGN: "is not ccc's to replace",
    State.EDITED: "was edited since ccc wrote it",
}


@dataclass(frozen=True, slots=True)
class Wish:
    """A source, and the name that its picture would get in an empty folder."""

    source: Path
    name: Path
    overwrite: bool  # whether its own finished picture is to be made again


class Placement:
    """A view of the output folders, taken once. `spared` are files that the command reads."""

    def __init__(self, spared: Iterable[Path] = ()) -> None:
        self._spared = {file_id(path) for path in spared} - {None}
        self._given: set[str] = set()
        self._families = cache(_families_in)
        self._identity = cache(Identity)
        self._occupant = cache(self._inspect)

    def place(self, wishes: Sequence[Wish]) -> list[Slot | OSError]:
        """The slot for each, or the error met in reading its source."""
        suitors = cache(lambda: self._suitors(wishes))  # it reads tags, and is seldom needed

        def own_name(wish: Wish) -> Slot | None:
            matches = self._stamped_matches(wish, [State.WHOLE, State.BROKEN])
            return self._adopt(wish, (path for path in matches if path == wish.name))

        def earlier_name(wish: Wish) -> Slot | None:
            states = [State.WHOLE, State.BROKEN, State.EDITED]
            return self._adopt(wish, self._stamped_matches(wish, states))

        def unstamped(wish: Wish) -> Slot | None:
            matches = self._unstamped_matches(wish)
            return self._adopt(
                wish, (p for p in matches if p == wish.name or suitors()[p] == [wish])
            )

        # Surer claims are settled first, for all sources, so that no weaker one takes their name.
        placed: dict[int, Slot | OSError] = {}
        for claim in (own_name, earlier_name, unstamped, self._free_name, self._spare_name):
            for index, wish in enumerate(wishes):
                try:
                    if index not in placed and (slot := claim(wish)):
                        placed[index] = self._with_history(wish, slot)
                except OSError as error:
                    placed[index] = error
        return [placed[index] for index in range(len(wishes))]

    def _suitors(self, wishes: Sequence[Wish]) -> defaultdict[Path, list[Wish]]:
        """For each file that can only be told by name and tags, the sources that it fits."""
        suitors = defaultdict(list)
        for wish in wishes:
            with contextlib.suppress(OSError):
                for path in self._unstamped_matches(wish):
                    suitors[path].append(wish)
        return suitors

    def _with_history(self, wish: Wish, slot: Slot) -> Slot:
        """A new picture inherits from an edited one, and from one of another type."""
        if isinstance(slot, Finished) or slot.stamp:
            return slot
        for suffixes in ([wish.name.suffix], [*OUTPUT_SUFFIXES.values(), ".dng"]):
            stamps: dict[Path, Stamp] = {
                path: occupant.stamp
                for suffix in suffixes
                for path, occupant in self._relatives(wish, suffix)
                if occupant.stamp and occupant.stamp.is_of(self._identity(wish.source))
            }
            if stamps:
                return replace(slot, stamp=stamps[max(stamps, key=os.path.getctime)])
        return slot

    def _inspect(self, path: Path, copy_of: Path | None = None) -> Occupant | None:
        if file_id(path) in self._spared:
            return Occupant(State.FOREIGN)
        return occupant_of(path, copy_of)

    def _relatives(self, wish: Wish, suffix: str = "") -> Iterator[tuple[Path, Occupant]]:
        """The files whose names could be this source's."""
        families, suffix = self._families(wish.name.parent), suffix or wish.name.suffix
        for stem in (wish.source.stem, tagged_stem(wish.source)):
            for path in families.get(name_key(stem + suffix), ()):
                if occupant := self._occupant(path, wish.source if suffix == ".dng" else None):
                    yield path, occupant

    def _stamped_matches(self, wish: Wish, states: list[State]) -> list[Path]:
        """Its own outputs, in the order of these states."""
        own = {
            path: states.index(occupant.state)
            for path, occupant in self._relatives(wish)
            if occupant.state in states
            and _is_own(occupant, self._identity(wish.source), wish.overwrite)
        }
        return sorted(own, key=own.__getitem__)

    def _unstamped_matches(self, wish: Wish) -> list[Path]:
        """Older releases' outputs and broken files, which can only be told by name and tags."""
        found = {
            path: occupant
            for path, occupant in self._relatives(wish)
            if occupant.can_be_presumed or occupant == Occupant(State.BROKEN)
        }
        if not found:
            return []
        spare = next(spare_stems(wish.source, self._identity(wish.source).file))
        stems = dict.fromkeys([spare, wish.name.stem, *stems_by_path(wish.source)])
        return [
            path
            for path in map(wish.name.with_stem, stems)
            if path in found and _fits_by_tags(found[path], path, wish.source)
        ]

    def _adopt(self, wish: Wish, paths: Iterable[Path]) -> Slot | None:
        path = next((path for path in paths if self._reserve(path)), None)
        if path is None:
            return None
        occupant = dict(self._relatives(wish))[path]
        return _own_slot(Opening(path), occupant, self._identity(wish.source), wish.overwrite)

    def _free_name(self, wish: Wish) -> Slot | None:
        is_free = not self._holder(wish.name) and self._reserve(wish.name)
        return Opening(wish.name) if is_free else None

    def _spare_name(self, wish: Wish) -> Slot:
        holder = self._holder(wish.name)
        occupant = self._occupant(holder) if holder else None
        stems = spare_stems(wish.source, self._identity(wish.source).file)
        if occupant and occupant.state is State.FOREIGN:
            stems = chain([tagged_stem(wish.source)], stems)
        paths = map(wish.name.with_stem, stems)
        path = next(path for path in paths if not self._holder(path) and self._reserve(path))
        return _renamed(path, holder or wish.name, occupant)

    def _holder(self, path: Path) -> Path | None:
        """The file with this name in any letter case, since the folder may move to a Mac."""
        key = name_key(path.name)
        family = self._families(path.parent).get(key, ())
        return next((each for each in family if name_key(each.name) == key), None)

    def _reserve(self, path: Path) -> bool:
        key = name_key(str(path))
        is_free = key not in self._given
        self._given.add(key)
        return is_free


def confirm(source: Identity, slot: Opening, overwrite: bool) -> Slot:
    """Look again just before writing: another run may have used the name since it was planned."""
    copy_of = source.path if slot.path.suffix == ".dng" else None
    spares = map(slot.path.with_stem, spare_stems(source.path, source.file))
    while occupant := occupant_of(slot.path, copy_of):
        is_nameless = occupant == Occupant(State.BROKEN)
        is_presumed = slot.is_presumed and occupant.can_be_presumed
        if is_nameless or is_presumed or _is_own(occupant, source, overwrite):
            return _own_slot(slot, occupant, source, overwrite)
        slot = replace(_renamed(next(spares), slot.path, occupant), stamp=slot.stamp)
    return replace(slot, replaces=False)


def _fits_by_tags(occupant: Occupant, output: Path, source: Path) -> bool:
    if occupant.stamp:
        return is_of_the_same_moment(output, source)
    return occupant.state is State.BROKEN or tags_agree(output, source)


def _is_own(occupant: Occupant, source: Identity, overwrite: bool) -> bool:
    """An output that was edited counts only if nothing is to be replaced."""
    is_from_source = occupant.stamp is not None and occupant.stamp.is_of(source)
    return is_from_source and not (overwrite and occupant.state is State.EDITED)


def _own_slot(slot: Opening, occupant: Occupant, source: Identity, overwrite: bool) -> Slot:
    stamp = occupant.stamp
    is_presumed = occupant.can_be_presumed and not (stamp and stamp.is_of(source))
    if overwrite or occupant.state is State.BROKEN:
        return replace(slot, replaces=True, is_presumed=is_presumed, stamp=stamp or slot.stamp)
    if occupant.state is State.EDITED:
        return Finished(slot.path, stamp, _EDITED)
    if stamp is None:
        return Finished(slot.path, None, _UNSTAMPED, is_presumed)
    return Finished(
        slot.path, stamp, None if stamp.source == source.file else RETAGGED, is_presumed
    )


def _renamed(path: Path, taken: Path, occupant: Occupant | None) -> Opening:
    why = _WHY_TAKEN.get(occupant.state if occupant else None, "is another picture's")
    return Opening(path, notes=(f"{taken.name} {why}, so this one is {path.name}",))


def _families_in(folder: Path) -> dict[str, list[Path]]:
    families = defaultdict(list)
    with contextlib.suppress(OSError):
        for name in sorted(os.listdir(folder)):
            for key in families_of(Path(name)):
                families[key].append(folder / name)
    return families
