"""Bring together a sidecar in another folder and the one beside its RAW.

The first is there to be copied over the second, so it must hold the edits made to either.
"""

import hashlib
from dataclasses import dataclass, replace

from ..base.errors import CccError
from .editor import Editor, Sidecar, without_balance
from .on_disk import StoredSidecar


@dataclass(frozen=True)
class Merged:
    sidecar: Sidecar
    base: list[str]  # for the new mark
    notes: tuple[str, ...] = ()
    needs_backup: bool = False  # edits in the file to be replaced gave way to newer ones


def merge(editor: Editor, own: StoredSidecar | None, beside: StoredSidecar | None) -> Merged:
    """`own` is the sidecar to be written again. It is this RAW's, or has no mark."""
    if beside is None:
        return _alone(editor, own)
    if own and not own.mark:
        return _without_mark(editor, own, beside)
    sidecar, theirs = editor.parse(beside.content), _digests(editor, beside.content)
    base = sorted(theirs.values())
    if not (own and own.mark):
        return Merged(sidecar, base)
    ours, is_newer = _digests(editor, own.content), own.modified > beside.modified
    edited, edited_beside = _changes(ours, theirs, set(own.mark.base))
    clashes = edited & edited_beside
    source = editor.parse(own.content)
    for part in sorted(edited if is_newer else edited - clashes):
        sidecar.take(part, source)
    note = f"{beside.path} has other edits to the same settings; used the newer ones"
    return Merged(sidecar, base, (note,) if clashes else (), bool(clashes) and not is_newer)


def lacks_edits(editor: Editor, own: StoredSidecar, beside: StoredSidecar) -> bool:
    ours, theirs = _digests(editor, own.content), _digests(editor, beside.content)
    return bool(_changes(ours, theirs, set(own.mark.base if own.mark else ()))[1])


def _digests(editor: Editor, content: bytes) -> dict[str, str]:
    """A short digest of each part of a sidecar, whatever its white balance."""
    parts = without_balance(editor, content).parts().items()
    return {
        name: hashlib.sha256(ascii((name, text)).encode()).hexdigest()[:10] for name, text in parts
    }


def _changes(
    ours: dict[str, str], theirs: dict[str, str], base: set[str]
) -> tuple[set[str], set[str]]:
    """Of the parts that differ, those that each side has changed, added or removed."""
    differing = {name for name in ours | theirs if ours.get(name) != theirs.get(name)}

    def changed(side: dict[str, str], other: dict[str, str]) -> set[str]:
        return {n for n in differing if (side[n] not in base if n in side else other[n] in base)}

    return changed(ours, theirs), changed(theirs, ours)


def _alone(editor: Editor, own: StoredSidecar | None) -> Merged:
    blank = sorted(_digests(editor, b"").values())
    if own is None:
        return Merged(editor.parse(b""), blank)
    if own.mark:
        return Merged(editor.parse(own.content), own.mark.base)
    has_edits = sorted(_digests(editor, own.content).values()) != blank
    note = f"{own.path} did not say which RAW it is for; its edits are kept"
    return Merged(editor.parse(own.content), blank, (note,) if has_edits else ())


def _without_mark(editor: Editor, own: StoredSidecar, beside: StoredSidecar) -> Merged:
    """Release 1.0 wrote it, or an editor saved it again: only content and dates can tell."""
    ours, theirs = (set(_digests(editor, each.content).values()) for each in (own, beside))
    blank = set(_digests(editor, b"").values())
    has_own_edits = bool(ours - theirs - blank)
    if not has_own_edits or own.modified <= beside.modified:
        return Merged(editor.parse(beside.content), sorted(theirs), needs_backup=has_own_edits)
    if theirs - ours - blank:
        raise CccError(
            f"{own.path} has other edits than {beside.path}, and may be another RAW's; "
            "copy it over that one, or move it away"
        )
    return replace(_alone(editor, own), base=sorted(theirs))
