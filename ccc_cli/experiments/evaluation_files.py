"""The files that `evaluate` can write."""

from collections.abc import Sequence
from pathlib import Path

from ..files.photo import ReadOptions
from ..files.safe_write import whole_file
from ..files.tables.delimited import csv_line
from .datasets import Shot, open_labeled
from .evaluation import Evaluation

_WORST_SHOWN = 12


def write_errors(path: Path, evaluation: Evaluation) -> None:
    methods = evaluation.methods
    lights = [f"{kind}_{channel}" for kind in ("true", "estimate") for channel in "rgb"]
    lines = [csv_line(["file", "camera", "fold", *lights, "confidence", *methods])]
    for trial in evaluation.trials:
        numbers = [*trial.truth, *trial.estimates["ccc"], trial.confidence]
        errors = [trial.error(method) if method in trial.estimates else None for method in methods]
        rounded = [None if each is None else round(float(each), 6) for each in (*numbers, *errors)]
        lines.append(csv_line([trial.file, trial.camera, trial.fold, *rounded]))
    with whole_file(path) as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode("utf-8", "surrogateescape"))


def write_report(
    path: Path, evaluation: Evaluation, shots: Sequence[Shot], options: ReadOptions
) -> None:
    from ..report.thumbnails import thumbnails
    from .evaluation_page import write_evaluation_page

    pairs = sorted(
        zip(evaluation.trials, shots, strict=True), key=lambda pair: -pair[0].error("ccc")
    )
    worst = [
        (trial, thumbnails(open_labeled(shot.label, options), trial.truth, trial.estimates["ccc"]))
        for trial, shot in pairs[:_WORST_SHOWN]
    ]
    write_evaluation_page(path, evaluation, worst)
