"""Take one picture from its file to its record and output. Workers run this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.arrays import Array
from ..base.errors import CccError, FileError
from ..estimate.mixed_light import Examined
from ..files.origin import Origin
from ..files.photo import Source
from ..files.pictures import open_picture, write_picture
from ..outputs.fingerprint import source_fingerprint
from ..outputs.locks import claim
from ..outputs.placement import confirm
from ..outputs.safe_write import whole_file
from ..outputs.stamp import seal
from ..outputs.unstamped import shows_another_scene
from ..sidecars import editor_named, write_sidecar
from .balance import Given, adjust, estimate_photo, resolve
from .job import Job
from .light_map import mapped_estimate
from .plan import confirm_sidecar
from .recall import describe, kelvin_and_tint, recall, stamp_for, with_notes
from .record import Record
from .series import Member
from .settings import Settings

_MOST_ATTEMPTS = 3


@dataclass(frozen=True, eq=False)
class Task:
    job: Job
    balance_key: str = ""
    given: Given | None = None
    frame: Member | None = None  # what a series' first pass found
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

    def unserved(self, cause: str) -> "Task":
        """A finished output stays finished, with its own light."""
        if not self.job.finished:
            return Task(self.job.unserved(cause))
        stamp = self.job.finished.stamp
        return Task(self.job, stamp.balance if stamp else "")

    def stored_record(self, settings: Settings) -> Record:
        if self.job.finished and self.job.is_member:
            return recall(self.job, settings.picture_options(self.job.output))
        return self.job.bare_record()


def measure(settings: Settings, path: Path) -> Member:
    photo = open_picture(path, settings.read).photo
    return Member(path, photo.origin, estimate_photo(settings.model, photo, settings.area))


def process(settings: Settings, task: Task, *, wait: bool = False) -> Record | None:
    """None if another run is making this output right now, unless told to wait for it."""
    job, fingerprint = task.job, source_fingerprint(task.job.path)
    if job.output and job.is_presumed and shows_another_scene(job.output, job.path, settings.read):
        job = replace(job, finished=None, is_presumed=False)
        task = replace(task, job=job)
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
        try:
            found = resolve(task.given, origin)
        except CccError as error:
            return task.unserved(str(error)).stored_record(settings)
    else:
        assert source
        found = estimate_photo(settings.model, source.photo, settings.area)
    if settings.mixed_light and source and isinstance(found, Examined):
        estimate, light_map = mapped_estimate(settings, source, found)
    else:
        estimate, light_map = adjust(found, origin, settings.taste), None
    record = describe(job, origin, estimate, frame.estimate if frame else found)
    record = replace(record, fingerprint=fingerprint, run=task.run)
    if light_map is not None:
        record = replace(record, mixed_light=True, is_mapped=True)
    if job.finished:
        record = _as_it_was_made(settings, task, origin, record)
    if source and settings.preview_side:
        record = _with_preview(settings, source, job, record)
    return record if job.finished else _write(settings, task, source, origin, record, light_map)


def _as_it_was_made(settings: Settings, task: Task, origin: Origin, today: Record) -> Record:
    record = recall(task.job, settings.picture_options(task.job.output), today)
    assert record.illuminant is not None
    kelvin, tint = kelvin_and_tint(origin, record.illuminant)
    return replace(record, kelvin=kelvin, tint=tint)


def _with_preview(settings: Settings, source: Source, job: Job, record: Record) -> Record:
    from ..previews.preview import make_preview

    assert settings.preview_side
    assert record.illuminant is not None
    photo = source.photo_at(settings.preview_side)
    preview = make_preview(
        photo, record.illuminant, settings.render_for(job.output), settings.preview_side
    )
    return replace(record, preview=preview)


def _write(
    settings: Settings,
    task: Task,
    source: Source | None,
    origin: Origin,
    record: Record,
    light_map: Array | None,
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
                exposure *= source.photo.brightening(light)
            rendering = source.render(light if light_map is None else light_map, exposure, options)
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
