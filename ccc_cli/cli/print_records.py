"""Print the records of `predict` and `correct` as they arrive."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..batch.job import Job, output_of
from ..batch.record import Record
from ..files.tables.delimited import csv_line
from .messages import emit, say
from .table import RecordTable

_TRIPLES = {"illuminant": "illuminant", "multipliers": "multiplier"}


class RecordPrinter:
    def __init__(self, output_format: str, with_output: bool, jobs: Sequence[Job]) -> None:
        self._format, self._with_output = output_format, with_output
        self._remaining = len(jobs)
        outputs = [str(path) for path in map(output_of, jobs) if path] if with_output else None
        self._table = RecordTable([str(job.path) for job in jobs], outputs)
        self._statuses: Counter[str] = Counter()
        self._routine = self._outdated = 0

    def _begin(self) -> None:
        if self._format == "json":
            emit("[")
        elif self._format == "csv":
            emit(csv_line(_flatten(Record("", "").to_dict(self._with_output))))
        elif self._format == "table":
            emit(self._table.header())

    def print(self, record: Record) -> None:
        if not self._statuses:
            self._begin()
        self._statuses[record.status] += 1
        self._remaining -= 1
        self._routine += record.is_routine
        self._outdated += record.is_outdated
        values = record.to_dict(self._with_output)
        if self._format == "table":
            emit(self._table.row(record))
        elif self._format == "csv":
            emit(csv_line(_flatten(values).values()))
        else:
            emit(json.dumps(values) + ("," if self._format == "json" and self._remaining else ""))
        # The other formats carry the message themselves, so only failures are repeated.
        is_news = self._format == "table" and not record.is_routine
        if record.message and (record.status == "failed" or is_news):
            say(f"{record.file}: {record.message}")

    def finish(self) -> int:
        """End the output, and return the exit status."""
        if not self._statuses:
            self._begin()
        if self._format == "json":
            emit("]")
        if self._statuses.total() > 1 and self._statuses.keys() != {"ok"}:
            say(", ".join(f"{count} {status}" for status, count in self._statuses.items()))
        if self._routine and self._format == "table":
            say(f"the output exists already for {self._routine}; --overwrite makes it again")
        if self._outdated:
            say(f"warning: {self._outdated} of the skipped were made differently; see --overwrite")
        return 1 if self._statuses["failed"] else 0


def _flatten(values: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if key in _TRIPLES:
            names = (f"{_TRIPLES[key]}_{channel}" for channel in "rgb")
            flat.update(zip(names, value or [None] * 3, strict=True))
        elif key == "chart" and value:
            flat[key] = json.dumps(value)
        else:
            flat[key] = value
    return flat
