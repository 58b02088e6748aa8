"""Decide each input's outcome before any work starts, so that no original can be hit."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from ..base.errors import CccError, FileError, cause_of
from ..files.kinds import OUTPUT_SUFFIXES, RAW_SUFFIXES
from ..files.tables.text import name_key
from ..outputs.fingerprint import file_id
from ..outputs.naming import distinct_outputs
from ..outputs.placement import Placement, Wish
from ..outputs.safe_write import check_writable
from ..sidecars import Editor, as_it_exists
from ..sidecars.slots import sidecar_slot
from .inputs import LOSSY_SUFFIXES, Input
from .job import Job, Make, Measure, Refuse, Skip, placed

# Whether a source's own finished output is to be made again.
Remakes = Callable[[Path], bool]


def plan_estimates(inputs: Iterable[Input]) -> list[Job]:
    return [_first_look(each) for each in inputs]


def _first_look(each: Input) -> Job:
    if each.failure:
        return Refuse(each.path, each.failure)
    if each.skip:
        return Skip(each.path, each.skip)
    if os.path.isfile(each.path):
        return Measure(each.path, each.is_stray)
    is_there = file_id(each.path) is not None
    return Refuse(each.path, "not a regular file" if is_there else "no such file or folder")


def plan_pictures(
    inputs: Sequence[Input],
    folder: Path,
    file_type: str | None,
    overwrite: Remakes,
    others: Iterable[Path] = (),
) -> list[Job]:
    """Without a type, a JPEG or HEIC gives a JPEG and all else a TIFF.

    `others` are further files that the command reads.
    """
    jobs = _without_repeats(plan_estimates(inputs))
    if file_type == "dng":
        jobs = _only(jobs, {".dng"}, "only a DNG is copied; for other RAWs use --sidecar")
    due = {index: job for index, job in enumerate(jobs) if isinstance(job, Measure)}
    wishes: dict[int, Wish] = {}
    # In a clash with a RAW's or a TIFF's, it is the JPEG's picture that gives way.
    for is_lossy, usual_type in ((False, "tiff"), (True, "jpeg")):
        suffix = ".dng" if file_type == "dng" else OUTPUT_SUFFIXES[file_type or usual_type]
        indices = [i for i in due if (due[i].path.suffix.lower() in LOSSY_SUFFIXES) == is_lossy]
        sources = [due[index].path for index in indices]
        plain = [folder / inputs[i].below / (due[i].path.stem + suffix) for i in indices]
        for index, name in zip(indices, distinct_outputs(sources, plain), strict=True):
            wishes[index] = Wish(due[index].path, name, overwrite(due[index].path))
    placement = Placement([*(job.path for job in jobs), *others])
    for index, slot in zip(wishes, placement.place(list(wishes.values())), strict=True):
        job = due[index]
        jobs[index] = (
            Refuse(job.path, cause_of(slot)) if isinstance(slot, OSError) else placed(job, slot)
        )
    return jobs


def plan_sidecars(
    inputs: Sequence[Input], folder: Path | None, editor: Editor, overwrite: Remakes
) -> list[Job]:
    jobs = _without_repeats(plan_estimates(inputs))
    jobs = _only(jobs, RAW_SUFFIXES, "sidecars are for RAW files; correct it without --sidecar")
    read = {file_id(job.path) for job in jobs} - {None}
    owners: dict[str, Path] = {}
    # An editor fixes the name, so a clash cannot be renamed. A DNG needs its sidecar least.
    for index in sorted(range(len(jobs)), key=lambda i: jobs[i].path.suffix.lower() == ".dng"):
        job = jobs[index]
        if not isinstance(job, Measure):
            continue
        home = job.path.parent if folder is None else folder / inputs[index].below
        output = as_it_exists(home / editor.sidecar_name(job.path))
        owner = owners.setdefault(name_key(os.path.abspath(output)), job.path)
        try:
            if owner != job.path:
                raise CccError(f"{output} is the sidecar of {owner} too")
            if os.path.isdir(output):
                raise CccError(f"{output} is a folder")
            if file_id(output) in read:
                raise CccError(f"its sidecar would replace the original {output}")
            jobs[index] = placed(job, sidecar_slot(editor, job.path, output, overwrite(job.path)))
        except CccError as error:
            jobs[index] = Refuse(job.path, str(error))
    return jobs


def check_folders(jobs: Sequence[Job]) -> None:
    """Fail once if no output at all can be written. A single bad folder fails its own files."""
    errors = []
    for folder in sorted({job.slot.path.parent for job in jobs if isinstance(job, Make)}):
        try:
            check_writable(folder)
        except FileError as error:
            errors.append(error)
        else:
            return
    if errors:
        raise errors[0]


def _only(jobs: list[Job], suffixes: Collection[str], reason: str) -> list[Job]:
    return [
        Skip(job.path, reason)
        if isinstance(job, Measure) and job.path.suffix.lower() not in suffixes
        else job
        for job in jobs
    ]


def _without_repeats(jobs: list[Job]) -> list[Job]:
    firsts: dict[object, int] = {}
    return [
        Skip(job.path, "it is listed twice")
        if isinstance(job, Measure)
        and firsts.setdefault((file_id(job.path.parent), job.path.name), index) != index
        else job
        for index, job in enumerate(jobs)
    ]
