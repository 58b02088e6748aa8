"""Make a picture's record, store it in a stamp, and recall it from one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..color.chroma import angular_error
from ..estimator.mixed_light import Examined
from ..files.origin import Origin
from ..outputs.stamp import Facts, Stamp
from .job import Job, Keep, Make, Refuse, Skip, output_of
from .light import Choice
from .record import Record
from .settings import Settings
from .task import Task

_SAME_LIGHT = 0.05  # degrees; more than the rounding of saved estimates


def planned_record(job: Job, settings: Settings) -> Record:
    """What can be said without reading the picture."""
    match job:
        case Refuse(path, cause):
            return Record(str(path), "failed", message=cause)
        case Skip(path, reason):
            return Record(str(path), "skipped", message=reason)
        case Keep():
            return recall(job, settings)
        case Make(path, slot):
            return Record(str(path), "ok", str(slot.path), _joined(slot.notes))
    return Record(str(job.path), "ok")


def describe(task: Task, origin: Origin, choice: Choice, fingerprint: str) -> Record:
    applied, output, is_mapped = choice.applied, output_of(task.job), choice.light_map is not None
    kelvin, tint = kelvin_and_tint(origin, applied.illuminant)
    drift = choice.alone.drift if isinstance(choice.alone, Examined) else None
    return Record(
        file=str(task.job.path),
        status="ok",
        output=str(output) if output else None,
        message=_joined([*origin.notes, *applied.notes]),
        camera=origin.metadata.camera,
        illuminant=applied.illuminant,
        kelvin=kelvin,
        tint=tint,
        confidence=float(applied.confidence),
        mixed_light=is_mapped or (drift.is_mixed if drift else None),
        is_mapped=is_mapped,
        fingerprint=fingerprint,
        run=task.settled.run if task.settled else None,
        taken=origin.metadata.taken,
        own_kelvin=kelvin_and_tint(origin, choice.alone.illuminant)[0],
    )


def kelvin_and_tint(origin: Origin, light: Array) -> tuple[float, float] | tuple[None, None]:
    named = origin.color.kelvin_tint(light) if origin.color else None
    return (float(named[0]), float(named[1])) if named else (None, None)


def with_notes(record: Record, notes: Iterable[str]) -> Record:
    return replace(record, message=_joined([record.message, *notes]))


def stamp_for(
    record: Record, choice: Choice, fingerprint: str, options: dict[str, Any], balance_key: str
) -> bytes:
    facts = Facts(record.camera, record.kelvin, record.tint, record.message)
    return Stamp(
        source=fingerprint,
        options=options,
        balance=balance_key,
        light=tuple(choice.applied.illuminant.tolist()),
        confidence=float(choice.applied.confidence),
        mixed_light=record.mixed_light,
        facts=None if options.get("strip_metadata") else facts,  # notes name cameras too
    ).encode()


def recall(
    job: Keep, settings: Settings, today: Record | None = None, origin: Origin | None = None
) -> Record:
    """The record of a finished output. If its source was read, `today` is what this run gives."""
    stamp, message = job.slot.stamp, job.slot.message
    record = today or Record(str(job.path), "skipped", str(job.slot.path))
    if stamp is None:
        return replace(record, status="skipped", message=message)
    options, light = settings.picture_options(job.slot.path), np.array(stamp.light)
    names = sorted(n for n in {*options, *stamp.options} if options.get(n) != stamp.options.get(n))
    differences = ["another --" + ", --".join(names).replace("_", "-")] if names else []
    if record.illuminant is not None:
        gap = float(angular_error(record.illuminant, light))
        differences += [f"a light {gap:.1f}° from this run's"] * (gap > _SAME_LIGHT)
    how = f"it was made with {' and '.join(differences)}; --overwrite makes it again"
    facts = stamp.facts or Facts(record.camera, None, None, record.message)
    kelvin, tint = kelvin_and_tint(origin, light) if origin else (facts.kelvin, facts.tint)
    return replace(
        record,
        status="skipped",
        message=_joined([message, how if differences else None, facts.message]),
        camera=facts.camera,
        illuminant=light,
        kelvin=kelvin,
        tint=tint,
        confidence=stamp.confidence,
        mixed_light=stamp.mixed_light,
        fingerprint=stamp.source,
        is_mapped=bool(stamp.mixed_light and stamp.options.get("mixed_light")),
        is_outdated=bool(differences),
        is_routine=not (job.slot.remark or differences),
    )


def _joined(notes: Iterable[str | None]) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, notes))) or None
