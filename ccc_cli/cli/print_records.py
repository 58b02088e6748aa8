"""Print the records of `predict` and `correct` as they arrive."""

import json
from collections.abc import Sequence
from typing import Any

from ..batch.job import Job, output_of
from ..batch.record import Record
from ..files.tables.delimited import csv_line
from .messages import emit, say
from .summary import Summary
from .table import RecordTable

_TRIPLES = {"illuminant": "illuminant", "multipliers": "multiplier"}


class RecordPrinter:
    """Failures are said at once, and other notes at the end."""

    def __init__(
        self, output_format: str, with_output: bool, jobs: Sequence[Job], quiet: bool
    ) -> None:
        # What predict prints is its result, and so is a format that was asked for.
        is_silent = quiet and with_output and output_format == "table"
        self._format = None if is_silent else output_format
        self._with_output, self._quiet = with_output, quiet
        self._remaining = len(jobs)
        outputs = [str(path) for path in map(output_of, jobs) if path] if with_output else None
        self._table = RecordTable([str(job.path) for job in jobs], outputs)
        self._summary = Summary()

    def _begin(self) -> None:
        if self._format == "json":
            emit("[")
        elif self._format == "csv":
            emit(csv_line(_flatten(Record("", "").to_dict(self._with_output))))
        elif self._format == "table":
            emit(self._table.header())

    def print(self, record: Record) -> None:
        if not self._summary.statuses:
            self._begin()
        self._summary.add(record)
        self._remaining -= 1
        values = record.to_dict(self._with_output)
        if self._format == "table":
            emit(self._table.row(record))
        elif self._format == "csv":
            emit(csv_line(_flatten(values).values()))
        elif self._format:
            emit(json.dumps(values) + ("," if self._format == "json" and self._remaining else ""))
        if record.status == "failed":
            say(f"{record.file}: {record.message}")

    def end_records(self) -> None:
        if not self._summary.statuses:
            self._begin()
        if self._format == "json":
            emit("]")

    def say_notes(self) -> None:
        """The other formats carry the notes themselves."""
        if self._format == "table":
            for note in self._summary.notes():
                self.remark(note)

    def remark(self, message: str) -> None:
        if not self._quiet:
            say(message)

    def finish(self, results: str | None, is_plan: bool = False) -> int:
        """Say the last line, with where the results are, and return the exit status."""
        summary, statuses = self._summary, self._summary.statuses
        self.say_notes()
        if statuses.keys() == {"failed"} and not is_plan:
            results = None
        if summary.routine and self._format == "table":
            self.remark(
                f"outputs that exist already: {summary.routine}; --overwrite makes them again"
            )
        if summary.outdated:
            self.remark(
                f"warning: {summary.outdated} of the skipped were made differently; see --overwrite"
            )
        if self._with_output or results or (statuses.total() > 1 and statuses.keys() != {"ok"}):
            done = "to make" if is_plan else None if self._with_output else "ok"
            self.remark("; ".join(filter(None, [summary.counts(done), results])))
        return 1 if statuses["failed"] else 0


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
