"""The outputs that a user names: a model, a page, a table of errors."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..base.errors import FileError
from .fingerprint import file_id


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    target = file_id(output)
    if os.path.isdir(output):
        raise FileError(output, "it is a folder; name a file")
    if target and any(file_id(path) == target for path in inputs):
        raise FileError(output, "it is one of the inputs, and those are never overwritten")
