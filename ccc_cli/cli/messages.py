"""Messages and progress, on stderr."""

import os
import re
import sys
from collections.abc import Iterable
from typing import TypeVar

from ..base.errors import FileError, cause_of

Item = TypeVar("Item")
_PIPE_CLOSED = 141  # what a shell reports for a command that SIGPIPE ended


def printable(text: str) -> str:
    """Keeps a line break or an escape in a file's name from acting on the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def emit(line: str, *, to_stderr: bool = False) -> None:
    """Print a line at once, above any progress bar."""
    stream = sys.stderr if to_stderr else sys.stdout
    try:
        if "tqdm" in sys.modules and stream.isatty():
            sys.modules["tqdm"].tqdm.write(line, file=stream)
        else:
            print(line, file=stream, flush=True)
    except OSError as error:
        # Or Python would try to flush it again on exit, and print that error too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(_PIPE_CLOSED)
        raise FileError("standard output", cause_of(error)) from error


def say(message: str) -> None:
    emit(f"ccc: {printable(message)}", to_stderr=True)


def progress(items: Iterable[Item], total: int, label: str) -> Iterable[Item]:
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, unit="", leave=False)


def no_progress(items: Iterable[Item], total: int, label: str) -> Iterable[Item]:
    return items
