"""Measure every figure in docs/accuracy.md: python -m tools.accuracy DATA [TABLE...]

If $CCC_MODEL_CACHE names a folder, the unseen-camera models are kept there and used again.
Empty it when the recipe changes.
"""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from ccc_cli.batch.resources import usable_cores
from ccc_cli.cli.messages import progress
from ccc_cli.estimator.confidence import WEAK
from ccc_cli.estimator.example import Example
from ccc_cli.estimator.model import Model
from ccc_cli.experiments.crew import Crew
from ccc_cli.experiments.datasets import LabeledPhoto, Reading, collect_labels, load_shots
from ccc_cli.experiments.evaluation import Evaluation, Trial
from ccc_cli.experiments.statistics import Stats
from ccc_cli.experiments.trials import adapt_if_better, cross_validate, try_model
from ccc_cli.files.models.model_file import load_model
from ccc_cli.files.photo import ReadOptions
from ccc_cli.outputs.models import save_model
from ccc_cli.training.recipes import Recipe, adapt, train

from .additions import addition_models
from .doc_tables import publish
from .robustness import CHANGES, changed_shots
from .stability import size_rows

CREW = Crew(usable_cores(), progress)
TUNED = Recipe()
PAGE = "accuracy.md"
SETS = ("gehler64", "nus8", "inteltau", "inteltau2")
# From the paper's tables 1 and 2: mean, median, worst 25%.
PAPER_GEHLER = {
    "disc+ext": "1.95 / 1.22 / 4.76",
    "disc+simp": "2.48 / 1.52 / 6.26",
    "gen+ext": "3.24 / 2.33 / 6.88",
    "gen+simp": "3.57 / 2.62 / 7.74",
    "gray-world": "6.36 / 6.28 / 10.58",
    "white-patch": "7.55 / 5.68 / 16.12",
    "shades-of-gray": "4.93 / 4.01 / 10.20",
    "gray-edge-1": "5.33 / 4.52 / 10.03",
    "gray-edge-2": "5.13 / 4.44 / 9.26",
}
PAPER_NUS = "2.38 / 1.48 / 5.85"


def refuse(problem: Exception) -> None:
    raise SystemExit(str(problem))


@cache
def shots(folder: Path, reads: tuple[int, bool] = TUNED.reads) -> list[LabeledPhoto]:
    reading = Reading(ReadOptions(), *reads, with_baselines=True)
    labels = collect_labels([folder], "auto", refuse)
    return load_shots(labels, reading, CREW.workers, progress, refuse)


def examples(chosen: Sequence[LabeledPhoto]) -> list[Example]:
    return [shot.example for shot in chosen]


def without_matrices(chosen: Sequence[LabeledPhoto]) -> list[LabeledPhoto]:
    return [
        replace(s, example=replace(s.example, sensor=replace(s.example.sensor, matrix=None)))
        for s in chosen
    ]


def folds(folder: Path, recipe: Recipe = TUNED, per_camera: bool = False) -> Evaluation:
    trainer = partial(train, recipe=recipe)
    trials = cross_validate(trainer, shots(folder, recipe.reads), 0, per_camera, CREW)
    return Evaluation(trials, per_camera)


def figures(stats: Stats, names: Sequence[str] = ("mean", "median", "worst25")) -> str:
    return " / ".join(f"{stats[name]:.2f}" for name in names)


def brief(trials: list[Trial], method: str = "ccc") -> str:
    return figures(Evaluation(trials).stats()[method], ("mean", "median"))


def confident_share(result: Evaluation) -> float:
    """The mean error of the more confident half, over that of the other half."""
    order = np.argsort([trial.confidence for trial in result.trials])
    doubtful, confident = np.array_split(result.errors("ccc")[order], 2)
    return float(confident.mean() / doubtful.mean())


@cache
def unseen_model(data: Path, unseen: str, seed: int = 0) -> Model:
    """The recipe, trained on all 64x64 sets but one: `gehler64` or `nus8`."""
    folder = os.environ.get("CCC_MODEL_CACHE")
    kept = Path(folder, f"without-{unseen}-{seed}.npz") if folder else None
    if kept and kept.exists():
        return load_model(kept)
    seen = [shot for name in SETS if name != unseen for shot in shots(data / name)]
    model = train(examples(seen), Recipe(seed=seed), CREW.run)
    if kept:
        save_model(model, kept)
    return model


def tuned(data: Path) -> None:
    gehler, nus = shots(data / "gehler64"), shots(data / "nus8")
    for_gehler, for_nus = unseen_model(data, "gehler64"), unseen_model(data, "nus8")
    results = [
        (
            "unseen cameras: `gehler64`",
            Evaluation(try_model(for_gehler, gehler)),
            "CCMNet 2.23 / 1.53 / 5.46",
        ),
        (
            "the same, matrices withheld",
            Evaluation(try_model(for_gehler, without_matrices(gehler))),
            "C5 2.36 / 1.61 / 5.60",
        ),
        (
            "unseen cameras: `nus8`",
            Evaluation(try_model(for_nus, nus)),
            "CCMNet 2.32 / 1.71 / 5.18",
        ),
        ("same camera: `gehler48`", folds(data / "gehler48"), "FFCC 1.98 / 1.05 / 5.11"),
        (
            "same camera: `nus8`, per camera",
            folds(data / "nus8", per_camera=True),
            "FFCC 2.11 / 1.35 / 4.94",
        ),
    ]
    rows = [
        (
            name,
            figures(r.stats()["ccc"]),
            figures(r.stats()["gray-world"]),
            other,
            f"{confident_share(r):.3f}",
        )
        for name, r, other in results
    ]
    publish(PAGE, "tuned", ("test", "`tuned`", "gray-world", "published", "confident half"), rows)


