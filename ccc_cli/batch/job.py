"""What is to be done with one input."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..outputs.stamp import Stamp
from .record import Record


@dataclass(frozen=True, slots=True)
class Finished:
    """An output that exists, and stays as it is."""

    stamp: Stamp | None
    remark: str | None = None  # if there is more to say than that

    @property
    def message(self) -> str:
        return self.remark or "the output exists"


@dataclass(frozen=True, slots=True)
class Job:
    path: Path
    output: Path | None = None
    failure: str | None = None
    skip: str | None = None  # why it is left out
    finished: Finished | None = None
    replaces: bool = False  # whether an earlier output has to give way
    is_presumed: bool = False  # whether that output has no stamp, and is its own by name and tags
    is_stray: bool = False  # a JPEG or HEIC that was found among RAWs or TIFFs
    notes: tuple[str, ...] = ()

    @property
    def is_member(self) -> bool:
        """A finished picture still counts in its series, so that a resumed run agrees."""
        return not (self.failure or self.skip)

    @property
    def is_due(self) -> bool:
        return self.is_member and not self.finished

    def failed(self, cause: str) -> "Job":
        return replace(self, failure=cause)

    def unserved(self, cause: str) -> "Job":
        """The light given for the batch cannot apply to it. For a stray, none was meant to."""
        return replace(self, output=None, skip=cause) if self.is_stray else self.failed(cause)

    def left_out(self, reason: str) -> "Job":
        return replace(self, skip=reason)

    def bare_record(self) -> Record:
        """What can be said without reading the picture."""
        if self.failure:
            return Record(str(self.path), "failed", message=self.failure)
        output = str(self.output) if self.output else None
        if self.is_due:
            return Record(str(self.path), "ok", output, "; ".join(self.notes) or None)
        message = self.finished.message if self.finished else self.skip
        return Record(str(self.path), "skipped", output, message)
