"""What a RAW file's structure tells before it is decoded, and LibRaw does not."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError
from ..metadata.containers import cr3_structures
from ..metadata.directories import EXIF_POINTER, Directory, Structure
from .dng_tags import OPCODE_LISTS, DngTag

CUT_SHORT = "the file is cut short; copy it from the card again"
MONOCHROME = "a monochrome picture has no white balance"
UNDECODABLE = "its RAW data is damaged, or in a form that cannot be decoded"
_CONVERT = "convert it with Adobe DNG Converter"
_HIGH_EFFICIENCY = (
    f"Nikon's High Efficiency compression cannot be decoded; {_CONVERT}, "
    "or set the camera to lossless compression"
)
_GPR = f"GoPro's GPR compression (VC-5) cannot be decoded; {_CONVERT} or GoPro's gpr_tools"
_SONY_COMPRESSED = (
    f"Sony's newer compressed RAW (32766) cannot be decoded; {_CONVERT}, "
    "or set the camera to lossless compression"
)
_WIDTH, _HEIGHT, _COMPRESSION, _MAKE = 256, 257, 259, 271
_STRIP_OFFSETS, _STRIP_SIZES, _CHILDREN = 273, 279, 330
_MAKER_NOTE = 0x927C
_VC5, _SONY_32766, _NIKON_COMPRESSED = 9, 32766, 34713
_JPEG_XS_START = b"\xff\x10\xff\x50"
_MOST_CHILDREN = 16
_RW2_MAGIC = b"IIU\0"
_RW2_WIDTH, _RW2_HEIGHT, _RW2_FORMAT, _RW2_OFFSET = 0x02, 0x03, 0x2D, 0x118
_NIKON_MULTIPLE, _NIKON_MULTIPLE_GAINS = 0x00B0, 0x003B
_PENTAX_SETTINGS, _CANON_MULTIPLE = 0x0205, 0x4021


@dataclass(frozen=True, eq=False)
class RawStructure:
    is_dng: bool = False
    has_opcodes: bool = False
    is_phase_one: bool = False  # whose black and flat field LibRaw applies only as it develops
    excuse: str | None = None  # what to say if LibRaw cannot decode it
    is_small_nef: bool = False  # YCbCr, and so balanced
    is_multiple_exposure: bool = False  # merged in the camera, after its white balance
    merged_gains: Array | None = None  # (3,): that balance, where it is not the as-shot one


def inspect_container(path: Path) -> RawStructure:
    """Also refuses what LibRaw would decode to garbage without complaint."""
    with open(path, "rb") as stream:
        magic = stream.read(32)
        if magic[4:12] == b"ftypcrx ":
            notes = cr3_structures(stream).get(b"CMT3")
            return RawStructure(is_multiple_exposure=bool(notes and _canon_merged(notes.first())))
        structure = Structure(stream)
        first = structure.first()
        if magic.startswith(_RW2_MAGIC):
            _check_rw2(first, path.stat().st_size)
        children = first.numbers(_CHILDREN)[:_MOST_CHILDREN]
        pages = [first, *(Directory(structure, o) for o in children if isinstance(o, int))]
        compressions = {page.integer(_COMPRESSION) for page in pages}
        if DngTag.DNG_VERSION in first.entries:
            if _VC5 in compressions:
                raise CccError(_GPR)
            has_opcodes = any(tag in page.entries for page in pages for tag in OPCODE_LISTS)
            return RawStructure(is_dng=True, has_opcodes=has_opcodes)
        # LibRaw looks for this only in the bodies that it knows.
        if any(map(_is_high_efficiency, pages)):
            raise CccError(_HIGH_EFFICIENCY)
        is_merged, gains = _multiple_exposure(stream, first)
        return RawStructure(
            is_phase_one=b"IIII" in magic or b"MMMM" in magic,
            excuse=_SONY_COMPRESSED if _SONY_32766 in compressions else None,
            is_small_nef=any(map(_is_small_nef, pages)),
            is_multiple_exposure=is_merged,
            merged_gains=gains,
        )


def _check_rw2(first: Directory, size: int) -> None:
    # Up to format 7, sixteen bytes hold at most fourteen pixels.
    pixels = first.integer(_RW2_WIDTH) * first.integer(_RW2_HEIGHT)
    if first.integer(_RW2_FORMAT) <= 7 and first.integer(_RW2_OFFSET) + pixels * 1.12 > size:
        raise CccError(CUT_SHORT)


def _is_high_efficiency(page: Directory) -> bool:
    start = page.structure.read(page.integer(_STRIP_OFFSETS), len(_JPEG_XS_START))
    return page.integer(_COMPRESSION) == _NIKON_COMPRESSED and start == _JPEG_XS_START


def _is_small_nef(page: Directory) -> bool:
    is_three_bytes = page.integer(_STRIP_SIZES) == 3 * page.integer(_WIDTH) * page.integer(_HEIGHT)
    return page.integer(_COMPRESSION) == _NIKON_COMPRESSED and is_three_bytes


def _multiple_exposure(stream: BinaryIO, first: Directory) -> tuple[bool, Array | None]:
    """From the same fields of the maker notes as LibRaw, whose own flag rawpy does not expose."""
    structure = first.structure
    if (entry := first.child(EXIF_POINTER).entries.get(_MAKER_NOTE)) is None:
        return False, None
    header = structure.read(entry.position, 10)
    if header.startswith(b"Nikon\0\2"):
        return _nikon_merged(Structure(stream, entry.position + 10).first())
    if header.startswith((b"AOC\0", b"PENTAX \0")):
        # The older form counts offsets from the file's start, and the newer from its own.
        start, length = (0, 6) if header.startswith(b"AOC") else (entry.position, 10)
        notes = Structure(stream, start)
        notes.order = {b"II": "<", b"MM": ">"}.get(header[length - 2 : length], structure.order)
        settings = Directory(notes, entry.position + length - start).data(_PENTAX_SETTINGS)
        return 10 < len(settings) < 25 and bool(settings[10] & 1), None
    if first.data(_MAKE).startswith(b"Canon"):
        return _canon_merged(Directory(structure, entry.position)), None
    return False, None


def _words(notes: Directory, code: int) -> tuple[int, ...]:
    return struct.unpack(f"{notes.structure.order}2I", notes.data(code)[:8].ljust(8, b"\0"))


def _canon_merged(notes: Directory) -> bool:
    size, mode = _words(notes, _CANON_MULTIPLE)
    return size >= 8 and mode > 0


def _nikon_merged(notes: Directory) -> tuple[bool, Array | None]:
    _version, mode = _words(notes, _NIKON_MULTIPLE)
    parts = np.array(notes.numbers(_NIKON_MULTIPLE_GAINS))
    if mode != 1 or len(parts) != 8 or parts.min() <= 0:
        return mode == 1, None
    red, blue, green, _ = parts[::2] / parts[1::2]
    return True, np.array([red, green, blue]) / green
