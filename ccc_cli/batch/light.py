"""Choose a picture's light: the first of `_SOURCES` that has one for it."""

import contextlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..estimator.model import Finding
from .chart_shots import Charted
from .estimating import estimate_photo
from .fixes import Fix
from .given import Given, read_card, resolve
from .job import Measure
from .light_map import mapped_estimate
from .original import Original
from .series import Settled
from .settings import Settings
from .task import Task
from .taste import adjust

if TYPE_CHECKING:
    from ..estimator.chart import Chart

_KEPT = "kept the light that was set by hand; --drop-fixes forgets it"
_REPLACED = "the given light replaces one that was set by hand"


class UnservedError(CccError):
    """The light that was given for the batch cannot apply to this picture."""


@dataclass(frozen=True, eq=False)
class Choice:
    applied: Finding
    alone: Finding  # before a series and the user's taste had their say
    light_map: Array | None = None  # to divide by; `applied` is then the dominant light
    chart: "Chart | None" = None
    fix: str | None = None  # how it was set, if by hand
    unfixed: Array | None = None  # the light before that


def choose_light(settings: Settings, task: Task, original: Original) -> Choice:
    choice = next(filter(None, (source(settings, task, original) for source in _SOURCES)))
    if task.earlier and task.earlier.light_from == "hand" and not (task.fix or choice.fix):
        applied = replace(choice.applied, notes=(*choice.applied.notes, _REPLACED))
        return replace(choice, applied=applied)
    return choice


def _new_fix(settings: Settings, task: Task, original: Original) -> Choice | None:
    if not isinstance(fix := task.fix, Fix):
        return None
    if fix.light is None:
        found = _estimate(settings, task, original).alone
    elif fix.is_final:  # its refusal is a failure, even for a stray
        found = replace(resolve(fix.light, original.origin), confidence=1.0)
    else:
        found = replace(_resolved(fix.light, original), confidence=1.0)
    found = replace(found, light_from="hand")
    applied = found if fix.is_final else adjust(found, original.origin, settings.taste)
    return Choice(applied, found, fix=fix.how, unfixed=_unfixed(settings, task, original, fix))


def _earlier_fix(settings: Settings, task: Task, original: Original) -> Choice | None:
    if (stamp := task.standing_fix) is None:
        return None
    found = Finding(np.array(stamp.light), 1.0, (_KEPT,), light_from="hand")
    unfixed = np.array(stamp.unfixed) if stamp.unfixed else None
    return Choice(found, found, fix=stamp.fix or "adjusted", unfixed=unfixed)


def _given(settings: Settings, task: Task, original: Original) -> Choice | None:
    if task.given is None:
        return None
    found = _resolved(task.given, original)
    return Choice(adjust(found, original.origin, settings.taste), found)


def _card(settings: Settings, task: Task, original: Original) -> Choice | None:
    if settings.card is None:
        return None
    found = replace(read_card(original.source.photo, settings.card), light_from="card")
    return Choice(adjust(found, original.origin, settings.taste), found)


def _chart(settings: Settings, task: Task, original: Original) -> Choice | None:
    if not isinstance(seen := task.settled, Charted):
        return None
    applied = adjust(seen.light, original.origin, settings.taste)
    return Choice(applied, seen.light, chart=seen.member.chart)


def _series(settings: Settings, task: Task, original: Original) -> Choice | None:
    if not isinstance(settled := task.settled, Settled):
        return None
    found = replace(settled.estimate, light_from="series")
    return Choice(adjust(found, original.origin, settings.taste), settled.member.estimate)


def _estimate(settings: Settings, task: Task, original: Original) -> Choice:
    found = estimate_photo(
        settings.model, original.source.photo, settings.area, settings.neutralize
    )
    if not settings.mixed_light:
        return Choice(adjust(found, original.origin, settings.taste), found)
    dominant, light_map = mapped_estimate(settings, original.source, found)
    return Choice(dominant, found, light_map)


_SOURCES = (_new_fix, _earlier_fix, _given, _card, _chart, _series, _estimate)


def _resolved(given: Given, original: Original) -> Finding:
    try:
        return resolve(given, original.origin)
    except CccError as error:
        raise UnservedError(str(error)) from error


def _unfixed(settings: Settings, task: Task, original: Original, fix: Fix) -> Array | None:
    """So that the review page can take the fix back."""
    if (earlier := task.earlier) and (
        light := earlier.unfixed if earlier.is_by_hand else earlier.light
    ):
        return np.array(light)
    if fix.is_final:
        with contextlib.suppress(CccError):
            bare = Task(Measure(task.job.path), "", task.given, task.settled)
            return choose_light(settings, bare, original).applied.illuminant
    return None
