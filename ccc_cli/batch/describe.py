"""Make a picture's record, store it in a stamp, and recall it from one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..color.chroma import angular_error, is_white
from ..estimator.mixed_light import Examined
from ..files.origin import Origin
from ..outputs.fingerprint import Identity
from ..outputs.stamp import Facts, Stamp
from .fixes import Fix
from .job import Job, Keep, Make, Refuse, Skip, output_of
from .light import Choice
from .record import Record
from .series import Settled
from .settings import Settings
from .task import SAME_LIGHT, Task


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


def describe(task: Task, origin: Origin, choice: Choice) -> Record:
    applied, output, is_mapped = choice.applied, output_of(task.job), choice.light_map is not None
    kelvin, tint = kelvin_and_tint(origin, applied.illuminant)
    drift = choice.alone.drift if isinstance(choice.alone, Examined) else None
    record = Record(
        file=str(task.job.path),
        status="ok",
        output=str(output) if output else None,
        camera=origin.metadata.camera,
        illuminant=applied.illuminant,
        kelvin=kelvin,
        tint=tint,
        confidence=float(applied.confidence),
        mixed_light=is_mapped or (drift.is_mixed if drift else None),
        is_mapped=is_mapped,
        light_from=applied.light_from,
        chart=choice.chart.corners if choice.chart else None,
        chart_outline=choice.chart.outline if choice.chart else None,
        is_left_alone=origin.developed and not is_mapped and is_white(applied.illuminant),
        fix=choice.fix,
        unfixed=choice.unfixed,
        run=task.settled.run if isinstance(task.settled, Settled) else None,
        taken=origin.metadata.taken,
        own_kelvin=kelvin_and_tint(origin, choice.alone.illuminant)[0],
    )
    return with_notes(record, [*origin.notes, *applied.notes])


def kelvin_and_tint(origin: Origin, light: Array) -> tuple[float, float] | tuple[None, None]:
    named = origin.color.kelvin_tint(light) if origin.color else None
    return (float(named[0]), float(named[1])) if named else (None, None)


def with_notes(record: Record, notes: Iterable[str]) -> Record:
    joined = tuple(dict.fromkeys([*record.notes, *notes]))
    return replace(record, message=_joined(joined), notes=joined)


def stamp_for(
    record: Record, task: Task, choice: Choice, source: Identity, options: dict[str, Any]
) -> bytes:
    facts = Facts(record.camera, record.kelvin, record.tint, record.message)
    # A fix remembers the batch's light that it overruled, and not itself.
    given = None if isinstance(task.fix, Fix) and not task.fix.is_final else task.given_key
    return Stamp(
        source=source.file,
        options=options,
        balance=task.balance_key,
        light=tuple(choice.applied.illuminant.tolist()),
        confidence=float(choice.applied.confidence),
        mixed_light=record.mixed_light,
        facts=None if options.get("strip_metadata") else facts,  # notes name cameras too
        picture=source.picture,
        light_from=record.light_from,
        chart=choice.chart.corners.round(4).tolist() if choice.chart else None,
        chart_outline=choice.chart.outline.round(4).tolist() if choice.chart else None,
        given=task.earlier.given if task.earlier and choice.fix and not given else given,
        fix=choice.fix,
        unfixed=None if choice.unfixed is None else tuple(choice.unfixed.tolist()),
    ).encode()


def recall(
    job: Keep, settings: Settings, today: Record | None = None, origin: Origin | None = None
) -> Record:
    """The record of a finished output. If its source was read, `today` is what this run gives."""
    stamp, message = job.slot.stamp, job.slot.message
    record = today or Record(str(job.path), "skipped", str(job.slot.path))
    if stamp is None:
        return replace(record, status="skipped", message=message, notes=())
    options, light = settings.picture_options(job.slot.path), np.array(stamp.light)
    names = sorted(n for n in {*options, *stamp.options} if options.get(n) != stamp.options.get(n))
    differences = ["another --" + ", --".join(names).replace("_", "-")] if names else []
    if record.illuminant is not None:
        gap = float(angular_error(record.illuminant, light))
        differences += [f"a light {gap:.1f}° from this run's"] * (gap > SAME_LIGHT)
    how = f"it was made with {' and '.join(differences)}; --overwrite makes it again"
    facts = stamp.facts or Facts(record.camera, None, None, record.message)
    kelvin, tint = kelvin_and_tint(origin, light) if origin else (facts.kelvin, facts.tint)
    return replace(
        record,
        status="skipped",
        message=_joined([message, how if differences else None, facts.message]),
        notes=tuple(filter(None, [job.slot.remark, how if differences else None])),
        camera=facts.camera,
        illuminant=light,
        kelvin=kelvin,
        tint=tint,
        confidence=stamp.confidence,
        mixed_light=stamp.mixed_light,
        light_from=stamp.light_from or ("hand" if stamp.is_by_hand else "estimate"),
        chart=np.array(stamp.chart) if stamp.chart else None,
        chart_outline=np.array(stamp.chart_outline) if stamp.chart_outline else None,
        is_left_alone=is_white(light) and not stamp.mixed_light,
        fingerprint=stamp.picture or record.fingerprint or stamp.source,
        fix=stamp.fix or ("adjusted" if stamp.is_by_hand else None),
        unfixed=np.array(stamp.unfixed) if stamp.unfixed else None,
        is_mapped=bool(stamp.mixed_light and stamp.options.get("mixed_light")),
        is_outdated=bool(differences),
        is_routine=not (job.slot.remark or differences),
    )


def _joined(notes: Iterable[str | None]) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, notes))) or None
