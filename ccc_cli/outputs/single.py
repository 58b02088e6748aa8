"""The outputs that a user names: a model, a page, a table of errors."""

import itertools
import os
from collections.abc import Iterable
from pathlib import Path

from ..base.errors import FileError
from .fingerprint import file_id
from .safe_write import whole_file


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    target = file_id(output)
    if os.path.isdir(output):
        raise FileError(output, "it is a folder; name a file")
    if target and any(file_id(path) == target for path in inputs):
        raise FileError(output, "it is one of the inputs, and those are never overwritten")


def keep_backup(path: Path) -> Path:
    """Copy a file that is about to be replaced to NAME.N.bak, unless one of those holds it."""
    content = path.read_bytes()
    for number in itertools.count(1):
        backup = path.with_name(f"{path.name}.{number}.bak")
        if not os.path.lexists(backup):
            with whole_file(backup, overwrite=False) as stream:
                stream.write(content)
            break
        if backup.is_file() and backup.read_bytes() == content:
            break
    return backup
