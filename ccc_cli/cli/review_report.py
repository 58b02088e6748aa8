"""Write the stand-alone review page of `--report`."""

from collections.abc import Sequence
from pathlib import Path

from ..batch.batch import Batch
from ..batch.record import Record
from ..review.write import write_review_page
from .apply_command import apply_command


def write_report(
    page: Path, records: Sequence[Record], paths: Sequence[Path], batch: Batch
) -> None:
    write_review_page(
        page, records, apply_command(paths), is_series=batch.lights.series is not None
    )
