"""Decide each input's output before any work starts, so that no original can be hit."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..core.errors import FileError
from ..files.kinds import RAW_SUFFIXES
from ..files.pictures import made_by_ccc
from ..files.tables.text import name_key
from ..sidecars import Editor
from .inputs import Input, file_id


@dataclass(frozen=True, slots=True)
class Job:
    path: Path
    output: Path | None = None
    failure: str | None = None
    skip: str | None = None
    # A picture whose output exists still counts in its series, so that a resumed run agrees.
    is_member: bool = True

    @property
    def is_due(self) -> bool:
        return not (self.failure or self.skip)

    def failed(self, cause: str) -> "Job":
        return replace(self, failure=cause, is_member=False)

    def left_out(self, reason: str) -> "Job":
        return replace(self, skip=reason, is_member=False)


def plan_estimates(inputs: Iterable[Input]) -> list[Job]:
    jobs = []
    for each in inputs:
        job = Job(each.path)
        if each.skip:
            job = job.left_out(each.skip)
        elif each.failure or file_id(each.path) is None:
            job = job.failed(each.failure or "no such file or folder")
        jobs.append(job)
    return jobs


def plan_pictures(
    inputs: Sequence[Input], folder: Path, suffix: str, overwrite: bool, others: Iterable[Path] = ()
) -> list[Job]:
    """`others` are further files that the command reads."""
    inputs = _without_earlier_outputs(inputs, folder, suffix)
    jobs = _without_repeats(plan_estimates(inputs))
    due = {index: inputs[index] for index, job in enumerate(jobs) if job.is_due}
    for index, output in zip(
        due, _distinct_outputs(list(due.values()), folder, suffix), strict=True
    ):
        jobs[index] = replace(jobs[index], output=output)
    homes = {file_id(job.path.parent) for job in jobs}

    def is_original(output: Path) -> bool:
        """A file among the inputs, such as a RAW's JPEG twin, that ccc did not write."""
        return file_id(output.parent) in homes and not made_by_ccc(output)

    return _guard(jobs, overwrite, others, is_original)


def plan_sidecars(
    inputs: Sequence[Input], folder: Path | None, editor: Editor, overwrite: bool
) -> list[Job]:
    jobs = _without_repeats(plan_estimates(inputs))
    owners: dict[str, Path] = {}
    # An editor fixes the name, so a clash cannot be renamed. A DNG needs its sidecar least.
    for index in sorted(range(len(jobs)), key=lambda i: jobs[i].path.suffix.lower() == ".dng"):
        job = jobs[index]
        if not job.is_due:
            continue
        if job.path.suffix.lower() not in RAW_SUFFIXES:
            jobs[index] = job.left_out("sidecars are for RAW files; correct it without --sidecar")
            continue
        home = job.path.parent if folder is None else folder / inputs[index].below
        output = _as_it_exists(home / editor.sidecar_name(job.path))
        owner = owners.setdefault(name_key(os.path.abspath(output)), job.path)
        if owner == job.path:
            jobs[index] = replace(job, output=output)
        else:
            jobs[index] = job.failed(f"{output} is the sidecar of {owner} too")
    return _guard(jobs, overwrite, (), lambda _: False)


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    """For the single outputs: a model, a report, a table of errors."""
    target = file_id(output)
    if os.path.isdir(output):
        raise FileError(output, "it is a folder; name a file")
    if target and any(file_id(path) == target for path in inputs):
        raise FileError(output, "it is one of the inputs, and those are never overwritten")


def _as_it_exists(sidecar: Path) -> Path:
    upper = sidecar.with_suffix(sidecar.suffix.upper())
    return upper if os.path.lexists(upper) and not os.path.lexists(sidecar) else sidecar


def _without_repeats(jobs: list[Job]) -> list[Job]:
    firsts: dict[object, int] = {}
    return [
        job.left_out("it is listed twice")
        if job.is_due and firsts.setdefault((file_id(job.path.parent), job.path.name), i) != i
        else job
        for i, job in enumerate(jobs)
    ]


def _without_earlier_outputs(inputs: Sequence[Input], folder: Path, suffix: str) -> list[Input]:
    """Where outputs go beside their inputs, a second run must not take them for new pictures."""
    stems = Counter((each.path.parent, each.path.stem) for each in inputs)
    names = {(each.path.parent, _tagged_stem(each.path)) for each in inputs}

    def is_output(each: Input) -> bool:
        key = (each.path.parent, each.path.stem)
        has_source = each.path.suffix == suffix and (stems[key] > 1 or key in names)
        in_place = has_source and file_id(folder / each.below) == file_id(each.path.parent)
        return in_place and made_by_ccc(each.path)

    return [each for each in inputs if not is_output(each)]


def _tagged_stem(path: Path) -> str:
    return f"{path.stem}_{path.suffix[1:].lower()}"


def _hashed_stem(path: Path, depth: int) -> str:
    ending = "/".join(Path(os.path.abspath(path)).parts[-depth:])
    return f"{_tagged_stem(path)}_{hashlib.sha256(os.fsencode(ending)).hexdigest()[:8]}"


def _distinct_outputs(inputs: list[Input], folder: Path, suffix: str) -> list[Path]:
    """Name by stem. All the inputs of a clash get longer names, so order plays no part."""
    longer_stems: list[Callable[[Path], str]] = [
        _tagged_stem,
        lambda path: _hashed_stem(path, 2),  # survives moving the shoot
        lambda path: _hashed_stem(path, 0),
    ]
    outputs = [folder / each.below / (each.path.stem + suffix) for each in inputs]
    for longer_stem in longer_stems:
        counts = Counter(name_key(str(output)) for output in outputs)
        outputs = [
            output.with_name(longer_stem(each.path) + suffix)
            if counts[name_key(str(output))] > 1
            else output
            for each, output in zip(inputs, outputs, strict=True)
        ]
    return outputs


def _guard(
    jobs: list[Job], overwrite: bool, others: Iterable[Path], is_original: Callable[[Path], bool]
) -> list[Job]:
    read = {file_id(path) for path in (*(job.path for job in jobs), *others)} - {None}

    def guarded(job: Job) -> Job:
        if job.output is None or not os.path.lexists(job.output):
            return job
        if os.path.isdir(job.output):
            return job.failed(f"{job.output} is a folder")
        if file_id(job.output) in read or (overwrite and is_original(job.output)):
            return job.failed(f"its output would replace the original {job.output}; use another -o")
        return job if overwrite else replace(job, skip="the output exists; --overwrite replaces it")

    return [guarded(job) for job in jobs]
