"""Find sidecars on disk, and tell whose they are."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..base.errors import CccError, cause_of
from ..files.kinds import RAW_SUFFIXES
from ..outputs.fingerprint import Identity
from .editor import Editor, without_balance
from .mark import Mark

Owner = Literal["this", "other", "unknown"]
_MAX_BYTES = 64 * 2**20


@dataclass(frozen=True)
class StoredSidecar:
    """A sidecar that exists, and can be edited without loss."""

    path: Path
    content: bytes
    modified: int
    mark: Mark | None


def read_stored(editor: Editor, path: Path) -> StoredSidecar | None:
    if not os.path.lexists(path):
        return None
    try:
        if not (path.is_file() and path.stat().st_size <= _MAX_BYTES):
            raise ValueError("it is not a file of a sidecar's size")
        content = path.read_bytes()
        sidecar = without_balance(editor, content)  # to meet any fault here
        return StoredSidecar(path, content, path.stat().st_mtime_ns, Mark.from_text(sidecar.mark))
    except (OSError, ValueError) as error:
        raise CccError(f"{path} cannot be parsed and is left alone: {cause_of(error)}") from error


def as_it_exists(sidecar: Path) -> Path:
    """The path with its extension in capitals, if that is how the file is named."""
    upper = sidecar.with_suffix(sidecar.suffix.upper())
    return upper if os.path.lexists(upper) and not os.path.lexists(sidecar) else sidecar


def is_beside(raw: Path, path: Path) -> bool:
    try:
        return os.path.realpath(raw.parent) == os.path.realpath(path.parent) or (
            # Some drives give every file the inode 0.
            raw.parent.samefile(path.parent) and raw.parent.stat().st_ino != 0
        )
    except OSError:
        return False


def owner_of(editor: Editor, raw: Path, path: Path, mark: Mark | None) -> Owner:
    """Whose the sidecar at `path` is, or would be to the editor."""
    source, beside = Identity(raw), is_beside(raw, path)
    rivals = [
        each
        for each in map(Identity, _claimants(editor, raw, path))
        # A DNG may hold the very data of the RAW that it was converted from.
        if each.file != source.file
        and (each.path.suffix != raw.suffix or each.picture != source.picture)
    ]
    if rivals and not beside:
        return "other"
    if mark and any(mark.source == each.file for each in rivals):
        return "other"
    if mark and mark.is_of(source):
        return "this"
    # Beside a RAW, a mark may be out of date: the file may have been replaced.
    if mark and (not beside or any(map(mark.is_of, rivals))):
        return "other"
    # Lightroom names the sidecars of a.dng and a.nef alike, and reads only the second.
    is_ignored = rivals and raw.suffix.lower() == ".dng" and os.path.lexists(path)
    return "other" if is_ignored else "unknown"


def _claimants(editor: Editor, raw: Path, path: Path) -> list[Path]:
    """The RAWs in the sidecar's folder that the editor would give it to."""
    name = editor.sidecar_name(raw)
    suffixes = {raw.suffix, *RAW_SUFFIXES, *(suffix.upper() for suffix in RAW_SUFFIXES)}
    candidates = (path.with_name(raw.stem + suffix) for suffix in sorted(suffixes))
    return [each for each in candidates if editor.sidecar_name(each) == name and each.is_file()]
