"""What is said at the end of a batch: each kind of note once, and one line of counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from ..batch.record import Record

_MOST_NAMED = 2  # files with one kind of note, beyond which they are counted
# Numbers and files' names, in which notes of one kind differ.
_PARTICULARS = re.compile(r"\S*(\d|\w\.\w)\S*")


class Summary:
    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self.left_alone = self.routine = self.outdated = 0
        self._by_kind: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def add(self, record: Record) -> None:
        self.statuses[record.status] += 1
        self.left_alone += record.status == "ok" and record.is_left_alone
        self.routine += record.is_routine
        self.outdated += record.is_outdated
        if record.message and record.status != "failed" and not record.is_routine:
            for note in record.notes or [record.message]:
                self._by_kind[_PARTICULARS.sub("", note)].append((record.file, note))

    def notes(self) -> Iterator[str]:
        for members in self._by_kind.values():
            (file, note), more = members[0], len(members) - 1
            if len(members) <= _MOST_NAMED:
                yield from (f"{file}: {note}" for file, note in members)
            elif all(note == other for _, other in members):
                yield f"each of {len(members)} files ({file} and {more} more): {note}"
            else:
                yield f"{file}: {note} (and the like for {more} more)"

    def counts(self, done: str | None) -> str:
        """`done` is the word for all that went well, where changed or not is no question."""
        good, alone = self.statuses["ok"], self.left_alone
        made = f"{good} {done}" if done else f"{good - alone} changed, {alone} left alone"
        return f"{made}, {self.statuses['skipped']} skipped, {self.statuses['failed']} failed"
