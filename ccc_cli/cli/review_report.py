"""Write the stand-alone review page of `--report`."""

from collections.abc import Sequence
from pathlib import Path

import click

from ..batch.batch import Batch
from ..batch.record import Record
from ..review.write import write_review_page
from .apply_command import review_commands


def write_report(
    page: Path, records: Sequence[Record], paths: Sequence[Path], batch: Batch
) -> None:
    commands = review_commands(paths, click.get_current_context().params["model"])
    write_review_page(page, records, commands, is_series=batch.lights.series is not None)
