"""ccc info"""

import json
from pathlib import Path

import click

from . import options
from .messages import emit, printable
from .options import PATH, Command


@click.command(cls=Command, short_help="Describe a model and what it was trained on.")
@click.argument("model", required=False, envvar="CCC_MODEL", type=PATH)
@options.output_format
@options.report
def info(model: Path | None, output_format: str, report: Path | None) -> None:
    """Describe MODEL. Default: $CCC_MODEL, or the bundled one.

    \b
    Examples:
      ccc info
      ccc info mine.npz --report filters.html
    """
    from ..files.models.model_file import load_model, model_path
    from ..files.tables.delimited import csv_line
    from ..outputs.single import refuse_to_replace
    from ..report.model_facts import as_text, model_facts

    loaded = load_model(model)
    facts = model_facts(loaded, model_path(model))
    if report:
        from ..report.model_page import write_model_page
        from .replacing import spare_page

        refuse_to_replace(report, [model_path(model)])
        spare_page(report)
        write_model_page(report, loaded, as_text(facts))
    if output_format in ("json", "jsonl"):
        emit(json.dumps(facts, indent=2 if output_format == "json" else None))
    elif output_format == "csv":
        emit(csv_line(facts))
        emit(csv_line(as_text(facts).values()))
    else:
        for name, text in as_text(facts).items():
            emit(f"{name:16}{printable(text)}")
