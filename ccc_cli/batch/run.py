"""Run a batch: survey it if need be, share out the work, and yield the records in order."""

import contextlib
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base.errors import CccError
from ..outputs.fingerprint import source_fingerprint
from ..outputs.parts import sweep_parts
from .describe import planned_record
from .fixes import Fixes, no_fixes
from .given import Given, Reference
from .job import Job, Keep, Refuse, Work, output_of, unserved
from .process import Busy, process
from .record import Record
from .series import SeriesOptions
from .settings import Settings
from .survey import ChartSurvey, SeriesSurvey, Survey
from .task import Task
from .workers import Failure, attempt, run_in_order

# Wraps an iterable of known length in a progress display with a label.
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]
# A task for a worker, or a job whose record is known without one.
_Step = Task | Job


@dataclass(frozen=True)
class Lights:
    """What the user has said about the lights of a batch."""

    fixes: Fixes = no_fixes
    given: Callable[[Path], Given | None] | None = None
    survey: Survey | None = None

    @property
    def series(self) -> SeriesOptions | None:
        return self.survey.options if isinstance(self.survey, SeriesSurvey) else None


def run_batch(
    jobs: Sequence[Job],
    settings: Settings,
    lights: Lights,
    workers: int,
    progress: Progress,
    only: Collection[Path] | None = None,
) -> Generator[Record]:
    """Yield one record for each job, in order, as soon as it is done.

    With `only`, the other jobs count in their series and are not done.
    """
    steps = [_first_step(job, lights, settings) for job in jobs]
    wanted = [index for index, job in enumerate(jobs) if only is None or job.path in only]
    if lights.survey:
        steps = _surveyed(steps, wanted, settings, lights.survey, workers, progress)
    steps = [_unless_known(step, settings) for step in map(steps.__getitem__, wanted)]
    tasks = [step for step in steps if isinstance(step, Task)]
    if any(task.needs_pixels(settings) for task in tasks):
        results = run_in_order(partial(process, settings), tasks, workers)
    else:  # not worth starting workers for
        results = (attempt(partial(process, settings), task) for task in tasks)
    with _swept(jobs), contextlib.closing(results):
        for step in progress(steps, len(steps), "pictures"):
            if not isinstance(step, Task):
                yield planned_record(step, settings)
                continue
            result = next(results)
            # While this process waits for another run's picture, its workers go on to the next.
            while isinstance(result, Busy):
                result = attempt(partial(process, settings, wait=True), step)
            if isinstance(result, Failure):
                result = planned_record(_failed(step.job, result), settings)
            yield result


def planned_records(jobs: Sequence[Job], settings: Settings, lights: Lights) -> list[Record]:
    """What can be said of each job without reading its picture."""
    steps = (_first_step(job, lights, settings) for job in jobs)
    return [planned_record(s.job if isinstance(s, Task) else s, settings) for s in steps]


@contextlib.contextmanager
def _swept(jobs: Sequence[Job]) -> Iterator[None]:
    """Last of all: on Windows, workers are ended with no chance to clean up."""
    try:
        yield
    finally:
        for folder in {output.parent for output in map(output_of, jobs) if output}:
            sweep_parts(folder)


def _unless_known(step: _Step, settings: Settings) -> _Step:
    return step.job if isinstance(step, Task) and not step.needs_work(settings) else step


def _failed(job: Work, failure: Failure) -> Keep | Refuse:
    """A finished output stays finished, even if this run could not have made it."""
    return job if isinstance(job, Keep) else Refuse(job.path, failure.cause)


def _first_step(job: Job, lights: Lights, settings: Settings) -> _Step:
    if not isinstance(job, Work):
        return job
    try:
        fix = lights.fixes(job.path)
    except CccError as error:
        return Refuse(job.path, str(error))
    try:
        given = lights.given(job.path) if lights.given else None
    except CccError as error:
        if isinstance(job, Keep):  # it stays finished, with its own light
            return Task(job, job.slot.stamp.balance if job.slot.stamp else "")
        return unserved(job, str(error))
    target = "chart" if isinstance(lights.survey, ChartSurvey) else settings.card
    key = settings.balance_key(given.estimate if isinstance(given, Reference) else given)
    return Task(job, key, given, fix=fix, target=target)


def _surveyed(
    steps: list[_Step],
    wanted: Sequence[int],
    settings: Settings,
    survey: Survey,
    workers: int,
    progress: Progress,
) -> list[_Step]:
    """Measure every picture, and settle the lights together, unless no task will use them."""
    tasks = {index: step for index, step in enumerate(steps) if isinstance(step, Task)}
    prints = [_fingerprint(task.job.path) for task in tasks.values() if output_of(task.job)]
    key = settings.balance_key(survey, sorted(prints))
    tasks = {index: replace(task, balance_key=key) for index, task in tasks.items()}
    steps = [tasks.get(index, step) for index, step in enumerate(steps)]
    due = (tasks[index] for index in wanted if index in tasks)
    if not any(task.needs_work(settings) and not task.is_by_hand for task in due):
        return steps
    members = {}
    paths = [task.job.path for task in tasks.values()]
    measure = partial(survey.measure, settings)
    with contextlib.closing(run_in_order(measure, paths, workers)) as results:
        for index, result in zip(tasks, progress(results, len(tasks), "looking"), strict=True):
            if not isinstance(result, Failure):
                members[index] = result
            elif not tasks[index].is_by_hand:
                steps[index] = _failed(tasks[index].job, result)
    for index, settled in zip(members, survey.settle(list(members.values())), strict=True):
        steps[index] = replace(tasks[index], settled=settled)
    return steps


def _fingerprint(path: Path) -> str:
    try:
        return source_fingerprint(path)
    except OSError:  # reading the picture will name the cause
        return ""
