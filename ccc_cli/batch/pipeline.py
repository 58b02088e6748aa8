"""Take each picture from its file to its record and output."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ..core.errors import CccError
from ..core.model import Estimate, Model
from ..develop.gains import auto_exposure
from ..files.origin import Origin
from ..files.photo import ReadOptions, Source
from ..files.pictures import open_picture, write_picture
from ..files.rendering import RenderOptions
from ..files.safe_write import whole_file
from ..report.results import Record
from ..sidecars import editor_named, write_sidecar
from .balance import Given, Taste, adjust, as_shot_light, daylight, estimate_photo, resolve
from .plan import Job
from .series import Frame, SeriesOptions, settle
from .workers import Failure, attempt, run_in_order

# Wraps an iterable of known length in a progress display with a label.
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]


@dataclass(frozen=True, eq=False)
class Settings:
    """What every picture of a batch has in common. Workers get a copy."""

    model: Model
    read: ReadOptions
    taste: Taste = field(default_factory=Taste)
    render: RenderOptions | None = None
    editor: str | None = None
    overwrite: bool = False
    thumbnails: bool = False


@dataclass(frozen=True, eq=False)
class _Task:
    job: Job
    given: Given | None = None
    frame: Frame | None = None  # what a series' first pass found


def run_batch(
    jobs: Sequence[Job],
    settings: Settings,
    workers: int,
    progress: Progress,
    series: SeriesOptions | None = None,
    given: Callable[[Path], Given] | None = None,
) -> Generator[Record]:
    """Yield one record for each job, in order, as soon as it is done."""
    if series and any(job.is_due for job in jobs):
        tasks = _settled_tasks(jobs, settings, series, workers, progress)
    else:
        tasks = [_given_task(job, given) for job in jobs]
    due = [task for task in tasks if task.job.is_due]
    if series and not (settings.render or settings.thumbnails):  # no need to read them again
        results = (attempt(partial(_process_frame, settings), task) for task in due)
    else:
        results = run_in_order(partial(_process, settings), due, workers)
    with contextlib.closing(results):
        for task in progress(tasks, len(tasks), "pictures"):
            result = next(results) if task.job.is_due else task.job
            if isinstance(result, Failure):
                result = task.job.failed(result.cause)
            yield result if isinstance(result, Record) else unworked_record(result)


def unworked_record(job: Job) -> Record:
    if job.failure:
        return Record(str(job.path), "failed", message=job.failure)
    return Record(str(job.path), "skipped", str(job.output) if job.output else None, job.skip)


def _given_task(job: Job, given: Callable[[Path], Given] | None) -> _Task:
    try:
        return _Task(job, given(job.path) if given and job.is_due else None)
    except CccError as error:
        return _Task(job.failed(str(error)))


def _settled_tasks(
    jobs: Sequence[Job], settings: Settings, series: SeriesOptions, workers: int, progress: Progress
) -> list[_Task]:
    tasks = [_Task(job) for job in jobs]
    members = [index for index, job in enumerate(jobs) if job.is_member]
    frames: dict[int, Frame] = {}
    results = run_in_order(partial(_measure, settings), [jobs[i].path for i in members], workers)
    with contextlib.closing(results):
        for index, result in zip(members, progress(results, len(members), "series"), strict=True):
            if isinstance(result, Failure):
                tasks[index] = _Task(jobs[index].failed(result.cause))
            else:
                frames[index] = result
    for index, estimate in zip(frames, settle(list(frames.values()), series), strict=True):
        tasks[index] = _Task(jobs[index], estimate, frames[index])
    return tasks


def _measure(settings: Settings, path: Path) -> Frame:
    photo = open_picture(path, settings.read).photo
    return Frame(path, photo.origin, estimate_photo(settings.model, photo))


def _process(settings: Settings, task: _Task) -> Record:
    source = open_picture(task.job.path, settings.read)
    photo, origin = source.photo, source.photo.origin
    found = resolve(task.given, origin) if task.given else estimate_photo(settings.model, photo)
    estimate = adjust(found, origin, settings.taste)
    pictures = None
    if settings.thumbnails:
        from ..report.thumbnails import thumbnails

        as_shot = as_shot_light(origin)
        before = daylight(origin) if as_shot is None else as_shot
        pictures = thumbnails(photo, before, estimate.illuminant)
    notes = _render(source, estimate, task.job, settings)
    return _conclude(settings, task, origin, estimate, notes, pictures)


def _process_frame(settings: Settings, task: _Task) -> Record:
    assert task.frame
    assert task.given
    origin = task.frame.origin
    estimate = adjust(resolve(task.given, origin), origin, settings.taste)
    return _conclude(settings, task, origin, estimate)


def _render(source: Source, estimate: Estimate, job: Job, settings: Settings) -> tuple[str, ...]:
    options, photo = settings.render, source.photo
    if options is None or job.output is None:
        return ()
    exposure = 2**options.exposure
    if options.auto_bright:
        exposure *= auto_exposure(photo.pixels, estimate.illuminant)
    rendering = source.render(estimate.illuminant, exposure, options)
    # A picture can be made again, and waiting for the disk would slow the batch.
    with whole_file(job.output, overwrite=settings.overwrite, sync=False) as stream:
        notes = write_picture(stream, rendering, photo.origin.metadata, options, b"ccc")
    return rendering.notes + notes


def _conclude(
    settings: Settings,
    task: _Task,
    origin: Origin,
    estimate: Estimate,
    notes: tuple[str, ...] = (),
    pictures: tuple[bytes, bytes] | None = None,
) -> Record:
    """Write the sidecar, if one is due, and make the record."""
    job, light = task.job, estimate.illuminant
    if settings.editor and job.output:
        editor = editor_named(settings.editor)
        notes += tuple(
            write_sidecar(editor, job.path, job.output, light, origin, settings.overwrite)
        )
    named = origin.color and origin.color.kelvin_tint(light)
    own = task.frame and origin.color and origin.color.kelvin_tint(task.frame.estimate.illuminant)
    return Record(
        file=str(job.path),
        status="ok",
        output=str(job.output) if job.output else None,
        message="; ".join((*origin.notes, *estimate.notes, *notes)) or None,
        camera=origin.metadata.camera,
        illuminant=light,
        kelvin=named[0] if named else None,
        tint=named[1] if named else None,
        confidence=estimate.confidence,
        taken=origin.metadata.taken,
        own_kelvin=own[0] if own else None,
        thumbnails=pictures,
    )
