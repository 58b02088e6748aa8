"""What LibRaw misreads or rawpy hides in Canon's files."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ...base.arrays import Array
from ..metadata.boxes import TO_SAMPLE_TABLES, boxes, nested_boxes
from ..metadata.directories import Directory, Structure
from ..metadata.maker_notes import MAKER_NOTE

_CUSTOM_FUNCTIONS, _COLOR_DATA, _LIGHTING, _MULTIPLE = 0x0099, 0x4001, 0x4018, 0x4021
_PRIORITY_IS_ON = (0x0203, 1, 1)  # a custom function's number, its length and its value
_RECORDS_WITH_NOTES = (7, 8, 9)
_MOST_RECORDS = 16


def _word(notes: Directory, code: int, index: int) -> int:
    """One of a value's 32-bit words, whatever type it claims, or 0."""
    return notes.structure.integer(notes.data(code)[4 * index :][:4])


def is_multiple_exposure(notes: Directory) -> bool:
    return _word(notes, _MULTIPLE, 0) >= 8 and _word(notes, _MULTIPLE, 1) > 0


def has_tone_priority(notes: Directory) -> bool:
    """Highlight Tone Priority, plain or enhanced. In older bodies it is a custom function."""
    functions = notes.numbers(_CUSTOM_FUNCTIONS)
    is_custom = any(functions[at : at + 3] == _PRIORITY_IS_ON for at in range(len(functions)))
    return is_custom or _word(notes, _LIGHTING, 3) in (1, 2)


def color_data(stream: BinaryIO) -> Array:
    """The 16-bit words that hold a CR3's levels, from its track of timed metadata."""
    for notes in _timed_notes(stream):
        if data := notes.data(_COLOR_DATA):
            return np.frombuffer(data, f"{notes.structure.order}u2", len(data) // 2).astype(int)
    return np.empty(0, int)


def stated_levels(data: Array, near: float, most: float) -> tuple[float, float] | None:
    """The black and white in `color_data`, given about what black is and what white is at most.

    Each generation moves them, but keeps their order: four blacks, a normal and a specular white.
    """
    if len(data) < 6:
        return None
    runs = np.lib.stride_tricks.sliding_window_view(data, 6)
    are_blacks = ((runs[:, :4] > 0) & (np.abs(runs[:, :4] - near) < 0.005 * most)).all(axis=1)
    are_whites = ((runs[:, 4:] > most / 2) & (runs[:, 4:] <= most)).all(axis=1)
    found = runs[are_blacks & are_whites]
    return (float(found[0, :4].mean()), float(found[0, 5])) if len(found) else None


def _timed_notes(stream: BinaryIO) -> Iterator[Directory]:
    file = Structure(stream)
    for span in nested_boxes(stream, *TO_SAMPLE_TABLES):
        table = {kind: start for kind, start, _ in boxes(stream, *span)}
        if b"co64" not in table or file.read(table.get(b"stsd", 0) + 12, 4) != b"CTMD":
            continue
        record = int.from_bytes(file.read(table[b"co64"] + 8, 8), "big")
        for _ in range(_MOST_RECORDS):
            size, kind = struct.unpack("<IH", file.read(record, 6).ljust(6, b"\0"))
            part = record + 12
            for _ in range(_MOST_RECORDS * (kind in _RECORDS_WITH_NOTES)):
                length, tag = struct.unpack("<II", file.read(part, 8).ljust(8, b"\0"))
                if tag == MAKER_NOTE and part < record + size:
                    yield file.inner(part + 8).first()
                part += max(length, 8)
            record += max(size, 12)
