"""Work side by side. A failed fit ends the run, and a bad file does not."""

import contextlib
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ..base.errors import CccError, FileError
from ..batch.run import Progress
from ..batch.workers import Failure, run_in_order

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Crew:
    workers: int
    progress: Progress

    def run(self, calls: Sequence[Callable[[], Result]], label: str = "training") -> list[Result]:
        done = []
        with contextlib.closing(run_in_order(operator.call, calls, self.workers)) as results:
            for result in self.progress(results, len(calls), label):
                if isinstance(result, Failure):
                    raise CccError(f"{label} failed: {result.cause}")
                done.append(result)
        return done


def good_results(
    read: Callable[[Item], Result],
    items: Sequence[Item],
    places: Sequence[tuple[str, Path]],
    workers: int,
    progress: Progress,
    complain: Callable[[FileError], None],
) -> list[Result]:
    """Read the items side by side. `places` has each one's row and picture, for complaints."""
    good = []
    with contextlib.closing(run_in_order(read, items, workers)) as results:
        shown = progress(results, len(items), "reading")
        for (where, path), result in zip(places, shown, strict=True):
            if isinstance(result, Failure):
                about = "" if where == str(path) else f"{path.name}: "
                complain(FileError(where, about + result.cause))
            else:
                good.append(result)
    return good
