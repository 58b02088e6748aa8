"""Print the statistics of `evaluate`."""

import json
from typing import Any

from ..experiments.evaluation import Evaluation
from ..files.tables.delimited import csv_line
from .messages import emit, printable


def print_evaluation(evaluation: Evaluation, seen: int, output_format: str) -> None:
    cameras = evaluation.by_camera() if evaluation.per_camera else {}
    if output_format == "json":
        document = {**_summary(evaluation), "seen_in_training": seen}
        if cameras:
            document["cameras"] = {name: _summary(each) for name, each in cameras.items()}
        emit(json.dumps(document, indent=2))
        return
    overall = "geometric mean" if cameras else None
    blocks = [(name, _rows(each)) for name, each in (*cameras.items(), (overall, evaluation))]
    if output_format == "table":
        for index, (name, rows) in enumerate(blocks):
            _print_table(name, rows, is_first=index == 0)
        return
    flat = [{**({"camera": name} if name else {}), **row} for name, rows in blocks for row in rows]
    if output_format == "csv":
        emit(csv_line(flat[0]))
    for row in flat:
        emit(csv_line(row.values()) if output_format == "csv" else json.dumps(row))


def _summary(evaluation: Evaluation) -> dict[str, Any]:
    return {"images": len(evaluation.trials), "methods": evaluation.stats()}


def _rows(evaluation: Evaluation) -> list[dict[str, Any]]:
    return [
        {"method": method, "images": len(evaluation.errors(method)), **stats}
        for method, stats in evaluation.stats().items()
    ]


def _print_table(title: str | None, rows: list[dict[str, Any]], is_first: bool) -> None:
    if title:
        emit(("" if is_first else "\n") + printable(title))
    for cells in (list(rows[0]), *(list(row.values()) for row in rows)):
        first, *rest = (f"{cell:.2f}" if isinstance(cell, float) else cell for cell in cells)
        emit(f"{first:15}" + "".join(f"{cell:>9}" for cell in rest))
