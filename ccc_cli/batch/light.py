"""Choose a picture's light: the first of `_SOURCES` that has one for it."""

from dataclasses import dataclass

from ..base.arrays import Array
from ..base.errors import CccError
from ..estimator.model import Finding
from .estimating import estimate_photo
from .given import resolve
from .light_map import mapped_estimate
from .original import Original
from .settings import Settings
from .task import Task
from .taste import adjust


class UnservedError(CccError):
    """The light that was given for the batch cannot apply to this picture."""


@dataclass(frozen=True, eq=False)
class Choice:
    applied: Finding
    alone: Finding  # before a series and the user's taste had their say
    light_map: Array | None = None  # to divide by; `applied` is then the dominant light


def choose_light(settings: Settings, task: Task, original: Original) -> Choice:
    return next(filter(None, (source(settings, task, original) for source in _SOURCES)))


def _given(settings: Settings, task: Task, original: Original) -> Choice | None:
    if task.given is None:
        return None
    try:
        found = resolve(task.given, original.origin)
    except CccError as error:
        raise UnservedError(str(error)) from error
    return Choice(adjust(found, original.origin, settings.taste), found)


def _series(settings: Settings, task: Task, original: Original) -> Choice | None:
    if (settled := task.settled) is None:
        return None
    return Choice(
        adjust(settled.estimate, original.origin, settings.taste), settled.member.estimate
    )


def _estimate(settings: Settings, task: Task, original: Original) -> Choice:
    found = estimate_photo(settings.model, original.source.photo, settings.area)
    if not settings.mixed_light:
        return Choice(adjust(found, original.origin, settings.taste), found)
    dominant, light_map = mapped_estimate(settings, original.source, found)
    return Choice(dominant, found, light_map)


_SOURCES = (_given, _series, _estimate)
