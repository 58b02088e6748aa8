"""A review in progress: it holds the page's edits, and does what the page's buttons order.

The server's threads hand in edits and orders. The main thread does the work and all printing, so
Ctrl-C stops it as it stops any batch.
"""

import contextlib
import queue
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ..base.errors import CccError, FileError
from ..batch.batch import Batch
from ..batch.record import Record
from ..outputs.safe_write import whole_file
from .command import Commands, shell_line
from .edits import Edit, Reviewed, fix_of, review_file
from .shoot import describe_shoot, split_records
from .teach import teach

ORDERS = ("apply", "teach", "done")


class EndedError(Exception):
    """The page must keep this edit itself."""


@dataclass
class Errand:
    """How far an order has come."""

    order: str
    number: int
    stage: str = ""
    done: int = 0
    total: int = 0
    lines: list[str] = field(default_factory=list)
    state: str = "running"  # then "finished" or "failed"


class LiveReview:
    def __init__(
        self, batch: Batch, records: list[Record], commands: Commands, say: Callable[[str], None]
    ) -> None:
        shown, self._left_out = split_records(records)
        self.batch, self._commands, self._say = batch, commands, say
        self.pictures = [Reviewed(replace(each, preview=None), fix_of(each)) for each in shown]
        self._lock = threading.Lock()
        self._revision = 0  # tells a tab that something has changed behind its back
        self._orders: queue.SimpleQueue[Errand] = queue.SimpleQueue()
        self._errand = Errand("", 0, state="finished")
        self._has_ended = False

    def shoot(self) -> dict[str, Any]:
        with self._lock:
            pictures, revision = list(self.pictures), self._revision
        records, is_series = [each.record for each in pictures], bool(self.batch.lights.series)
        return describe_shoot(records, self._left_out, self._commands, is_series) | {
            "edits": [each.edit and asdict(each.edit) for each in pictures],
            "revision": revision,
            "model": str(self._commands.model),
        }

    def status(self) -> dict[str, Any]:
        with self._lock:
            return asdict(self._errand) | {"revision": self._revision}

    def hold(self, edits: Mapping[int, Edit | None]) -> int:
        """Returns the new revision."""
        with self._lock:
            if self._has_ended:
                raise EndedError
            for index, edit in edits.items():
                self.pictures[index] = replace(self.pictures[index], edit=edit)
            self._revision += 1
            return self._revision

    def order(self, order: str) -> None:
        with self._lock:
            if self._has_ended:
                raise EndedError
            if self._errand.state == "running":
                raise CccError("ccc is still at work")
            self._errand = Errand(order, self._errand.number + 1)
            self._orders.put(self._errand)

    def work_until_done(self) -> None:
        while True:
            try:
                errand = self._orders.get(timeout=0.5)  # on Windows, Ctrl-C ends no endless wait
            except queue.Empty:
                continue
            try:
                went_well = self._teach() if errand.order == "teach" else self._apply()
            except (CccError, OSError) as error:
                went_well = False
                self._tell(str(error))
            if errand.order == "done":
                return
            errand.state = "finished" if went_well else "failed"

    def end(self) -> str | None:
        """Take no more edits. If any are not applied, save them and return the command for it."""
        with self._lock:
            self._has_ended = True
        command = None
        if left := sum(not each.is_applied for each in self.pictures):
            command = shell_line([*self._commands.correct, str(self._save())])
            self._tell(f"saved {_count(left, 'edit')} not yet applied; to apply, run:")
            self._errand.lines.append(command)
        self._errand.state = "failed" if left else "finished"
        return command

    def _apply(self) -> bool:
        due = {
            Path(each.record.file): (index, each)
            for index, each in enumerate(list(self.pictures))
            if not each.is_applied
        }
        if not due:
            return True
        fixes, applied = {path: each.fix for path, (_, each) in due.items()}, 0
        try:
            with contextlib.closing(self.batch.apply(fixes, self._progress)) as records:
                for record in records:
                    if Path(record.file) in due:  # or it is listed twice
                        applied += self._take(record, *due.pop(Path(record.file)))
        finally:
            with self._lock:
                self._revision += 1
        self._tell(f"applied {_count(applied, 'edit')}")
        return applied == len(fixes)

    def _take(self, record: Record, index: int, wanted: Reviewed) -> bool:
        """Note what became of one picture, which the page may have edited again meanwhile."""
        old = wanted.record
        if record.illuminant is None or not replace(wanted, record=record).is_applied:
            self._tell(f"{record.file}: not applied: {record.message}")
            return False
        if record.output != old.output:
            self._tell(f"{record.file}: {record.message}")
        # A fixed picture takes no part in its series, but keeps its place on the page.
        record = replace(record, run=old.run, taken=old.taken, own_kelvin=old.own_kelvin)
        with self._lock:
            self.pictures[index] = replace(self.pictures[index], record=record)
        return True

    def _teach(self) -> bool:
        try:
            return teach(self._commands, [each for each in self.pictures if each.edit], self._tell)
        except KeyboardInterrupt:
            self._tell("teaching was stopped")
            raise

    def _save(self) -> Path:
        name = time.strftime("ccc-review-%Y%m%d-%H%M%S-") + f"{time.time_ns() // 10**6 % 1000:03}"
        with contextlib.suppress(FileError, OSError):
            return self._save_as(Path.cwd() / f"{name}.csv")
        return self._save_as(Path(tempfile.gettempdir()) / f"{name}.csv")

    def _save_as(self, path: Path) -> Path:
        with whole_file(path, overwrite=False) as stream:
            stream.write(review_file(self.pictures))
        return path

    def _progress(self, items: Iterable[Any], total: int, label: str) -> Iterator[Any]:
        errand = self._errand
        errand.stage, errand.done, errand.total = label, 0, total
        for item in items:
            yield item
            errand.done += 1

    def _tell(self, line: str) -> None:
        self._errand.lines.append(line)
        self._say(line)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
