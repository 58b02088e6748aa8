"""Run `correct --review`: serve the page until the user is done."""

import contextlib
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from ..batch.batch import Batch
from ..batch.record import Record
from ..review.launch import open_in_browser
from ..review.live import LiveReview
from ..review.server import serving
from .apply_command import review_commands
from .messages import emit, say

_FAILED, _INTERRUPTED = 1, 130


def review_batch(batch: Batch, records: list[Record], paths: list[Path], model: Path | None) -> int:
    """The exit status is 0 unless an edit was left unapplied."""
    if all(record.illuminant is None for record in records):
        say("there is no picture to review")
        return 0
    review, status = LiveReview(batch, records, review_commands(paths, model), say), _FAILED
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
        signal.signal(signal.SIGHUP, lambda number, _: sys.exit(128 + number))  # unwinds, to save
    with serving(review) as url:
        try:
            say(f"review the pictures at {url}")
            say("end with Done on that page, or with Ctrl-C here")
            open_in_browser(url)
            review.work_until_done()
        except KeyboardInterrupt:
            status = _INTERRUPTED
        finally:
            with _uninterrupted():
                if command := review.end():
                    emit(command, to_stderr=True)
    return status if command else 0


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """People press Ctrl-C twice."""
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
