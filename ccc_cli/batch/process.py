"""Take one picture from its file to its record and output. Workers run this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.errors import FileError
from ..core.model import Estimate
from ..develop.gains import auto_exposure
from ..files.fingerprint import source_fingerprint
from ..files.origin import Origin
from ..files.photo import Photo, Source
from ..files.pictures import open_picture, write_picture
from ..files.safe_write import whole_file
from ..files.stamp import seal
from ..report.results import Record
from ..sidecars import editor_named, write_sidecar
from .balance import Given, adjust, estimate_photo, resolve
from .claims import claim
from .job import Job
from .placement import confirm
from .plan import confirm_sidecar
from .records import describe, recall, stamp_for, with_notes
from .series import Frame
from .settings import Settings

_MOST_ATTEMPTS = 3


@dataclass(frozen=True, eq=False)
class Task:
    job: Job
    balance_key: str = ""
    given: Given | None = None
    frame: Frame | None = None  # what a series' first pass found
    run: int | None = None  # its place among a series' runs

    def needs_work(self, settings: Settings) -> bool:
        """False where the plan, or the stamp of a finished output, has the whole record."""
        if not self.job.finished:
            return self.job.is_due
        stamp = self.job.finished.stamp
        is_known = stamp and stamp.facts and stamp.balance == self.balance_key
        return self.job.is_member and (not is_known or settings.preview_side is not None)

    def needs_pixels(self, settings: Settings) -> bool:
        is_rendered = settings.render is not None and self.job.is_due
        return self.frame is None or is_rendered or settings.preview_side is not None

    def stored_record(self, settings: Settings) -> Record:
        if self.job.finished and self.job.is_member:
            return recall(self.job, settings.picture_options(self.job.output))
        return self.job.bare_record()


def measure(settings: Settings, path: Path) -> Frame:
    photo = open_picture(path, settings.read).photo
    return Frame(path, photo.origin, estimate_photo(settings.model, photo, settings.area))


def process(settings: Settings, task: Task, *, wait: bool = False) -> Record | None:
    """None if another run is making this output right now, unless told to wait for it."""
    job, fingerprint = task.job, source_fingerprint(task.job.path)
    if job.output is None or job.finished:
        return _work(settings, task, fingerprint)
    with claim(job.output, wait=wait) as is_ours:
        return _work_on_a_free_name(settings, task, fingerprint) if is_ours else None


def _work_on_a_free_name(settings: Settings, task: Task, fingerprint: str) -> Record:
    """A run on another machine can still take the name while this one is at work."""
    attempts = 0
    while True:
        if settings.editor:
            job = confirm_sidecar(task.job, editor_named(settings.editor), settings.overwrite)
        else:
            job = confirm(task.job, fingerprint, settings.overwrite)
        task, attempts = replace(task, job=job), attempts + 1
        if not task.needs_work(settings):
            return task.stored_record(settings)
        try:
            return _work(settings, task, fingerprint)
        except FileError as error:
            if attempts == _MOST_ATTEMPTS or not isinstance(error.__cause__, FileExistsError):
                raise


def _work(settings: Settings, task: Task, fingerprint: str) -> Record:
    job, frame = task.job, task.frame
    source = open_picture(job.path, settings.read) if task.needs_pixels(settings) else None
    if source:
        origin = source.photo.origin
    else:
        assert frame
        origin = frame.origin
    if task.given:
        found = resolve(task.given, origin)
    else:
        assert source
        found = estimate_photo(settings.model, source.photo, settings.area)
    record = describe(job, origin, adjust(found, origin, settings.taste))
    own = frame and origin.color and origin.color.kelvin_tint(frame.estimate.illuminant)
    record = replace(
        record, fingerprint=fingerprint, run=task.run, own_kelvin=own[0] if own else None
    )
    if job.finished:
        record = _as_it_was_made(settings, task, origin, record)
    if source and settings.preview_side:
        record = _with_preview(settings, source, job, record)
    return record if job.finished else _write(settings, task, source, origin, record)


def _as_it_was_made(settings: Settings, task: Task, origin: Origin, today: Record) -> Record:
    record = recall(task.job, settings.picture_options(task.job.output), today)
    assert record.illuminant is not None
    named = describe(task.job, origin, Estimate(record.illuminant, 1.0))
    return replace(record, kelvin=named.kelvin, tint=named.tint)


def _with_preview(settings: Settings, source: Source, job: Job, record: Record) -> Record:
    from ..report.review.preview import make_preview

    assert settings.preview_side
    assert record.illuminant is not None
    photo = source.photo_at(settings.preview_side)
    preview = make_preview(photo, record.illuminant, settings.render_for(job.output))
    return replace(record, preview=preview)


def _write(
    settings: Settings, task: Task, source: Source | None, origin: Origin, record: Record
) -> Record:
    job, light = task.job, record.illuminant
    assert light is not None
    if job.output is None:
        return record

    def stamp(notes: Sequence[str] = ()) -> bytes:
        options = settings.picture_options(job.output)
        return stamp_for(with_notes(record, notes), options, task.balance_key)

    if settings.editor:
        editor = editor_named(settings.editor)
        caveats = write_sidecar(
            editor, job.path, job.output, light, origin, job.replaces, lambda n: stamp(n).decode()
        )
        return with_notes(record, caveats)
    notes: Sequence[str] = ()
    # A picture can be made again, and waiting for the disk would slow the batch.
    with whole_file(job.output, overwrite=job.replaces, sync=False) as stream:
        if options := settings.render_for(job.output):
            assert source
            exposure = 2**options.exposure
            if options.auto_bright:
                exposure *= _auto_exposure(source.photo, light)
            rendering = source.render(light, exposure, options)
            blank = stamp(rendering.notes)
            notes = rendering.notes + write_picture(
                stream, rendering, origin.metadata, options, blank
            )
        else:
            from ..files.dng_copy import write_dng_copy

            blank = stamp()
            write_dng_copy(stream, job.path, light, origin, blank)
        seal(stream, blank)
    return with_notes(record, [*notes, *job.notes])


def _auto_exposure(photo: Photo, light: Array) -> float:
    if photo.finish is None:
        return auto_exposure(photo.pixels, light)
    scene = photo.finish.undo_curve(np.moveaxis(photo.pixels, -1, 0).copy())
    balanced = photo.finish.balance(scene, light.reshape(3, 1, 1), 1.0)
    return auto_exposure(np.moveaxis(balanced, 0, -1), np.ones(3))
