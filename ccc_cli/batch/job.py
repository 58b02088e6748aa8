"""The outcomes that the plan can give an input."""

from dataclasses import dataclass
from pathlib import Path

from ..outputs.slots import Finished, Opening, Slot


@dataclass(frozen=True, slots=True)
class Refuse:
    path: Path
    cause: str


@dataclass(frozen=True, slots=True)
class Skip:
    path: Path
    reason: str


@dataclass(frozen=True, slots=True)
class Measure:
    """Find its light, and write nothing."""

    path: Path
    is_stray: bool = False  # a JPEG or HEIC that was found among RAWs or TIFFs


@dataclass(frozen=True, slots=True)
class Make:
    path: Path
    slot: Opening
    is_stray: bool = False


@dataclass(frozen=True, slots=True)
class Keep:
    """Its output is finished. It still counts in its series, so that a resumed run agrees."""

    path: Path
    slot: Finished
    is_stray: bool = False


Work = Measure | Make | Keep
Job = Refuse | Skip | Work


def placed(job: Work, slot: Slot) -> Make | Keep:
    if isinstance(slot, Finished):
        return Keep(job.path, slot, job.is_stray)
    return Make(job.path, slot, job.is_stray)


def output_of(job: Job) -> Path | None:
    return job.slot.path if isinstance(job, Make | Keep) else None


def unserved(job: Work, cause: str) -> Keep | Skip | Refuse:
    """The light given for the batch cannot apply to it. For a stray, none was meant to."""
    if isinstance(job, Keep):
        return job
    return Skip(job.path, cause) if job.is_stray else Refuse(job.path, cause)
