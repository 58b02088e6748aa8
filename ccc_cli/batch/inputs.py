"""Turn the paths that a user gave into a list of pictures."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.errors import cause_of
from ..files.kinds import (
    HEIC_SUFFIXES,
    JPEG_SUFFIXES,
    PICTURE_SUFFIXES,
    RAW_SUFFIXES,
    UNREAD_FORMATS,
    unread_advice,
)
from ..files.tables.text import name_key
from ..outputs.fingerprint import FileId, file_id
from ..outputs.naming import tagged_stem
from ..outputs.occupant import Occupant, State, occupant_of

LOSSY_SUFFIXES = JPEG_SUFFIXES | HEIC_SUFFIXES
_WRITTEN_SUFFIXES = (".tif", ".png", ".jpg", ".dng")
# Recycle bins, snapshots and thumbnails, as a NAS, Windows or an archiver names them.
_SYSTEM_FOLDERS = {
    *("@eadir", "#recycle", "#snapshot", "@recycle", "@recently-snapshot", "$recycle.bin"),
    *("recycler", "system volume information", "network trash folder", "lost+found", "__macosx"),
}
_LIGHTROOM_PREVIEWS = ".lrdata"


@dataclass(frozen=True, slots=True)
class Input:
    path: Path
    below: Path = Path()  # its folder, relative to the folder that was given
    failure: str | None = None
    skip: str | None = None
    is_stray: bool = False  # a JPEG or HEIC that was found among RAWs or TIFFs


@dataclass(frozen=True)
class Inputs:
    inputs: list[Input]
    own_outputs: int  # pictures in the folders that ccc wrote, and passed over


def find_inputs(paths: Iterable[Path], recursive: bool, output: Path | None = None) -> Inputs:
    """The named files, and each folder's pictures by name. `output` is not walked into."""
    inputs: list[Input] = []
    own_outputs, output_id = 0, file_id(output) if output else None
    for path in paths:
        if not os.path.isdir(path):
            inputs.append(Input(path))
            continue
        everything = list(_walk(path, Path(), recursive, {output_id}))
        is_in_place = file_id(path) == output_id
        pictures = _without_own_outputs(everything, is_in_place)
        # Whoever names a folder of nothing but results means those results.
        if not is_in_place and all(each.skip or each.failure for each in pictures):
            pictures = everything
        own_outputs += len(everything) - len(pictures)
        hint = "" if recursive else " (-r looks in its subfolders too)"
        inputs += pictures or [Input(path, failure=f"no photos to balance here{hint}")]
    if all(each.is_stray or each.skip or each.failure for each in inputs):
        inputs = [replace(each, is_stray=False) for each in inputs]
    return Inputs(inputs, own_outputs)


def _walk(root: Path, below: Path, recursive: bool, seen: set[FileId | None]) -> Iterator[Input]:
    folder = root / below
    seen.add(file_id(folder))
    try:
        # Hidden names include the `._` files that macOS leaves on memory cards.
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        yield Input(folder, failure=cause_of(error))
        return
    raws = {name_key(path.stem) for path in paths if path.suffix.lower() in RAW_SUFFIXES}
    for path in paths:
        suffix = path.suffix.lower()
        if os.path.isdir(path):
            if recursive and _is_worth_entering(path, root) and file_id(path) not in seen:
                yield from _walk(root, below / path.name, recursive, seen)
        elif suffix in LOSSY_SUFFIXES:
            if name_key(path.stem) not in raws:
                yield Input(path, below, is_stray=True)
        elif suffix in PICTURE_SUFFIXES:
            yield Input(path, below)
        elif suffix in UNREAD_FORMATS:
            yield Input(path, below, skip=unread_advice(UNREAD_FORMATS[suffix]))


def _is_worth_entering(folder: Path, root: Path) -> bool:
    if folder.name.lower() in _SYSTEM_FOLDERS or folder.suffix == _LIGHTROOM_PREVIEWS:
        return False
    if not folder.is_symlink():
        return True
    # A link into the tree itself is left for the real folder to cover.
    target, root = folder.resolve(), root.resolve()
    return not (target.is_relative_to(root) or root.is_relative_to(target))


def _without_own_outputs(inputs: list[Input], is_in_place: bool) -> list[Input]:
    """Cut ones too. Among its sources, an empty file with an output's name is taken for one."""
    occupants = {
        each: occupant_of(each.path) for each in inputs if each.path.suffix in _WRITTEN_SUFFIXES
    }
    nameless = Occupant(State.BROKEN)
    sources = [each.path for each in inputs if occupants.get(each) != nameless]
    families = {
        name_key(str(source.with_name(stem)))
        for source in (sources if is_in_place else ())
        for stem in (source.stem, tagged_stem(source))
    }

    def is_output(each: Input) -> bool:
        occupant = occupants.get(each)
        if occupant == nameless:
            return name_key(str(each.path.with_suffix(""))) in families
        return occupant is not None and occupant.state is not State.FOREIGN

    return [each for each in inputs if not is_output(each)]
