"""Run a batch: settle its series, share out the work, and yield the records in order."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base.errors import CccError
from ..outputs.fingerprint import source_fingerprint
from .balance import Given, Reference
from .job import Job
from .process import Task, measure, process
from .record import Record
from .series import Member, SeriesOptions, settle_runs
from .settings import Settings
from .workers import Failure, attempt, run_in_order

# Wraps an iterable of known length in a progress display with a label.
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]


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
        tasks = _series_tasks(jobs, settings, series, workers, progress)
    else:
        tasks = [_given_task(job, given, settings) for job in jobs]
    due = [task for task in tasks if task.needs_work(settings)]
    if any(task.needs_pixels(settings) for task in due):
        results = run_in_order(partial(process, settings), due, workers)
    else:  # not worth starting workers for
        results = (attempt(partial(process, settings), task) for task in due)
    with contextlib.closing(results):
        for task in progress(tasks, len(tasks), "pictures"):
            if not task.needs_work(settings):
                yield task.stored_record(settings)
                continue
            # While this process waits for another run's picture, its workers go on to the next.
            result = next(results) or attempt(partial(process, settings, wait=True), task)
            assert result
            yield _failed(task, result.cause, settings) if isinstance(result, Failure) else result


def planned_records(
    jobs: Sequence[Job], settings: Settings, given: Callable[[Path], Given] | None
) -> list[Record]:
    """What can be said of each job without reading its picture."""
    return [_given_task(job, given, settings).stored_record(settings) for job in jobs]


def _failed(task: Task, cause: str, settings: Settings) -> Record:
    """A finished output stays finished, even if this run could not have made it."""
    if task.job.finished:
        return task.stored_record(settings)
    return task.job.failed(cause).bare_record()


def _given_task(job: Job, given: Callable[[Path], Given] | None, settings: Settings) -> Task:
    try:
        light = given(job.path) if given and job.is_member else None
    except CccError as error:
        return Task(job).unserved(str(error))
    key = settings.balance_key(light.estimate if isinstance(light, Reference) else light)
    return Task(job, key, light)


def _series_tasks(
    jobs: Sequence[Job], settings: Settings, series: SeriesOptions, workers: int, progress: Progress
) -> list[Task]:
    members = [index for index, job in enumerate(jobs) if job.is_member]
    has_outputs = any(job.output for job in jobs)
    prints = [_fingerprint(jobs[index].path) for index in members if has_outputs]
    key = settings.balance_key(series, sorted(prints))
    tasks = [Task(job, key) for job in jobs]
    if not any(task.needs_work(settings) for task in tasks):
        return tasks
    frames: dict[int, Member] = {}
    results = run_in_order(partial(measure, settings), [jobs[i].path for i in members], workers)
    with contextlib.closing(results):
        for index, result in zip(members, progress(results, len(members), "series"), strict=True):
            if isinstance(result, Failure):
                tasks[index] = Task(jobs[index].failed(result.cause))
            else:
                frames[index] = result
    for index, settled in zip(frames, settle_runs(list(frames.values()), series), strict=True):
        tasks[index] = replace(
            tasks[index], given=settled.estimate, frame=frames[index], run=settled.run
        )
    return tasks


def _fingerprint(path: Path) -> str:
    try:
        return source_fingerprint(path)
    except OSError:  # reading the picture will name the cause
        return ""
