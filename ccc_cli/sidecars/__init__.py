"""Hand a white balance to a RAW editor. One module for each, loaded by name."""

import contextlib
import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from ..base.arrays import Array
from ..base.errors import CccError
from ..files.origin import Origin
from ..outputs.fingerprint import source_fingerprint
from ..outputs.safe_write import whole_file
from ..outputs.single import keep_backup
from ..outputs.stamp import Stamp
from .editor import Editor
from .mark import Mark
from .merging import Merged, lacks_edits, merge
from .on_disk import Owner, StoredSidecar, as_it_exists, is_beside, owner_of, read_stored

__all__ = [
    "Editor",
    "Standing",
    "as_it_exists",
    "belongs_to_another",
    "editor_named",
    "inspect_sidecar",
    "write_sidecar",
]


@dataclass(frozen=True)
class Standing:
    """What the sidecar at a path is to a RAW."""

    owner: Owner
    stamp: str | None = None  # as given to `write_sidecar`, while its balance is unchanged
    behind: bool = False  # it lacks edits that the sidecar beside the RAW has
    replaced: bool = False  # it lies beside the RAW, but was made for other content of that name
    latest: Stamp | None = None  # what ccc last wrote there for this RAW, even if changed since


def editor_named(name: str) -> Editor:
    return cast(Editor, importlib.import_module(f"{__name__}.{name}"))


def belongs_to_another(path: Path) -> str:
    return f"{path} is the sidecar of another RAW of that name; use another -o"


def inspect_sidecar(editor: Editor, raw: Path, path: Path) -> Standing:
    """Whose sidecar `path` is. What cannot be read is unknown: writing it would say why."""
    try:
        own = read_stored(editor, path)
        mark = own.mark if own else None
        owner = owner_of(editor, raw, path, mark)
    except (CccError, OSError):
        return Standing("unknown")
    if own is None or owner == "other":
        return Standing(owner)
    behind = False
    with contextlib.suppress(CccError, OSError):
        beside = _beside(editor, raw, path)
        behind = beside is not None and lacks_edits(editor, own, beside)
    if owner == "this" and mark:
        is_as_written = editor.parse(own.content).balance() == mark.settings
        return Standing(owner, mark.stamp if is_as_written else None, behind, latest=mark.stamped)
    return Standing(owner, behind=behind, replaced=owner == "unknown" and mark is not None)


def write_sidecar(
    editor: Editor,
    raw: Path,
    path: Path,
    illuminant: Array,
    origin: Origin,
    overwrite: bool,
    stamp: Callable[[Sequence[str]], str] | None = None,
) -> list[str]:
    """Write or update the sidecar at `path`, and return notes for the record.

    `stamp` is given the notes that will hold for as long as the balance does, and returns the
    text to store.
    """
    balance = editor.balance_for(raw, illuminant, origin)
    own = read_stored(editor, path)
    if owner_of(editor, raw, path, own.mark if own else None) == "other":
        raise CccError(belongs_to_another(path))
    if is_beside(raw, path):
        merged = Merged(editor.parse(own.content if own else b""), [])
    else:
        merged = merge(editor, own, _beside(editor, raw, path))
    notes = [*balance.caveats, *merged.notes]
    sidecar, stamped = merged.sidecar, stamp(balance.caveats) if stamp else None
    sidecar.set_balance(balance.settings)
    mark = Mark(source_fingerprint(raw), dict(balance.settings), stamped, merged.base)
    sidecar.mark = mark.to_text()
    if own and overwrite and merged.needs_backup:
        notes.append(f"the earlier sidecar, with its own edits, is kept as {keep_backup(own.path)}")
    # One that has appeared since the reading above holds edits that this one lacks.
    with whole_file(path, overwrite=overwrite and own is not None, sync=own is not None) as stream:
        stream.write(sidecar.to_bytes())
    return notes


def _beside(editor: Editor, raw: Path, path: Path) -> StoredSidecar | None:
    """The RAW's own sidecar, if `path` is in another folder."""
    if is_beside(raw, path):
        return None
    home = as_it_exists(raw.with_name(editor.sidecar_name(raw)))
    stored = read_stored(editor, home)
    return None if stored is None or owner_of(editor, raw, home, stored.mark) == "other" else stored
