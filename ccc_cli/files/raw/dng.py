"""Read a DNG: tifffile decodes it, in half of LibRaw's time and in forms that LibRaw lacks."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import tifffile

from ...base.arrays import Array
from ...base.errors import CccError
from ...base.sampling import Shape
from ..metadata.directories import Directory, Structure, refuse_loop
from ..metadata.read import Metadata
from ..origin import Origin
from ..photo import ReadOptions, check_size
from .bad_sites import mend
from .black_level import true_black
from .dng_codecs import at_stated_depth, decode
from .dng_color import dng_origin
from .dng_gain_table import read_gain_table
from .dng_levels import DngCorrections, read_levels
from .dng_tags import LINEAR_RAW, MOSAIC, OPCODE_LISTS, DngTag, DngTags
from .frame import Frame
from .opcodes import OpcodeList, Stage, read_opcodes
from .structure import CUT_SHORT, MONOCHROME

_LARGEST_PATTERN = 8
_WIDEST_PIXEL = 4.0


def read_dng(path: Path, metadata: Metadata, options: ReadOptions) -> tuple[Frame, Origin] | None:
    """None for what is left to LibRaw: four colors, staggered mosaics, and broken structure."""
    refuse_loop(path)
    with open(path, "rb") as stream:
        try:
            tiff = tifffile.TiffFile(stream)
            page = _main_page(tiff)
            height, width = int(page.imagelength), int(page.imagewidth)
            end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True)))
        except Exception:  # tifffile has no one error for a layout that it cannot follow
            return None
        structure = Structure(stream)
        own = Directory(structure, page.offset)
        # Levels belong in the picture's own directory and colors in the first, but writers vary.
        tags, shared = DngTags(own, structure.first()), DngTags(structure.first(), own)
        check_size(height, width)
        if end > tiff.filehandle.size:
            raise CccError(CUT_SHORT)
        if page.photometric == LINEAR_RAW and page.samplesperpixel == 1:
            raise CccError(MONOCHROME)
        pattern = _pattern(tags) if page.photometric == MOSAIC else None
        is_known = page.samplesperpixel == (3 if pattern is None else 1)
        stored = decode(page) if is_known else None
        if stored is None:
            return None
        default_white = 1.0 if stored.dtype.kind == "f" else 2.0**page.bitspersample - 1
        stored = at_stated_depth(stored, page, _highest_code(tags, default_white))
        stored = _deinterleaved(stored, tags)
        orientation = int(shared.number(DngTag.ORIENTATION, 1))
        orientation = orientation if 1 <= orientation <= 8 else 1
        areas = _Areas.of(stored, tags)
        frame, notes = _frame(areas, pattern, tags, default_white, options)
        origin = dng_origin(shared, metadata, stored.shape)
        try:
            crop = areas.crop, frame.counts.shape[:2]
            table = read_gain_table(tags, areas.active.shape[:2], crop, orientation)
        except ValueError:
            table, notes = None, [*notes, "its ProfileGainTableMap is damaged, and not applied"]
    notes = [*origin.notes, *dict.fromkeys(notes)]
    origin = replace(origin, notes=tuple(notes), gain_table=table)
    return replace(frame, orientation=orientation), origin


@dataclass(frozen=True, eq=False)
class _Areas:
    """Three views of the values, each inside the one before."""

    stored: Array
    active: Array
    cropped: Array
    margin: Shape  # the active area's corner in the stored one
    crop: Shape  # the crop's corner in the active area

    @classmethod
    def of(cls, stored: Array, tags: DngTags) -> "_Areas":
        area = tags.shaped(DngTag.ACTIVE_AREA, (0, 0, *stored.shape[:2]))
        active, margin = _cut(stored, area[:2], area[2:] - area[:2])
        # Unlike an area, these two state the horizontal first.
        size = tags.shaped(DngTag.CROP_SIZE, active.shape[1::-1])[::-1]
        cropped, crop = _cut(active, tags.shaped(DngTag.CROP_ORIGIN, (0, 0))[::-1], size)
        return cls(stored, active, cropped, margin, crop)


def _highest_code(tags: DngTags, default_white: float) -> float:
    """The stored value that the file's levels expect for white."""
    whites, table = tags.numbers(DngTag.WHITE_LEVEL), tags.numbers(DngTag.LINEARIZATION_TABLE)
    return len(table) - 1 if len(table) else whites.max() if len(whites) else default_white


def _main_page(tiff: tifffile.TiffFile) -> tifffile.TiffPage:
    """The sensor's data, and no preview, mask, depth map or enhanced copy."""
    first = tiff.pages.first
    for candidates in ((first, *(first.pages or ())), tiff.pages):
        pages = [page.aspage() for page in candidates]
        main = [p for p in pages if p.photometric in (MOSAIC, LINEAR_RAW) and not p.subfiletype]
        if main:
            return max(main, key=lambda page: page.imagewidth * page.imagelength)
    raise LookupError("no picture")


