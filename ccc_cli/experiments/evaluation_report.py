"""Gather what the page of `evaluate` shows: what was tested, how, and the worst cases."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import imagecodecs
import numpy as np

from ccc_cli import __version__

from ..estimator.model import Model
from ..estimator.sensor import UNKNOWN_CAMERA
from ..files.photo import ReadOptions
from ..report.evaluation_page import Case, Comparison, EvaluationPage, write_evaluation_page
from ..report.thumbnails import thumbnails
from .datasets import LabeledPhoto, open_labeled
from .evaluation import Evaluation
from .pair_trials import PairTrial, pair_pictures
from .scoreboard import TITLES, Scores

_WORST_SHOWN = 12
_PAIR_SIDE = 320
_MEANINGS = {
    "light": "The angle between the estimated and the true light, as RGB vectors.",
    "ciede2000": "How different a pixel looks from the right picture's, averaged over the "
    "picture. About 1 is just visible.",
    "angle": "The angle between a pixel's sRGB values and the right picture's, averaged over the "
    "picture. It leaves brightness aside.",
}


def describe_model(model: Model, path: Path | None) -> dict[str, str]:
    """`path` is None for the bundled model."""
    provenance = model.provenance
    name = "the bundled one" if path in (None, Path("bundled")) else path
    adapted = ", adapted" if provenance.adapted else ""
    sets = ", ".join(f"{dataset} ({count})" for dataset, count in provenance.datasets)
    return {"Model": f"{name}: recipe {provenance.recipe}{adapted}, trained on {sets}"}


def fixed_protocol(seen: int) -> str:
    overlap = (
        f"It was trained on {seen} of these pictures, so its errors here are too low."
        if seen
        else "It was not trained on these files, nor on any of the same name, camera and light."
    )
    return f"The model was tested as it is. {overlap}"


def folds_protocol(evaluation: Evaluation, shots: Sequence[LabeledPhoto]) -> str:
    count = len({trial.fold for trial in evaluation.trials})
    sources = {
        "the labels' fold column" if shot.label.fold else "runs of neighboring shots, dealt by seed"
        for shot in shots
    }
    whose = " of its camera" if evaluation.per_camera else ""
    return (
        f"{count}-fold cross-validation: each picture was tested by a model trained on the other "
        f"folds{whose}. The folds are {' and '.join(sorted(sources))}."
    )


def write_labeled_report(
    path: Path,
    evaluation: Evaluation,
    shots: Sequence[LabeledPhoto],
    options: ReadOptions,
    tested: dict[str, str],
    protocol: str,
    left_out: int,
) -> None:
    trials, scores = evaluation.trials, evaluation.scores
    worst = []
    for index in _worst(scores):
        trial = trials[index]
        photo = open_labeled(shots[index].label, options)
        true, estimated = thumbnails(photo, trial.truth, trial.estimates["ccc"])
        pictures = {"balanced for the true light": true, "for the estimate": estimated}
        caption = f"{trial.error('ccc'):.1f}° · confidence {trial.confidence:.2f}"
        worst.append(Case(trial.file, caption, pictures))
    facts = {
        **tested,
        **_data_facts("pictures", [shot.example.dataset for shot in shots], scores, left_out),
        "True lights": _counted(map(_truth, shots)),
        **_method_facts(protocol, scores, options),
    }
    lights = np.array([(trial.truth, trial.estimates["ccc"]) for trial in trials])
    measures = [_measure("light", scores)]
    write_evaluation_page(
        path, EvaluationPage(facts, measures, worst, (lights[:, 0], lights[:, 1]))
    )


def write_pairs_report(
    path: Path,
    trials: Sequence[PairTrial],
    scores: dict[str, Scores],
    options: ReadOptions,
    tested: dict[str, str],
    left_out: int,
) -> None:
    differences = scores["ciede2000"]
    worst = []
    for trial in (trials[index] for index in _worst(differences)):
        jpegs = [
            bytes(imagecodecs.jpeg8_encode(pixels, 85))
            for pixels in pair_pictures(trial, options, _PAIR_SIDE)
        ]
        pictures = dict(zip(("wrong", "corrected by ccc", "right"), jpegs, strict=True))
        errors = trial.errors["ciede2000"]
        caption = (
            f"CIEDE2000 {errors['ccc']:.1f}, from {errors['uncorrected']:.1f} · "
            f"confidence {trial.estimate.confidence:.2f}"
        )
        worst.append(Case(str(trial.pair.wrong), caption, pictures))
    protocol = (
        "Each wrong picture was rendered as “ccc correct” writes it, for each method's light, and "
        "compared with its right picture. Pixels that are black in either picture of a pair, such "
        "as a blanked chart, are left out."
    )
    lists = [str(trial.pair.listed_in) for trial in trials]
    facts = {
        **tested,
        **_data_facts("pairs", lists, differences, left_out),
        **_method_facts(protocol, differences, options),
    }
    measures = [_measure(*each) for each in scores.items()]
    write_evaluation_page(path, EvaluationPage(facts, measures, worst))


def _worst(scores: Scores) -> list[int]:
    return list(np.argsort(-scores.columns["ccc"], kind="stable")[:_WORST_SHOWN])


def _measure(name: str, scores: Scores) -> Comparison:
    cameras = scores.by_camera() if scores.per_camera else {}
    return Comparison(
        TITLES[name],
        f"{_MEANINGS[name]} Lower is better.",
        scores.rows(),
        {camera: each.rows()["ccc"] for camera, each in cameras.items()},
        {method: scores.errors(method) for method in scores.columns},
    )


def _truth(shot: LabeledPhoto) -> str:
    if shot.label.from_as_shot:
        return "the camera's as-shot balance"
    if shot.label.from_chart:
        return "measured on a color chart"
    if shot.label.saved:
        return "saved estimates"
    return "measured on a gray card" if shot.label.illuminant is None else "given by the labels"


def _counted(names: Iterable[str]) -> str:
    return ", ".join(f"{name} ({count})" for name, count in Counter(names).items())


def _data_facts(kind: str, datasets: list[str], scores: Scores, left_out: int) -> dict[str, str]:
    unusable = f"; {left_out} more could not be used" if left_out else ""
    return {
        "Data": f"{len(datasets)} {kind}: {_counted(datasets)}{unusable}",
        "Cameras": _counted(camera or UNKNOWN_CAMERA for camera in scores.cameras),
    }


def _method_facts(protocol: str, scores: Scores, options: ReadOptions) -> dict[str, str]:
    if scores.per_camera:
        protocol += " Each statistic was taken for each camera, then as their geometric mean."
    levels = {"black level": options.black_level, "white level": options.white_level}
    given = [f"{name} {value:g}" for name, value in levels.items() if value is not None]
    given += [f"encoding {options.encoding}"] * (options.encoding is not None)
    given += [f"tone curve {options.tone_curve}"] * (options.tone_curve != "auto")
    reading = {"Read with": ", ".join(given)} if given else {}
    return {"Protocol": protocol, **reading, "Version": f"ccc {__version__}"}
