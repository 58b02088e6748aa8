"""ccc evaluate"""

from pathlib import Path
from typing import Any

import click

from . import options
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
    """Print the errors on each DATASET: labeled pictures, or pairs of wrong and right ones.

    \b
    Examples:
      ccc evaluate my-set -m mine.npz
      ccc evaluate my-set --cross-validate --recipe disc+ext --per-camera
      ccc evaluate pairs.csv --report pairs.html
    """
    from ..files.tables.pairs import pairs_table
    from ..training.recipes import Recipe
    from .evaluation_run import EvaluationRun
    from .labeled_run import LabeledRun

    options.exclusive("model", "cross_validate")
    options.needs(dict.fromkeys(("recipe", "seed", "size"), "cross_validate"))
    options.check_size(recipe)
    if errors and errors.exists() and errors.suffix.lower() != ".csv":
        raise click.UsageError(f"{errors} exists, and only a .csv file is replaced.")
    labeled = LabeledRun(**values)
    run = EvaluationRun(labeled, per_camera, output_format, errors, report)
    pairs = [*filter(None, map(pairs_table, labeled.datasets))] if labeled.labels == "auto" else []
    if pairs:
        if len(pairs) < len(labeled.datasets):
            raise click.UsageError(f"{pairs[0].path} lists pairs: evaluate other sets apart.")
        if cross_validate:
            raise click.UsageError(f"{pairs[0].path} lists pairs, which cannot be trained on.")
        run.test_on_pairs(model, pairs)
    elif cross_validate:
        run.cross_validate(Recipe(recipe, seed, size))
    else:
        run.test(model)
    return labeled.status