def _pattern(tags: DngTags) -> Array | None:
    """The mosaic's least square cell, if it is of red, green and blue on a plain grid."""
    high, wide = tags.shaped(DngTag.CFA_SHAPE, (2, 2)).clip(1, _LARGEST_PATTERN).astype(int)
    cell = tags.shaped(DngTag.CFA_PATTERN, np.zeros((high, wide))).astype(int)
    planes = tags.numbers(DngTag.CFA_PLANE_COLOR).tolist() or [0, 1, 2]
    if planes != sorted(planes) == [0, 1, 2]:  # LibRaw would swap its colors
        raise CccError("its color planes are not in the order red, green, blue")
    if planes != [0, 1, 2] or set(cell.flat) != {0, 1, 2} or tags.number(DngTag.CFA_LAYOUT, 1) != 1:
        return None
    if (side := math.lcm(high, wide)) > _LARGEST_PATTERN:
        return None
    square = np.tile(cell, (side // high, side // wide))
    is_bayer = side % 2 == 0 and np.array_equal(square, np.tile(square[:2, :2], (side // 2,) * 2))
    return square[:2, :2] if is_bayer else square


def _deinterleaved(stored: Array, tags: DngTags) -> Array:
    """Lossy codecs get each site of the mosaic as a block of its own; put the lines back."""
    for axis, tag in enumerate((DngTag.ROW_INTERLEAVE, DngTag.COLUMN_INTERLEAVE)):
        factor, length = int(tags.number(tag, 1)), stored.shape[axis]
        if 1 < factor < length:
            stored_lines = np.argsort(np.arange(length) % factor, kind="stable")
            stored = stored.take(np.argsort(stored_lines), axis)
    return stored


def _frame(
    areas: _Areas, pattern: Array | None, tags: DngTags, default_white: float, options: ReadOptions
) -> tuple[Frame, list[str]]:
    stored, active, counts, crop = areas.stored, areas.active, areas.cropped, areas.crop
    across, down = tags.shaped(DngTag.DEFAULT_SCALE, (1, 1))
    is_sound = down > 0 and 1 / _WIDEST_PIXEL <= across / down <= _WIDEST_PIXEL
    aspect = float(across / down) if is_sound else 1.0

    on_stored = Stage(stored.shape[:2], stored.dtype.kind != "f", aspect)
    stages = (on_stored, *[Stage(active.shape[:2], False, aspect)] * 2)
    lists = list(map(read_opcodes, map(tags.data, OPCODE_LISTS), stages))
    period, planes = (1, 3) if pattern is None else (len(pattern), 1)
    if pattern is not None:
        _mend_bad_sites(stored, lists[0], period)
        pattern = np.roll(pattern, (-crop[0], -crop[1]), axis=(0, 1))

    levels = read_levels(tags, active.shape[:2], planes, default_white, options)
    opcodes = [found.opcodes for found in lists]
    notes = [note for found in lists for note in found.notes]
    if levels.fit_sites(period) and not any(opcodes):
        rows, columns = (np.arange(period) + start for start in crop)
        cells = [levels.black_at(rows, columns, plane) for plane in range(planes)]
        black = np.ravel([np.broadcast_to(cell, (period, period)) for cell in cells])
        frame = Frame(counts, pattern, black.astype(np.float64), float(levels.white[0]))
        corner = areas.margin[0] + crop[0], areas.margin[1] + crop[1]
        # A DNG states its own levels, and only what lies outside its active area can be masked.
        is_checked = options.black_level is None and active.size < stored.size and not frame.is_deep
        if is_checked and (found := true_black(frame, stored, corner, is_doubtful=False)):
            frame, notes = replace(frame, black=np.full(len(black), found[0])), [*notes, found[1]]
    else:
        corrections = DngCorrections(levels, opcodes, areas.margin, crop)
        frame = Frame(counts, pattern, np.zeros(period**2 * planes), 1.0, corrections=corrections)
    return replace(frame, pixel_aspect=aspect), notes


def _cut(values: Array, corner: Array, size: Array) -> tuple[Array, tuple[int, int]]:
    """The part that a box covers, and its corner. A box that covers nothing is ignored."""
    (top, left), (high, wide) = (
        np.floor(p + 0.5).clip(0, 2**31).astype(int) for p in (corner, size)
    )
    part = values[top : top + high, left : left + wide]
    return (part, (int(top), int(left))) if part.size else (values, (0, 0))


def _mend_bad_sites(stored: Array, found: OpcodeList, period: int) -> None:
    if found.bad_values or found.bad_boxes:
        is_bad = np.zeros(stored.shape, bool)
        for value in found.bad_values:
            is_bad |= stored == value
        for top, left, bottom, right in found.bad_boxes:
            is_bad[top:bottom, left:right] = True
        mend(stored, is_bad, period)
