"""Make a picture's record, store it in a stamp, and recall it from one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..color.chroma import angular_error
from ..estimate.mixed_light import Examined
from ..estimate.model import Finding
from ..files.origin import Origin
from ..outputs.stamp import Facts, Stamp
from .job import Job
from .record import Record

_SAME_LIGHT = 0.05  # degrees; more than the rounding of saved estimates


def describe(job: Job, origin: Origin, estimate: Finding, own: Finding) -> Record:
    """`estimate` is what is applied, and `own` what the picture alone gave, before any series."""
    kelvin, tint = kelvin_and_tint(origin, estimate.illuminant)
    drift = own.drift if isinstance(own, Examined) else None
    return Record(
        file=str(job.path),
        status="ok",
        output=str(job.output) if job.output else None,
        message=_joined([*origin.notes, *estimate.notes]),
        camera=origin.metadata.camera,
        illuminant=estimate.illuminant,
        kelvin=kelvin,
        tint=tint,
        confidence=float(estimate.confidence),
        mixed_light=drift.is_mixed if drift else None,
        taken=origin.metadata.taken,
        own_kelvin=kelvin_and_tint(origin, own.illuminant)[0],
    )


def kelvin_and_tint(origin: Origin, light: Array) -> tuple[float, float] | tuple[None, None]:
    named = origin.color.kelvin_tint(light) if origin.color else None
    return (float(named[0]), float(named[1])) if named else (None, None)


def with_notes(record: Record, notes: Iterable[str]) -> Record:
    return replace(record, message=_joined([record.message, *notes]))


def stamp_for(record: Record, options: dict[str, Any], balance_key: str) -> bytes:
    assert record.fingerprint
    assert record.illuminant is not None
    assert record.confidence is not None
    facts = Facts(record.camera, record.kelvin, record.tint, record.message)
    return Stamp(
        source=record.fingerprint,
        options=options,
        balance=balance_key,
        light=tuple(record.illuminant.tolist()),
        confidence=record.confidence,
        mixed_light=record.mixed_light,
        facts=None if options.get("strip_metadata") else facts,  # notes name cameras too
    ).encode()


def recall(job: Job, options: Mapping[str, Any], today: Record | None = None) -> Record:
    """The record of a finished job. `today` is what this run would give, if that was worked out."""
    assert job.finished
    stamp, record = job.finished.stamp, today or job.bare_record()
    if stamp is None:
        return replace(record, status="skipped", message=job.finished.message)
    names = sorted(n for n in {*options, *stamp.options} if options.get(n) != stamp.options.get(n))
    differences = ["another --" + ", --".join(names).replace("_", "-")] if names else []
    if today and today.illuminant is not None:
        gap = float(angular_error(today.illuminant, stamp.light))
        differences += [f"a light {gap:.1f}° from this run's"] * (gap > _SAME_LIGHT)
    how = f"it was made with {' and '.join(differences)}; --overwrite makes it again"
    facts = stamp.facts or Facts(record.camera, None, None, today.message if today else None)
    return replace(
        record,
        status="skipped",
        message=_joined([job.finished.message, how if differences else None, facts.message]),
        camera=facts.camera,
        illuminant=np.array(stamp.light),
        kelvin=facts.kelvin,
        tint=facts.tint,
        confidence=stamp.confidence,
        mixed_light=stamp.mixed_light,
        fingerprint=stamp.source,
        is_mapped=bool(stamp.mixed_light and stamp.options.get("mixed_light")),
        is_outdated=bool(differences),
        is_routine=not (job.finished.remark or differences),
    )


def _joined(notes: Iterable[str | None]) -> str | None:
    return "; ".join(dict.fromkeys(filter(None, notes))) or None
