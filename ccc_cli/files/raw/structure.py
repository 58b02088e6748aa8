"""What a RAW file's structure tells before it is decoded, and LibRaw does not."""

import math
import struct
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError
from ...base.sampling import Shape
from ..metadata.containers import cr3_structures
from ..metadata.directories import EXIF_POINTER, Directory, Structure
from ..metadata.maker_notes import maker_directory
from . import canon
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
_VC5, _SONY_32766, _NIKON_COMPRESSED = 9, 32766, 34713
_JPEG_XS_START = b"\xff\x10\xff\x50"
_MOST_CHILDREN = 16
_RW2_MAGIC = b"IIU\0"
_RW2_WIDTH, _RW2_HEIGHT, _RW2_FORMAT, _RW2_OFFSET = 0x02, 0x03, 0x2D, 0x118
_NIKON_MULTIPLE, _NIKON_MULTIPLE_GAINS = 0x00B0, 0x003B
_PENTAX_SETTINGS = 0x0205
_SONY_CROP_CORNER = 0x74C7
_OLYMPUS_PROCESSING, _OLYMPUS_ASPECT = 0x2040, 0x1112
_OLYMPUS_ASPECTS = {2: 3 / 2, 3: 16 / 9, 4: 1.0, 5: 5 / 4, 6: 7 / 6, 7: 6 / 5, 8: 7 / 5, 9: 3 / 4}
_RAF_RECORDS_POINTER, _MOST_RAF_RECORDS = 92, 255
_RAF_CROP_SIZE, _RAF_ASPECT, _RAF_EXPOSURE = 0x0111, 0x0115, 0x9650


@dataclass(frozen=True, eq=False)
class RawStructure:
    is_dng: bool = False
    has_opcodes: bool = False
    is_phase_one: bool = False  # whose black and flat field LibRaw applies only as it develops
    excuse: str | None = None  # what to say if LibRaw cannot decode it
    is_small_nef: bool = False  # YCbCr, and so balanced
    is_multiple_exposure: bool = False  # merged in the camera, after its white balance
    merged_gains: Array | None = None  # (3,): that balance, where it is not the as-shot one
    stops_dark: float = 0.0  # by which the camera underexposed, to keep highlights
    aspect: float | None = None  # width over height as framed, where LibRaw's crop lacks it
    crop_size: Shape = (0, 0)  # where it is known apart from LibRaw
    lacks_crop_corner: bool = False  # so that the crop is centered
    canon_color_data: Array = field(default_factory=lambda: np.empty(0, int))


def inspect_container(path: Path) -> RawStructure:
    """Also refuses what LibRaw would decode to garbage without complaint."""
    with open(path, "rb") as stream:
        magic = stream.read(32)
        if magic[4:12] == b"ftypcrx ":
            notes = cr3_structures(stream).get(b"CMT3")
            found = _canon(notes.first()) if notes else RawStructure()
            return replace(found, canon_color_data=canon.color_data(stream))
        if magic.startswith(b"FUJIFILM"):
            return _fujifilm(Structure(stream))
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
        corners = (DngTag.CROP_ORIGIN, _SONY_CROP_CORNER)
        has_corner = any(tag in page.entries for page in pages for tag in corners)
        return replace(
            _from_maker_note(first),
            is_phase_one=b"IIII" in magic or b"MMMM" in magic,
            excuse=_SONY_COMPRESSED if _SONY_32766 in compressions else None,
            is_small_nef=any(map(_is_small_nef, pages)),
            lacks_crop_corner=first.data(_MAKE).startswith(b"SONY") and not has_corner,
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


def _from_maker_note(first: Directory) -> RawStructure:
    """The same fields as LibRaw reads, whose findings rawpy does not expose."""
    dialect, notes = maker_directory(first.child(EXIF_POINTER), first.data(_MAKE).decode("latin-1"))
    readers = {"canon": _canon, "nikon": _nikon, "olympus": _olympus, "pentax": _pentax}
    return readers[dialect](notes) if dialect in readers else RawStructure()


def _canon(notes: Directory) -> RawStructure:
    return RawStructure(
        is_multiple_exposure=canon.is_multiple_exposure(notes),
        stops_dark=1.0 if canon.has_tone_priority(notes) else 0.0,
    )


def _nikon(notes: Directory) -> RawStructure:
    mode = notes.structure.integer(notes.data(_NIKON_MULTIPLE)[4:8])  # after its version
    parts = np.array(notes.numbers(_NIKON_MULTIPLE_GAINS))
    if mode != 1 or len(parts) != 8 or parts.min() <= 0:
        return RawStructure(is_multiple_exposure=mode == 1)
    red, blue, green, _ = parts[::2] / parts[1::2]
    return RawStructure(
        is_multiple_exposure=True, merged_gains=np.array([red, green, blue]) / green
    )


def _pentax(notes: Directory) -> RawStructure:
    settings = notes.data(_PENTAX_SETTINGS)
    return RawStructure(is_multiple_exposure=10 < len(settings) < 25 and bool(settings[10] & 1))


def _olympus(notes: Directory) -> RawStructure:
    if (entry := notes.entries.get(_OLYMPUS_PROCESSING)) is None:
        return RawStructure()
    processing = notes.child(_OLYMPUS_PROCESSING)
    if entry.size > 4:  # it is the directory itself, and no pointer
        processing = Directory(notes.structure, entry.position - notes.structure.start)
    # Either of two codes may be that of the whole sensor, 1.
    code = max(processing.data(_OLYMPUS_ASPECT), default=1)
    return RawStructure(aspect=_OLYMPUS_ASPECTS.get(code))


def _fujifilm(file: Structure) -> RawStructure:
    """A RAF has a list of big-endian records. Those in use here are two 16-bit numbers."""
    position = int.from_bytes(file.read(_RAF_RECORDS_POINTER, 4), "big") + 4
    pairs = {}
    for _ in range(min(int.from_bytes(file.read(position - 4, 4), "big"), _MOST_RAF_RECORDS)):
        code, size, *pair = struct.unpack(">2H2h", file.read(position, 8).ljust(8, b"\0"))
        pairs[code], position = pair, position + 4 + size
    height, width = pairs.get(_RAF_CROP_SIZE, (0, 0))
    high, wide = pairs.get(_RAF_ASPECT, (0, 0))
    bias, per = pairs.get(_RAF_EXPOSURE, (0, 0))
    # DR100 states a fraction of a stop: the headroom that every camera leaves.
    stops = math.floor(0.05 - bias / per) if per > 0 else 0
    return RawStructure(
        stops_dark=float(stops) if 0 < stops <= 5 else 0.0,
        aspect=wide / high if 0 < high < 4 * wide < 16 * high else None,
        crop_size=(height, width),
    )
