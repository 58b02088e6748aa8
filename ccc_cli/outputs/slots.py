"""What an output's name holds for one source: room to write, or a finished file."""

from dataclasses import dataclass
from pathlib import Path

from .stamp import Stamp


@dataclass(frozen=True, slots=True)
class Opening:
    """A name to write to."""

    path: Path
    replaces: bool = False  # whether an earlier output has to give way
    is_presumed: bool = False  # whether that is the source's only by name and tags
    notes: tuple[str, ...] = ()
    stamp: Stamp | None = None  # of the source's latest output, here or under a related name


@dataclass(frozen=True, slots=True)
class Finished:
    """An output that exists, and stays as it is."""

    path: Path
    stamp: Stamp | None
    remark: str | None = None  # if there is more to say than that it exists
    is_presumed: bool = False

    @property
    def message(self) -> str:
        return self.remark or "the output exists"


RETAGGED = "its source's tags have changed since it was made; --overwrite brings them over"
Slot = Opening | Finished
