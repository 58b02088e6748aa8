"""Decide each input's output before any work starts, so that no original can be hit."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ..base.errors import FileError
from ..files.kinds import OUTPUT_SUFFIXES, RAW_SUFFIXES
from ..files.tables.text import name_key
from ..outputs.fingerprint import file_id
from ..outputs.naming import distinct_outputs
from ..outputs.placement import Placement
from ..outputs.safe_write import check_writable
from ..outputs.stamp import find_stamp
from ..sidecars import Editor, as_it_exists, belongs_to_another, inspect_sidecar
from .inputs import LOSSY_SUFFIXES, Input
from .job import Finished, Job

_SIDECAR_EXISTS = "a sidecar exists; --overwrite changes only its white balance"
_REPLACED = "its sidecar was made from another source; --overwrite changes only its white balance"
_BEHIND = "the sidecar beside the RAW has newer edits; --overwrite brings them over"


def plan_estimates(inputs: Iterable[Input]) -> list[Job]:
    return [
        Job(each.path, None, each.failure or _obstacle(each), each.skip, is_stray=each.is_stray)
        for each in inputs
    ]


def _obstacle(each: Input) -> str | None:
    if each.skip or os.path.isfile(each.path):
        return None
    return "not a regular file" if file_id(each.path) else "no such file or folder"


def plan_pictures(
    inputs: Sequence[Input],
    folder: Path,
    file_type: str | None,
    overwrite: bool,
    others: Iterable[Path] = (),
) -> list[Job]:
    """Without a type, a JPEG or HEIC gives a JPEG and all else a TIFF.

    `others` are further files that the command reads.
    """
    jobs = _without_repeats(plan_estimates(inputs))
    if file_type == "dng":
        jobs = _only(jobs, {".dng"}, "only a DNG is copied; for other RAWs use --sidecar")
    planned: dict[int, Job] = {}
    # In a clash with a RAW's or a TIFF's, it is the JPEG's picture that gives way.
    for is_lossy, usual_type in ((False, "tiff"), (True, "jpeg")):
        suffix = ".dng" if file_type == "dng" else OUTPUT_SUFFIXES[file_type or usual_type]
        due = {
            index: inputs[index]
            for index, job in enumerate(jobs)
            if job.is_due and (job.path.suffix.lower() in LOSSY_SUFFIXES) == is_lossy
        }
        plain = [folder / each.below / (each.path.stem + suffix) for each in due.values()]
        outputs = distinct_outputs([each.path for each in due.values()], plain)
        for index, output in zip(due, outputs, strict=True):
            planned[index] = replace(jobs[index], output=output)
    placement = Placement(overwrite, [*(job.path for job in jobs), *others])
    placed = dict(zip(planned, placement.place(list(planned.values())), strict=True))
    return [placed.get(index, job) for index, job in enumerate(jobs)]


def plan_sidecars(
    inputs: Sequence[Input], folder: Path | None, editor: Editor, overwrite: bool
) -> list[Job]:
    jobs = _without_repeats(plan_estimates(inputs))
    jobs = _only(jobs, RAW_SUFFIXES, "sidecars are for RAW files; correct it without --sidecar")
    read = {file_id(job.path) for job in jobs} - {None}
    owners: dict[str, Path] = {}
    # An editor fixes the name, so a clash cannot be renamed. A DNG needs its sidecar least.
    for index in sorted(range(len(jobs)), key=lambda i: jobs[i].path.suffix.lower() == ".dng"):
        job = jobs[index]
        if not job.is_due:
            continue
        home = job.path.parent if folder is None else folder / inputs[index].below
        output = as_it_exists(home / editor.sidecar_name(job.path))
        owner = owners.setdefault(name_key(os.path.abspath(output)), job.path)
        if owner != job.path:
            jobs[index] = job.failed(f"{output} is the sidecar of {owner} too")
        elif os.path.isdir(output):
            jobs[index] = job.failed(f"{output} is a folder")
        elif file_id(output) in read:
            jobs[index] = job.failed(f"its sidecar would replace the original {output}")
        else:
            jobs[index] = confirm_sidecar(replace(job, output=output), editor, overwrite)
    return jobs


def confirm_sidecar(job: Job, editor: Editor, overwrite: bool) -> Job:
    """Decide by what is at the sidecar's name at this moment."""
    assert job.output
    standing = inspect_sidecar(editor, job.path, job.output)
    if standing.owner == "other":
        return job.failed(belongs_to_another(job.output))
    if not os.path.lexists(job.output):
        return job
    if overwrite or (os.path.isfile(job.output) and not os.path.getsize(job.output)):
        return replace(job, replaces=True)
    found = find_stamp(standing.stamp.encode()) if standing.stamp else None
    remark = None if found else _REPLACED if standing.replaced else _SIDECAR_EXISTS
    remark = _BEHIND if standing.behind else remark
    return replace(job, finished=Finished(found.stamp if found else None, remark))


def check_folders(jobs: Sequence[Job]) -> None:
    """Fail once if no output at all can be written. A single bad folder fails its own files."""
    folders = {job.output.parent for job in jobs if job.is_due and job.output}
    errors = []
    for folder in sorted(folders):
        try:
            check_writable(folder)
        except FileError as error:
            errors.append(error)
        else:
            return
    if errors:
        raise errors[0]


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    """For the single outputs: a model, a report, a table of errors."""
    target = file_id(output)
    if os.path.isdir(output):
        raise FileError(output, "it is a folder; name a file")
    if target and any(file_id(path) == target for path in inputs):
        raise FileError(output, "it is one of the inputs, and those are never overwritten")


def _only(jobs: list[Job], suffixes: Collection[str], reason: str) -> list[Job]:
    return [
        job.left_out(reason) if job.is_due and job.path.suffix.lower() not in suffixes else job
        for job in jobs
    ]


def _without_repeats(jobs: list[Job]) -> list[Job]:
    firsts: dict[object, int] = {}
    return [
        job.left_out("it is listed twice")
        if job.is_due and firsts.setdefault((file_id(job.path.parent), job.path.name), i) != i
        else job
        for i, job in enumerate(jobs)
    ]
