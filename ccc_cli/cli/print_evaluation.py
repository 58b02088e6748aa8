"""Print the statistics of `evaluate`."""

import json
from collections.abc import Mapping
from typing import Any

from ..experiments.scoreboard import TITLES, Scores
from ..files.tables.delimited import csv_line
from .messages import emit, printable

# Labeled sets have one measure, which goes unnamed. Pairs have two.
Measures = Mapping[str, Scores]


def print_evaluation(measures: Measures, output_format: str, seen: int | None = None) -> None:
    cameras: dict[str, dict[str, Scores]] = {}
    for measure, scores in measures.items():
        for camera, own in scores.by_camera().items() if scores.per_camera else ():
            cameras.setdefault(camera, {})[measure] = own
    if output_format == "json":
        document = _summary(measures)
        if seen is not None:
            document["seen_in_training"] = seen
        if cameras:
            document["cameras"] = {name: _summary(each) for name, each in cameras.items()}
        emit(json.dumps(document, indent=2))
        return
    blocks = [
        (camera, measure if len(measures) > 1 else None, scores)
        for camera, each in (*cameras.items(), ("geometric mean" if cameras else None, measures))
        for measure, scores in each.items()
    ]
    if output_format == "table":
        for index, (name, unit, scores) in enumerate(blocks):
            title = ": ".join(filter(None, (name, unit and TITLES[unit])))
            _print_table(title, _rows(scores), is_first=index == 0)
        return
    flat = [
        {**({"camera": name} if name else {}), **({"measure": unit} if unit else {}), **row}
        for name, unit, scores in blocks
        for row in _rows(scores)
    ]
    if output_format == "csv":
        emit(csv_line(flat[0]))
    for row in flat:
        emit(csv_line(row.values()) if output_format == "csv" else json.dumps(row))


def _summary(measures: Measures) -> dict[str, Any]:
    first = next(iter(measures.values()))
    if len(measures) == 1:
        return {"images": len(first.cameras), "methods": first.stats()}
    stats = {measure: scores.stats() for measure, scores in measures.items()}
    methods = {name: {measure: stats[measure][name] for measure in stats} for name in first.columns}
    return {"images": len(first.cameras), "methods": methods}


def _rows(scores: Scores) -> list[dict[str, Any]]:
    return [{"method": method, **row} for method, row in scores.rows().items()]


def _print_table(title: str, rows: list[dict[str, Any]], is_first: bool) -> None:
    if title:
        emit(("" if is_first else "\n") + printable(title))
    for cells in (list(rows[0]), *(list(row.values()) for row in rows)):
        first, *rest = (f"{cell:.2f}" if isinstance(cell, float) else cell for cell in cells)
        emit(f"{first:15}" + "".join(f"{cell:>9}" for cell in rest))
