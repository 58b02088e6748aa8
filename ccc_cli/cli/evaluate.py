"""ccc evaluate"""

from functools import partial
from pathlib import Path
from typing import Any

import click

from . import options
from .messages import say
from .options import PATH, Command, section


@click.command(cls=Command, short_help="Measure a model or a recipe against the baselines.")
@options.datasets
@section(
    "Test",
    options.model,
    click.option("--cross-validate", is_flag=True, help="Train and test a recipe on three folds."),
    click.option(
        "--per-camera", is_flag=True, help="Each camera alone, then the geometric mean of them."
    ),
    *options.training,
)
@section("Input", options.labels, *options.reading)
@section(
    "Options",
    options.output_format,
    click.option("--errors", type=PATH, metavar="FILE.csv", help="Save each image's errors."),
    options.report,
    options.jobs,
)
def evaluate(
    model: Path | None,
    cross_validate: bool,
    per_camera: bool,
    recipe: str,
    seed: int,
    size: int,
    output_format: str,
    errors: Path | None,
    report: Path | None,
    **values: Any,
) -> int:
    """Print angular errors, in degrees, on each DATASET: a labels CSV or a labeled folder.

    \b
    Examples:
      ccc evaluate my-set -m mine.npz
      ccc evaluate my-set --cross-validate --recipe disc+ext --per-camera
    """
    from ..experiments import evaluation_files
    from ..experiments import trials as experiments
    from ..experiments.evaluation import Evaluation
    from ..files.model_file import load_model, model_path
    from ..training import recipes as training
    from .labeled_run import LabeledRun, warn_of_overlap
    from .print_evaluation import print_evaluation

    options.exclusive("model", "cross_validate")
    options.needs(dict.fromkeys(("recipe", "seed", "size"), "cross_validate"))
    options.check_size(recipe)
    if errors and errors.exists() and errors.suffix.lower() != ".csv":
        raise click.UsageError(f"{errors} exists, and only a .csv file is replaced.")
    run, seen = LabeledRun(**values), 0
    if cross_validate:
        plan = training.Recipe(recipe, seed, size)
        shots = run.load(plan.reads, [errors, report], None, with_baselines=True)
        trainer = partial(training.train, recipe=plan)
        trials = experiments.cross_validate(trainer, shots, seed, per_camera, run.crew)
    else:
        loaded = load_model(model)
        reads = (loaded.size, loaded.squashed)
        shots = run.load(reads, [errors, report], model_path(model), with_baselines=True)
        seen = warn_of_overlap(loaded, shots)
        cameras = {shot.example.sensor.camera for shot in shots}
        for warning in {
            note for each in cameras for note in loaded.provenance.camera_warnings(each)
        }:
            say(f"warning: {warning}")
        trials = experiments.try_model(loaded, shots)
    evaluation = Evaluation(trials, per_camera)
    if errors:
        evaluation_files.write_errors(errors, evaluation)
    if report:
        evaluation_files.write_report(report, evaluation, shots, run.options)
    print_evaluation(evaluation, seen, output_format)
    return run.status
