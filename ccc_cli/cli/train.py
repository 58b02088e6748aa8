"""ccc train"""

from pathlib import Path
from typing import Any

import click

from . import options
from .messages import say
from .options import PATH, Command, section


@click.command(cls=Command, short_help="Learn a model from labeled photos, or adapt one.")
@options.datasets
@section(
    "Model",
    click.option(
        "-o", "--output", type=PATH, required=True, metavar="MODEL.npz", help="The file to write."
    ),
    click.option(
        "--from", "base", type=PATH, metavar="MODEL", help="Adapt this model, or `bundled`."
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
      ccc train cards.csv --from bundled -o mine.npz
      ccc train raws --labels as-shot --from bundled -o mine.npz
    """
    from ..base.errors import FileError
    from ..experiments.trials import adapt_if_better
    from ..files.models.model_file import load_model, model_path
    from ..outputs.models import save_model
    from ..training import recipes as training
    from .labeled_run import LabeledRun, warn_of_overlap

    if output.exists() and output.suffix.lower() != ".npz":
        raise click.UsageError(f"{output} exists, and only a .npz file is replaced.")
    if base and recipe != "tuned":
        raise click.UsageError("--from adapts with the tuned recipe only.")
    options.check_size(recipe)
    run, plan = LabeledRun(**values), training.Recipe(recipe, seed, size)
    start = load_model(base) if base else None
    if start and start.provenance.recipe != "tuned":
        raise FileError(model_path(base), "only a model of the tuned recipe can be adapted")
    shots = run.load(plan.reads, [output], base and model_path(base))
    if start:
        warn_of_overlap(start, shots)
        outcome = adapt_if_better(start, shots, seed, run.crew)
        model = outcome.model
        verdict = "adapted" if outcome.helps else "no gain, so the model is kept as it was"
        say(
            f"mean error {outcome.before:.2f}° before adapting and {outcome.after:.2f}° after, "
            f"by cross-validation: {verdict}"
        )
    else:
        say(f"training {recipe} on {len(shots)} pictures")
        model = training.train([shot.example for shot in shots], plan, run.crew.run)
    save_model(model, output)
    say(f"wrote {output}")
    return run.status
