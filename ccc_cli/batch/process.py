"""Take one picture from its file to its record and output: read, choose the light, write."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..base.arrays import Array
from ..base.errors import FileError
from ..outputs.fingerprint import source_fingerprint
from ..outputs.locks import claim
from ..outputs.placement import confirm
from ..outputs.slots import Opening, Slot
from ..outputs.unstamped import shows_another_scene
from ..sidecars import editor_named
from ..sidecars.slots import sidecar_slot
from .describe import describe, planned_record, recall, stamp_for, with_notes
from .job import Keep, Make, Measure, output_of, placed, unserved
from .light import UnservedError, choose_light
from .original import Original
from .record import Record
from .settings import Settings
from .task import Task
from .write import write_output

if TYPE_CHECKING:
    from ..previews.preview import Preview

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
    fingerprint = source_fingerprint(job.path)
    record = describe(task, original.origin, choice, fingerprint)
    if isinstance(job, Keep):
        record = recall(job, settings, record, original.origin)
    if settings.preview_side and record.illuminant is not None:
        preview = _preview(settings, task, original, record.illuminant, settings.preview_side)
        record = replace(record, preview=preview)
    if not isinstance(job, Make):
        return record

    def stamp(notes: Sequence[str]) -> bytes:
        options = settings.picture_options(job.slot.path)
        return stamp_for(with_notes(record, notes), choice, fingerprint, options, task.balance_key)

    notes = write_output(settings, original, choice, job.slot, stamp)
    return with_notes(record, [*notes, *job.slot.notes])


def _preview(
    settings: Settings, task: Task, original: Original, light: Array, side: int
) -> "Preview":
    from ..previews.preview import make_preview

    options = settings.render_for(output_of(task.job))
    return make_preview(original.source.photo_at(side), light, options, side)


def _without_false_claim(settings: Settings, task: Task) -> Task:
    """An output without a stamp was taken for its own by name and tags. The pixels must agree."""
    job = task.job
    if isinstance(job, Measure) or not job.slot.is_presumed:
        return task
    if not shows_another_scene(job.slot.path, job.path, settings.read):
        return task
    return replace(task, job=placed(job, Opening(job.slot.path)))


def _work_on_a_free_name(settings: Settings, task: Task, job: Make) -> Record:
    """A run on another machine can still take the name while this one is at work."""
    attempts = 0
    while True:
        task, attempts = replace(task, job=placed(job, _look_again(settings, job))), attempts + 1
        if not task.needs_work(settings):
            return planned_record(task.job, settings)
        try:
            return _work(settings, task)
        except FileError as error:
            if attempts == _MOST_ATTEMPTS or not isinstance(error.__cause__, FileExistsError):
                raise


def _look_again(settings: Settings, job: Make) -> Slot:
    if settings.editor:
        editor = editor_named(settings.editor)
        return sidecar_slot(editor, job.path, job.slot.path, settings.overwrite)
    return confirm(job.path, source_fingerprint(job.path), job.slot, settings.overwrite)
