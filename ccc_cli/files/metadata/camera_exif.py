"""Keep a camera's own EXIF in a JPEG, with its maker note and every tag that ccc does not know."""

import struct
from collections.abc import Callable, Mapping

import numpy as np

from .directories import EXIF_POINTER, first_directory
from .exif import ExifEditor, exif_block
from .geometry import Geometry
from .inherit import Inherited, has_old_stamp, passed_through
from .maker_notes import MAKER_NOTE
from .read import Metadata
from .segments import EXIF
from .tags import Value

Changes = dict[str, Value | None]

_OF_THE_OLD_CODING = ("TileWidth", "TileLength", "CompressedBitsPerPixel", "XMP", "IPTC")
_SIZES = (("ImageWidth", "ImageLength"), ("RelatedImageWidth", "RelatedImageLength"))


def marked_exif(block: bytes, metadata: Metadata) -> bytes:
    """For a picture that is copied. Where even ccc's name has no room, it stays as it is."""
    changes: Changes = {"HostComputer": None} if has_old_stamp(metadata) else {}
    edited = ExifEditor(block).edited(changes | passed_through(metadata))
    return edited if len(edited) <= EXIF.room else block.replace(b"ccc-stamp", b"old stamp")


def inherited_exif(
    block: bytes, metadata: Metadata, kept: Inherited, renewed: Callable[[bytes], bytes]
) -> bytes:
    """The block, saying what `kept` says. `renewed` takes the old thumbnail to the new one."""
    if len(block) < 4 * EXIF.room and (editor := ExifEditor(block)).is_sound:
        changes = _changes(editor, metadata, kept)
        for thumbnail in dict.fromkeys((renewed(editor.thumbnail), b"")):
            if len(edited := ExifEditor(block).edited(changes, thumbnail)) <= EXIF.room:
                return edited
    if MAKER_NOTE in first_directory(block).child(EXIF_POINTER).entries:
        kept.notes.append("its maker note is too long for a JPEG, and is left out")
    tags = kept.all_tags
    while len(block := exif_block(tags)) > EXIF.room:
        longest = max(tags, key=lambda name: len(exif_block({name: tags[name]})))
        del tags[longest]
        kept.notes.append(f"its {longest} is too long for a JPEG, and is left out")
    return block


def upright_exif(block: bytes) -> bytes:
    """For a further picture that was turned with the first."""
    editor = ExifEditor(block)
    if not editor.is_sound:
        return block
    changes: Changes = dict.fromkeys(("Orientation", "PixelXDimension", "PixelYDimension"))
    edited = editor.edited(changes, b"")
    return edited if len(edited) <= EXIF.room else b""


def _changes(editor: ExifEditor, metadata: Metadata, kept: Inherited) -> Changes:
    changes: Changes = {name: kept.required[name] for name in kept.required if not editor.has(name)}
    changes |= dict.fromkeys(metadata.tags.keys() - kept.all_tags.keys())
    changes |= {
        name: value for name, value in kept.tags.items() if metadata.tags.get(name) != value
    }
    geometry = kept.geometry
    height, width = geometry.shape[:2]
    stated: Changes = dict.fromkeys(_OF_THE_OLD_CODING)
    stated |= {"Orientation": (1,), "ThumbnailOrientation": (1,)}
    for across, down in _SIZES:
        stated |= {across: (width,), down: (height,)}
    if geometry.swaps_axes:
        stated |= dict.fromkeys(("ThumbnailWidth", "ThumbnailHeight"))
    if not geometry.is_unchanged:
        for name in ("SubjectArea", "SubjectLocation"):
            stated[name] = _turned_area(editor.numbers(name), geometry)
    return changes | {name: value for name, value in stated.items() if editor.has(name)}


def _turned_area(area: tuple[float, ...], geometry: Geometry) -> tuple[float, ...] | None:
    """A center in pixels, which a diameter or a width and a height may follow."""
    if not 2 <= len(area) <= 4 or not all(0 <= each <= 0xFFFF for each in area):
        return None
    size = np.array(geometry.shape[1::-1])
    stored = size[::-1] if geometry.swaps_axes else size
    center = (geometry.turn_fractions() @ (*(area[:2] / stored), 1))[:2]
    extent = area[:1:-1] if geometry.swaps_axes else area[2:]
    is_inside = center.min() >= 0 and center.max() <= 1
    return tuple(map(round, (*center * size, *extent))) if is_inside else None


def follow_previews(block: bytes, moves: Mapping[tuple[int, int], tuple[int, int]]) -> bytes:
    """Some maker notes point to a preview behind the picture, each dialect in its own tag.

    `moves` gives the new place and length for each old one, with places counted from the block's
    start. A length of 0 says that it is gone.
    """
    exif = first_directory(block).child(EXIF_POINTER)
    if not (note := exif.data(MAKER_NOTE)):
        return block
    start, size = exif.entries[MAKER_NOTE].position, len(note)
    for (old, old_length), (new, length) in moves.items():
        for base, number in ((b, struct.Struct(o + "I").pack) for b in (0, start) for o in "<>"):
            if old > len(block) and note.count(number(old - base)) == 1:
                note = note.replace(number(old - base), number(new - base if length else 0))
                if note.count(number(old_length)) == 1:
                    note = note.replace(number(old_length), number(length))
                break
    return block[:start] + note + block[start + size :]
