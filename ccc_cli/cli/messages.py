"""Messages and progress, on stderr."""

import re
import sys
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def printable(text: str) -> str:
    """Keeps a line break or an escape in a file's name from acting on the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def emit(line: str, *, to_stderr: bool = False) -> None:
    """Print a line at once, above any progress bar."""
    stream = sys.stderr if to_stderr else sys.stdout
    if "tqdm" in sys.modules and stream.isatty():
        sys.modules["tqdm"].tqdm.write(line, file=stream)
    else:
        print(line, file=stream, flush=True)


def say(message: str) -> None:
    emit(f"ccc: {printable(message)}", to_stderr=True)


def progress(items: Iterable[Item], total: int, label: str) -> Iterable[Item]:
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, unit="", leave=False)
