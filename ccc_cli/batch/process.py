"""Take one picture from its file to its record and output: read, choose the light, write."""

from collections.abc import Sequence
from dataclasses import replace

from ..base.errors import FileError
from ..outputs.fingerprint import Identity
from ..outputs.locks import claim
from ..outputs.placement import confirm
from ..outputs.slots import Opening, Slot
from ..outputs.unstamped import shows_another_scene
from ..sidecars import editor_named
from ..sidecars.slots import sidecar_slot
from .describe import describe, planned_record, recall, stamp_for, with_notes
from .fixes import changes_output
from .job import Keep, Make, Measure, output_of, placed, unserved
from .light import UnservedError, choose_light
from .original import Original
from .record import Record
from .settings import Settings
from .task import Task
from .write import write_output

_MOST_ATTEMPTS = 3


class Busy:
    """Another run is making this output right now."""


def process(settings: Settings, task: Task, *, wait: bool = False) -> Record | Busy:
    task = _without_false_claim(settings, task)
    if not isinstance(task.job, Make):
        return _work(settings, task)
    with claim(task.job.slot.path, wait=wait) as is_ours:
        return _work_on_a_free_name(settings, task, task.job) if is_ours else Busy()


def _work(settings: Settings, task: Task) -> Record:
    job, settled = task.job, task.settled
    original = Original(job.path, settings.read, settled.member.origin if settled else None)
    try:
        choice = choose_light(settings, task, original)
    except UnservedError as error:
        return planned_record(unserved(job, str(error)), settings)
    record, identity = describe(task, original.origin, choice), Identity(job.path)
    if settings.preview_side:
        record = replace(record, fingerprint=identity.picture)
    if settings.render and (settings.render.exposure or settings.render.auto_bright):
        record = replace(record, is_left_alone=False)
    if isinstance(job, Keep):
        record = recall(job, settings, record, original.origin)
    if settings.preview_side and record.illuminant is not None:
        from .page_preview import preview_for_page

        light, side = record.illuminant, settings.preview_side
        preview = preview_for_page(settings, original.source, light, output_of(job), side)
        record = replace(record, preview=preview)
    if not isinstance(job, Make):
        return record

    def stamp(notes: Sequence[str]) -> bytes:
        options = settings.picture_options(job.slot.path)
        return stamp_for(with_notes(record, notes), task, choice, identity, options)

    notes = write_output(settings, original, choice, job.slot, stamp)
    return with_notes(record, [*notes, *job.slot.notes])


def _without_false_claim(settings: Settings, task: Task) -> Task:
    """An older output was taken for its own by name and tags. The pixels must agree."""
    job = task.job
    if isinstance(job, Measure) or not job.slot.is_presumed:
        return task
    if not shows_another_scene(job.slot.path, job.path, settings.read, job.slot.stamp is not None):
        return task
    return replace(task, job=placed(job, Opening(job.slot.path)))


def _work_on_a_free_name(settings: Settings, task: Task, job: Make) -> Record:
    """A run on another machine can still take the name while this one is at work."""
    overwrite = settings.overwrite or changes_output(lambda _: task.fix, job.path, task.earlier)
    attempts = 0
    while True:
        attempts += 1
        now = replace(task, job=placed(job, _look_again(settings, job, overwrite)))
        if not now.needs_work(settings):
            return planned_record(now.job, settings)
        try:
            return _work(settings, now)
        except FileError as error:
            if attempts == _MOST_ATTEMPTS or not isinstance(error.__cause__, FileExistsError):
                raise


def _look_again(settings: Settings, job: Make, overwrite: bool) -> Slot:
    if settings.editor:
        editor = editor_named(settings.editor)
        return sidecar_slot(editor, job.path, job.slot.path, overwrite)
    return confirm(Identity(job.path), job.slot, overwrite)
