"""Run `correct --review`: serve the page until the user is done."""

from pathlib import Path

from ..batch.batch import Batch
from ..batch.record import Record


def review_batch(batch: Batch, records: list[Record], model: Path | None) -> int:
    raise NotImplementedError
