"""ccc train"""

from pathlib import Path
from typing import Any

import click

from . import options
from .options import PATH, Command, section


@click.command(cls=Command, short_help="Learn a model from labeled photos, or adapt one.")
@options.datasets
@section(
    "Model",
    click.option(
        "-o", "--output", type=PATH, required=True, metavar="MODEL.npz", help="The file to write."
    ),
    click.option(
        "--from",
        "base",
        type=PATH,
        metavar="MODEL",
        help="Teach this model, or `bundled`. With the same -o, teaching adds up.",
    ),
    *options.training,
)
@section("Input", options.labels, *options.reading)
@section("Options", options.jobs)
def train(output: Path, base: Path | None, recipe: str, seed: int, size: int, **values: Any) -> int:
    """Learn a model from each DATASET: a labels CSV, or a folder of labeled pictures.

    \b
    Examples:
      ccc train my-set -o mine.npz
      ccc train chart-shots --labels chart --from bundled -o mine.npz
      ccc train review.csv --from mine.npz -o mine.npz
      ccc train raws --labels as-shot --from bundled -o mine.npz
    """
    from ..training.recipes import Recipe
    from .labeled_run import LabeledRun
    from .training_run import teach_model, train_model

    if output.exists() and output.suffix.lower() != ".npz":
        raise click.UsageError(f"{output} exists, and only a .npz file is replaced.")
    if base and recipe != "tuned":
        raise click.UsageError("--from adapts with the tuned recipe only.")
    options.check_size(recipe)
    run, plan = LabeledRun(**values), Recipe(recipe, seed, size)
    if base:
        teach_model(run, plan, base, output)
    else:
        train_model(run, plan, output)
    return run.status
