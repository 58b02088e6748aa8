"""Print the records of `predict` and `correct` as they arrive."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..batch.pipeline import unworked_record
from ..batch.plan import Job
from ..files.tables.delimited import csv_line
from ..report.results import Record
from .messages import emit, printable, say

_TRIPLES = {"illuminant": "illuminant", "multipliers": "multiplier"}
_WIDEST_NAME = 60


class RecordPrinter:
    def __init__(self, output_format: str, with_output: bool, files: Sequence[str]) -> None:
        self._format, self._with_output = output_format, with_output
        self._remaining = len(files)
        self._width = min(_WIDEST_NAME, max([4, *map(len, files)]))
        self._statuses: Counter[str] = Counter()

    def _begin(self) -> None:
        if self._format == "json":
            emit("[")
        elif self._format == "csv":
            emit(csv_line(_flatten(Record("", "").to_dict(self._with_output))))
        elif self._format == "table":
            titles = ("file", "status", "multipliers", "kelvin", "tint", "confidence")
            emit(self._table_line(*titles, "output" if self._with_output else "camera"))

    def print(self, record: Record) -> None:
        if not self._statuses:
            self._begin()
        self._statuses[record.status] += 1
        self._remaining -= 1
        values = record.to_dict(self._with_output)
        if self._format == "table":
            emit(self._table_row(values))
        elif self._format == "csv":
            emit(csv_line(_flatten(values).values()))
        else:
            emit(json.dumps(values) + ("," if self._format == "json" and self._remaining else ""))
        # The other formats carry the message themselves, so only failures are repeated.
        if record.message and (record.status == "failed" or self._format == "table"):
            say(f"{record.file}: {record.message}")

    def finish(self) -> int:
        """End the output, and return the exit status."""
        if not self._statuses:
            self._begin()
        if self._format == "json":
            emit("]")
        if self._statuses.total() > 1 and self._statuses.keys() != {"ok"}:
            say(", ".join(f"{count} {status}" for status, count in self._statuses.items()))
        return 1 if self._statuses["failed"] else 0

    def _table_row(self, values: dict[str, Any]) -> str:
        def shown(key: str, form: str) -> str:
            return "-" if values[key] is None else format(values[key], form)

        return self._table_line(
            values["file"],
            values["status"],
            " ".join(f"{each:.3f}" for each in values["multipliers"] or ()) or "-",
            shown("kelvin", "d"),
            shown("tint", "+.0f"),
            shown("confidence", ".2f"),
            shown("output" if self._with_output else "camera", "s"),
        )

    def _table_line(self, *cells: str) -> str:
        form = f"{{:{self._width}}}  {{:7}}  {{:17}}  {{:>6}}  {{:>4}}  {{:>10}}  {{}}"
        return form.format(*map(printable, cells))


def _flatten(values: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if key in _TRIPLES:
            names = (f"{_TRIPLES[key]}_{channel}" for channel in "rgb")
            flat.update(zip(names, value or [None] * 3, strict=True))
        else:
            flat[key] = value
    return flat


def print_plan(jobs: Sequence[Job], output_format: str) -> int:
    printer = RecordPrinter(output_format, True, [str(job.path) for job in jobs])
    for job in jobs:
        due = Record(str(job.path), "ok", str(job.output))
        printer.print(due if job.is_due else unworked_record(job))
    say("dry run: no picture was read, and nothing was written")
    return printer.finish()
