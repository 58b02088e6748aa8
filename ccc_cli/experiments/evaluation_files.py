"""The table of errors that `evaluate` can write."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..files.tables.delimited import csv_line
from ..outputs.safe_write import whole_file
from .evaluation import Evaluation
from .pair_trials import PairTrial


def write_errors(path: Path, evaluation: Evaluation) -> None:
    columns = evaluation.scores.columns
    lights = [f"{kind}_{channel}" for kind in ("true", "estimate") for channel in "rgb"]
    rows: list[list[object]] = [["file", "camera", "fold", *lights, "confidence", *columns]]
    for index, trial in enumerate(evaluation.trials):
        numbers = [*trial.truth, *trial.estimates["ccc"], trial.confidence]
        errors = [columns[name][index] if name in trial.estimates else None for name in columns]
        rows.append([trial.file, trial.camera, trial.fold, *_rounded([*numbers, *errors])])
    _write(path, rows)


def write_pair_errors(path: Path, trials: Sequence[PairTrial]) -> None:
    columns = [(measure, name) for measure, each in trials[0].errors.items() for name in each]
    titles = [f"{name}_{measure}" for measure, name in columns]
    lights = [f"estimate_{channel}" for channel in "rgb"]
    rows: list[list[object]] = [["file", "right", "camera", *lights, "confidence", *titles]]
    for trial in trials:
        errors = [trial.errors[measure][name] for measure, name in columns]
        numbers = _rounded([*trial.estimate.illuminant, trial.estimate.confidence, *errors])
        rows.append([str(trial.pair.wrong), str(trial.pair.right), trial.camera, *numbers])
    _write(path, rows)


def _rounded(numbers: Iterable[float | None]) -> list[float | None]:
    return [None if each is None else round(float(each), 6) for each in numbers]


def _write(path: Path, rows: list[list[object]]) -> None:
    with whole_file(path) as stream:
        text = "".join(f"{csv_line(row)}\n" for row in rows)
        stream.write(text.encode("utf-8", "surrogateescape"))
