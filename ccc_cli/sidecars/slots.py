"""Decide what to do about the file at a sidecar's name. An editor fixes that name."""

import os
from pathlib import Path

from ..base.errors import CccError
from ..outputs.slots import Finished, Opening, Slot
from . import Editor, belongs_to_another, inspect_sidecar

_SIDECAR_EXISTS = "a sidecar exists; --overwrite changes only its white balance"
_REPLACED = "its sidecar was made from another source; --overwrite changes only its white balance"
_BEHIND = "the sidecar beside the RAW has newer edits; --overwrite brings them over"


def sidecar_slot(editor: Editor, raw: Path, path: Path, overwrite: bool) -> Slot:
    """By what is there at this moment. Another RAW's sidecar is an error."""
    standing = inspect_sidecar(editor, raw, path)
    if standing.owner == "other":
        raise CccError(belongs_to_another(path))
    if not os.path.lexists(path):
        return Opening(path)
    if overwrite or (os.path.isfile(path) and not os.path.getsize(path)):
        return Opening(path, replaces=True, stamp=standing.latest)
    stamp = standing.latest if standing.stamp else None
    remark = None if stamp else _REPLACED if standing.replaced else _SIDECAR_EXISTS
    return Finished(path, stamp, _BEHIND if standing.behind else remark)
