"""Give each source its own picture back, or a name that nobody else holds."""

import contextlib
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path

from ..base.errors import cause_of
from ..batch.job import Finished, Job
from ..files.tables.text import name_key
from .fingerprint import file_id, source_fingerprint
from .naming import families_of, spare_stems, stems_by_path, tagged_stem
from .occupant import Occupant, State, occupant_of
from .unstamped import tags_agree

_EDITED = "the output exists, and was edited since ccc wrote it"
_UNSTAMPED = (
    "the output exists, from ccc 1.0, which stored no light; --overwrite makes it with this one"
)
_WHY_TAKEN: dict[State | None, str] = {
    State.FOREIGN: "is not ccc's to replace",
    State.EDITED: "was edited since ccc wrote it",
}


class Placement:
    """A view of the output folders, taken once. `spared` are files that the command reads."""

    def __init__(self, overwrite: bool, spared: Iterable[Path] = ()) -> None:
        self._overwrite = overwrite
        self._spared = {file_id(path) for path in spared} - {None}
        self._given: set[str] = set()
        self._families = cache(_families_in)
        self._fingerprint = cache(source_fingerprint)
        self._occupant = cache(self._inspect)

    def place(self, jobs: Sequence[Job]) -> list[Job]:
        """Each job comes with the name that it would get in an empty folder."""
        suitors = defaultdict(list)
        for job in jobs:
            with contextlib.suppress(OSError):
                for path in self._unstamped_matches(job):
                    suitors[path].append(job)

        def own_name(job: Job) -> Job | None:
            matches = self._stamped_matches(job, [State.WHOLE, State.BROKEN])
            return self._adopt(job, (path for path in matches if path == job.output))

        def earlier_name(job: Job) -> Job | None:
            return self._adopt(
                job, self._stamped_matches(job, [State.WHOLE, State.BROKEN, State.EDITED])
            )

        def unstamped(job: Job) -> Job | None:
            matches = self._unstamped_matches(job)
            return self._adopt(job, (p for p in matches if p == job.output or suitors[p] == [job]))

        # Surer claims are settled first, for all jobs, so that no weaker one takes their name.
        placed: dict[int, Job] = {}
        for claim in (own_name, earlier_name, unstamped, self._free_name, self._spare_name):
            for index, job in enumerate(jobs):
                try:
                    if index not in placed and (result := claim(job)):
                        placed[index] = result
                except OSError as error:
                    placed[index] = job.failed(cause_of(error))
        return [placed[index] for index in range(len(jobs))]

    def _inspect(self, path: Path, copy_of: Path | None = None) -> Occupant | None:
        if file_id(path) in self._spared:
            return Occupant(State.FOREIGN)
        return occupant_of(path, copy_of)

    def _relatives(self, job: Job) -> Iterator[tuple[Path, Occupant]]:
        """The files whose names could be this source's."""
        assert job.output
        families, suffix = self._families(job.output.parent), job.output.suffix
        for stem in (job.path.stem, tagged_stem(job.path)):
            for path in families.get(name_key(stem + suffix), ()):
                if occupant := self._occupant(path, job.path if suffix == ".dng" else None):
                    yield path, occupant

    def _stamped_matches(self, job: Job, states: list[State]) -> list[Path]:
        """Its own outputs, in the order of these states."""
        own = {
            path: states.index(occupant.state)
            for path, occupant in self._relatives(job)
            if occupant.state in states
            and _is_own(occupant, self._fingerprint(job.path), self._overwrite)
        }
        return sorted(own, key=own.__getitem__)

    def _unstamped_matches(self, job: Job) -> list[Path]:
        """Release 1.0's outputs and broken files, which can only be told by name and tags."""
        found = {
            path: occupant.state
            for path, occupant in self._relatives(job)
            if not occupant.stamp and occupant.state in (State.WHOLE, State.BROKEN)
        }
        if not found:
            return []
        assert job.output
        spare = next(spare_stems(job.path, self._fingerprint(job.path)))
        stems = dict.fromkeys([spare, job.output.stem, *stems_by_path(job.path)])
        return [
            path
            for path in map(job.output.with_stem, stems)
            if path in found and (found[path] is State.BROKEN or tags_agree(path, job.path))
        ]

    def _adopt(self, job: Job, paths: Iterable[Path]) -> Job | None:
        path = next((path for path in paths if self._reserve(path)), None)
        if path is None:
            return None
        return _with_own(job, path, dict(self._relatives(job))[path], self._overwrite)

    def _free_name(self, job: Job) -> Job | None:
        assert job.output
        return job if not self._holder(job.output) and self._reserve(job.output) else None

    def _spare_name(self, job: Job) -> Job:
        assert job.output
        holder = self._holder(job.output)
        occupant = self._occupant(holder) if holder else None
        stems = spare_stems(job.path, self._fingerprint(job.path))
        if occupant and occupant.state is State.FOREIGN:
            stems = chain([tagged_stem(job.path)], stems)
        paths = map(job.output.with_stem, stems)
        path = next(path for path in paths if not self._holder(path) and self._reserve(path))
        return _renamed(job, path, holder or job.output, occupant)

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


def confirm(job: Job, fingerprint: str, overwrite: bool) -> Job:
    """Look again just before writing: another run may have used the name since it was planned."""
    assert job.output
    copy_of = job.path if job.output.suffix == ".dng" else None
    spares = map(job.output.with_stem, spare_stems(job.path, fingerprint))
    while occupant := occupant_of(job.output, copy_of):
        if occupant.stamp:
            is_own = _is_own(occupant, fingerprint, overwrite)
        else:
            is_own = occupant.state in (State.BROKEN, State.WHOLE if job.is_presumed else None)
        if is_own:
            return _with_own(job, job.output, occupant, overwrite)
        job = _renamed(job, next(spares), job.output, occupant)
        assert job.output
    return replace(job, replaces=False)


def _is_own(occupant: Occupant, fingerprint: str, overwrite: bool) -> bool:
    """An output that was edited counts only if nothing is to be replaced."""
    is_from_source = occupant.stamp is not None and occupant.stamp.source == fingerprint
    return is_from_source and not (overwrite and occupant.state is State.EDITED)


def _with_own(job: Job, path: Path, occupant: Occupant, overwrite: bool) -> Job:
    job = replace(job, is_presumed=occupant == Occupant(State.WHOLE))
    if overwrite or occupant.state is State.BROKEN:
        return replace(job, output=path, replaces=True)
    stamp, is_edited = occupant.stamp, occupant.state is State.EDITED
    remark = _EDITED if is_edited else None if stamp else _UNSTAMPED
    return replace(job, output=path, finished=Finished(stamp, remark))


def _renamed(job: Job, path: Path, taken: Path, occupant: Occupant | None) -> Job:
    why = _WHY_TAKEN.get(occupant.state if occupant else None, "is another picture's")
    note = f"{taken.name} {why}, so this one is {path.name}"
    return replace(job, output=path, replaces=False, is_presumed=False, notes=(note,))


def _families_in(folder: Path) -> dict[str, list[Path]]:
    families = defaultdict(list)
    with contextlib.suppress(OSError):
        for name in sorted(os.listdir(folder)):
            for key in families_of(Path(name)):
                families[key].append(folder / name)
    return families