def seeds(data: Path) -> None:
    gehler, rows = shots(data / "gehler64"), []
    for seed in range(3):
        model = unseen_model(data, "gehler64", seed)
        tests = (Evaluation(try_model(model, each)) for each in (gehler, without_matrices(gehler)))
        rows.append((seed, *(figures(test.stats()["ccc"]) for test in tests)))
    publish(PAGE, "seeds", ("seed", "unseen `gehler64`", "matrices withheld"), rows)


def robustness(data: Path) -> None:
    model, rows = unseen_model(data, "gehler64"), []
    for name, change in CHANGES.items():
        trials = try_model(model, changed_shots(shots(data / "gehler64"), change))
        errors = Evaluation(trials).errors("ccc")
        weak = np.array([trial.confidence < WEAK for trial in trials])
        means = (f"{errors[part].mean():.2f}" if part.any() else "none" for part in (weak, ~weak))
        rows.append(
            (name, brief(trials), brief(trials, "gray-world"), f"{weak.mean():.0%}", *means)
        )
    header = ("the picture", "`tuned`", "gray-world", "weak", "their mean", "the others'")
    publish(PAGE, "robustness", header, rows)


def adapting(data: Path) -> None:
    rows = []
    for name in ("gehler64", "nus8"):
        base, dataset = unseen_model(data, name), shots(data / name)
        for camera in dict.fromkeys(shot.example.sensor.camera for shot in dataset):
            own = [shot for shot in dataset if shot.example.sensor.camera == camera]
            pool = [shot for shot in own if shot.label.fold == "1"]
            rest = [shot for shot in own if shot.label.fold != "1"]
            few = [pool[i] for i in sorted(np.random.default_rng(0).permutation(len(pool))[:24])]
            outcome = adapt_if_better(base, few, 0, CREW)
            adapted = outcome.model if outcome.helps else adapt(base, examples(few), 0, CREW.run)
            before, after = (brief(try_model(model, rest)) for model in (base, adapted))
            check = f"{outcome.before:.2f} to {outcome.after:.2f}"
            rows.append(
                (camera, before, after, f"{'kept' if outcome.helps else 'declined'}: {check}")
            )
    publish(PAGE, "adapting", ("camera", "before", "after", "the check, on the 24"), rows)


def paper(data: Path) -> None:
    results = {
        name: folds(data / "gehler64", Recipe(name)).stats() for name in list(PAPER_GEHLER)[:4]
    }
    stats = results["disc+ext"] | {name: each["ccc"] for name, each in results.items()}
    rows = [(f"`{name}`", figures(stats[name]), theirs) for name, theirs in PAPER_GEHLER.items()]
    publish(PAGE, "paper-gehler", ("method", "64×64 thumbnails", "the paper, full size"), rows)
    nus = folds(data / "nus8", Recipe("disc+ext"), per_camera=True)
    rows = [(name, figures(each.stats()["ccc"]), "") for name, each in nus.by_camera().items()]
    rows.append(("geometric mean", figures(nus.stats()["ccc"]), PAPER_NUS))
    publish(PAGE, "paper-nus", ("camera", "64×64 thumbnails", "the paper, full size"), rows)


def additions(data: Path) -> None:
    seen = examples(shots(data / "gehler64") + shots(data / "nus8"))
    unseen = [shot for shot in shots(data / "inteltau") if shot.label.matrix is not None][::3]
    rows = [(name, brief(try_model(model, unseen))) for name, model in addition_models(seen, CREW)]
    publish(PAGE, "additions", ("taken away", "mean / median"), rows)


def bundled(data: Path) -> None:
    trials = try_model(load_model(), shots(data / "raw"))
    rows = []
    for method in dict.fromkeys(name for trial in trials for name in trial.estimates):
        errors = np.array([t.error(method) if method in t.estimates else np.nan for t in trials])
        values = (*errors, np.nanmean(errors), np.nanmedian(errors))
        rows.append((method, *("none" if np.isnan(each) else f"{each:.2f}" for each in values)))
    cameras = (trial.camera or Path(trial.file).name for trial in trials)
    publish(PAGE, "charts", ("method", *cameras, "mean", "median"), rows)
    publish(PAGE, "sizes", ("the picture as", "median", "largest"), size_rows(data / "raw"))


TABLES: dict[str, Callable[[Path], None]] = {
    f.__name__: f for f in (tuned, seeds, robustness, adapting, paper, additions, bundled)
}

if __name__ == "__main__":
    for table in sys.argv[2:] or TABLES:
        TABLES[table](Path(sys.argv[1]))
