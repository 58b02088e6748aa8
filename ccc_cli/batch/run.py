"""Run a batch: settle its series, share out the work, and yield the records in order."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base.errors import CccError
from ..outputs.fingerprint import source_fingerprint
from .describe import planned_record
from .estimating import estimate_photo
from .given import Given, Reference
from .job import Job, Keep, Refuse, Work, output_of, unserved
from .original import Original
from .process import Busy, process
from .record import Record
from .series import Member, SeriesOptions, settle_runs
from .settings import Settings
from .task import Task
from .workers import Failure, attempt, run_in_order

# Wraps an iterable of known length in a progress display with a label.
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]
# A task for a worker, or a job whose record is known without one.
_Step = Task | Job


def run_batch(
    jobs: Sequence[Job],
    settings: Settings,
    workers: int,
    progress: Progress,
    series: SeriesOptions | None = None,
    given: Callable[[Path], Given] | None = None,
) -> Generator[Record]:
    """Yield one record for each job, in order, as soon as it is done."""
    if series:
        steps = _series_steps(jobs, settings, series, workers, progress)
    else:
        steps = [_given_step(job, given, settings) for job in jobs]
    steps = [_unless_known(step, settings) for step in steps]
    tasks = [step for step in steps if isinstance(step, Task)]
    if any(task.needs_pixels(settings) for task in tasks):
        results = run_in_order(partial(process, settings), tasks, workers)
    else:  # not worth starting workers for
        results = (attempt(partial(process, settings), task) for task in tasks)
    with contextlib.closing(results):
        for step in progress(steps, len(steps), "pictures"):
            if not isinstance(step, Task):
                yield planned_record(step, settings)
                continue
            result = next(results)
            # While this process waits for another run's picture, its workers go on to the next.
            while isinstance(result, Busy):
                result = attempt(partial(process, settings, wait=True), step)
            yield _failed(step.job, result, settings) if isinstance(result, Failure) else result


def planned_records(
    jobs: Sequence[Job], settings: Settings, given: Callable[[Path], Given] | None
) -> list[Record]:
    """What can be said of each job without reading its picture."""
    steps = (_given_step(job, given, settings) for job in jobs)
    return [planned_record(s.job if isinstance(s, Task) else s, settings) for s in steps]


def _unless_known(step: _Step, settings: Settings) -> _Step:
    return step.job if isinstance(step, Task) and not step.needs_work(settings) else step


def _failed(job: Work, failure: Failure, settings: Settings) -> Record:
    """A finished output stays finished, even if this run could not have made it."""
    outcome = job if isinstance(job, Keep) else Refuse(job.path, failure.cause)
    return planned_record(outcome, settings)


def _given_step(job: Job, given: Callable[[Path], Given] | None, settings: Settings) -> _Step:
    if not isinstance(job, Work):
        return job
    try:
        light = given(job.path) if given else None
    except CccError as error:
        if isinstance(job, Keep):  # it stays finished, with its own light
            return Task(job, job.slot.stamp.balance if job.slot.stamp else "")
        return unserved(job, str(error))
    key = settings.balance_key(light.estimate if isinstance(light, Reference) else light)
    return Task(job, key, light)


def _series_steps(
    jobs: Sequence[Job], settings: Settings, series: SeriesOptions, workers: int, progress: Progress
) -> list[_Step]:
    work = {index: job for index, job in enumerate(jobs) if isinstance(job, Work)}
    prints = [_fingerprint(job.path) for job in work.values() if output_of(job)]
    key = settings.balance_key(series, sorted(prints))
    tasks = {index: Task(job, key) for index, job in work.items()}
    steps: list[_Step] = [tasks.get(index, job) for index, job in enumerate(jobs)]
    if not any(task.needs_work(settings) for task in tasks.values()):
        return steps
    members: dict[int, Member] = {}
    results = run_in_order(partial(_measure, settings), [j.path for j in work.values()], workers)
    with contextlib.closing(results):
        for index, result in zip(work, progress(results, len(work), "series"), strict=True):
            if isinstance(result, Failure):
                steps[index] = Refuse(work[index].path, result.cause)
            else:
                members[index] = result
    for index, settled in zip(members, settle_runs(list(members.values()), series), strict=True):
        steps[index] = replace(tasks[index], settled=settled)
    return steps


def _measure(settings: Settings, path: Path) -> Member:
    photo = Original(path, settings.read).source.photo
    return Member(path, photo.origin, estimate_photo(settings.model, photo, settings.area))


def _fingerprint(path: Path) -> str:
    try:
        return source_fingerprint(path)
    except OSError:  # reading the picture will name the cause
        return ""
