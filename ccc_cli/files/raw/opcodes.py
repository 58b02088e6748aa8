"""A DNG's opcode lists (chapter 7 of its specification), which are big-endian in any file.

An opcode is evaluated at whichever rows and columns it is given, so the sparse samples of an
estimate and the whole picture go through the same code.
"""

import struct
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...base.arrays import Array, Mask
from ...base.sampling import Shape

_VIGNETTE, _BAD_VALUE, _BAD_LIST, _TABLE, _POLYNOMIAL, _GAIN_MAP = 3, 4, 5, 7, 8, 9
_ROW_DELTAS, _COLUMN_DELTAS, _ROW_SCALES, _COLUMN_SCALES = 10, 11, 12, 13
_NAMES = {
    1: "WarpRectilinear (lens distortion)",
    2: "WarpFisheye (lens distortion)",
    _VIGNETTE: "FixVignetteRadial",
    _BAD_VALUE: "FixBadPixelsConstant",
    _BAD_LIST: "FixBadPixelsList",
    6: "TrimBounds",
    _TABLE: "MapTable",
    _POLYNOMIAL: "MapPolynomial",
    _GAIN_MAP: "GainMap",
    _ROW_DELTAS: "DeltaPerRow",
    _COLUMN_DELTAS: "DeltaPerColumn",
    _ROW_SCALES: "ScalePerRow",
    _COLUMN_SCALES: "ScalePerColumn",
    14: "WarpRectilinear2 (lens distortion)",
}
_OPTIONAL = 1
_LARGEST_CODE = 65535
_MOST_GAIN = 1000.0
_MOST_OPCODES = 256

# From values (rows, columns), their rows and columns, and their plane, to new values.
Change = Callable[[Array, Array, Array, int], Array]


@dataclass(frozen=True)
class Stage:
    """The picture that one of the lists works on."""

    shape: Shape
    holds_codes: bool = False  # stored integers, where the others have white at 1
    pixel_aspect: float = 1.0


@dataclass(frozen=True)
class Opcode:
    rows: range
    columns: range
    planes: range
    change: Change
    is_shading: bool

    def apply(self, values: Array, rows: Array, columns: Array, plane: int) -> Array:
        """Change float32 values (rows, columns) where they lie in the area, maybe in place."""
        down, across = _within(rows, self.rows), _within(columns, self.columns)
        if plane not in self.planes or not (down.any() and across.any()):
            return values
        if down.all() and across.all():
            return self.change(values, rows, columns, plane)
        area = np.ix_(down, across)
        values[area] = self.change(values[area], rows[down], columns[across], plane)
        return values


@dataclass
class OpcodeList:
    opcodes: list[Opcode] = field(default_factory=list)
    bad_values: list[int] = field(default_factory=list)  # counts that mark a site as bad
    bad_boxes: list[list[int]] = field(default_factory=list)  # top, left, bottom, right
    notes: list[str] = field(default_factory=list)


def read_opcodes(data: bytes, stage: Stage) -> OpcodeList:
    found, position = OpcodeList(), 4
    for index in range(int.from_bytes(data[:4], "big")):
        header = data[position : position + 16]
        if len(header) < 16 or index == _MOST_OPCODES:
            found.notes.append("a list of its DNG opcodes is damaged, and the rest is not applied")
            break
        kind, _version, flags, size = struct.unpack(">4I", header)
        body, position = data[position + 16 : position + 16 + size], position + 16 + size
        name = _NAMES.get(kind, f"number {kind}")
        try:
            if not _add(found, kind, body, stage) and not flags & _OPTIONAL:
                found.notes.append(f"its required DNG opcode {name} is not applied")
        except (ValueError, struct.error):
            found.notes.append(f"its DNG opcode {name} is damaged, and not applied")
    return found


def _add(found: OpcodeList, kind: int, body: bytes, stage: Stage) -> bool:
    """Whether the opcode is one that is applied."""
    height, width = stage.shape
    if kind == _BAD_VALUE and stage.holds_codes:
        found.bad_values.append(struct.unpack_from(">I", body)[0])
    elif kind == _BAD_LIST and stage.holds_codes:
        _phase, point_count, box_count = struct.unpack_from(">3I", body)
        points = _array(body, 12, ">u4", 2 * point_count).reshape(-1, 2)
        boxes = _array(body, 12 + 8 * point_count, ">u4", 4 * box_count).reshape(-1, 4)
        found.bad_boxes += np.hstack([points, points + 1]).tolist() + boxes.tolist()
    elif kind == _VIGNETTE:
        change = _vignette(_array(body, 0, ">f8", 7), stage)
        found.opcodes.append(Opcode(range(height), range(width), range(4), change, True))
    elif _TABLE <= kind <= _COLUMN_SCALES:
        top, left, bottom, right, plane, planes, *pitch = struct.unpack_from(">4i4I", body)
        if bottom <= top or right <= left:  # an empty area stands for the whole picture
            top, left, bottom, right = 0, 0, height, width
        rows, columns = range(top, bottom, pitch[0]), range(left, right, pitch[1])
        change = _area_change(kind, body[32:], rows, columns, stage)
        is_shading = kind in (_GAIN_MAP, _ROW_SCALES, _COLUMN_SCALES)
        found.opcodes.append(
            Opcode(rows, columns, range(plane, plane + planes), change, is_shading)
        )
    else:
        return False
    return True


def _area_change(kind: int, body: bytes, rows: range, columns: range, stage: Stage) -> Change:
    if kind == _GAIN_MAP:
        return _gain_map(body, stage.shape)
    (count,) = struct.unpack_from(">I", body)
    if kind == _TABLE:
        return _table(_array(body, 4, ">u2", count), stage)
    if kind == _POLYNOMIAL:
        return partial(_polynomial, _array(body, 4, ">f8", count + 1).tolist())
    by_row = kind in (_ROW_DELTAS, _ROW_SCALES)
    lines, amounts = rows if by_row else columns, _array(body, 4, ">f4", count)
    if count != len(lines):
        raise ValueError("not one value a line")
    combine = np.add if kind in (_ROW_DELTAS, _COLUMN_DELTAS) else np.multiply

    def change(values: Array, rows: Array, columns: Array, plane: int) -> Array:
        places = rows[:, None] if by_row else columns
        changed: Array = combine(values, amounts[(places - lines.start) // lines.step], out=values)
        return changed

    return change


def _gain_map(body: bytes, shape: Shape) -> Change:
    high, wide, *grid, planes = struct.unpack_from(">2I4dI", body)
    gains = _array(body, 44, ">f4", high * wide * planes).reshape(high, wide, planes)
    spacing = [step if count > 1 else 1.0 for step, count in zip(grid, (high, wide), strict=False)]
    is_sound = gains.size and gains.min() >= 0 and 0 < gains.max() < _MOST_GAIN
    if not (is_sound and np.isfinite(grid).all() and min(spacing) > 1e-9):
        raise ValueError("not a gain map")

    def blend(nodes: Array, pixels: Array, axis: int) -> Array:
        """Interpolate along an axis. The map's coordinates are shares of the whole picture."""
        last = nodes.shape[axis] - 1
        places = (((pixels + 0.5) / shape[axis] - grid[2 + axis]) / spacing[axis]).clip(0, last)
        before = places.astype(np.intp)
        shares = (places - before).astype(np.float32)
        blended: Array = np.diff(nodes, axis=axis, append=np.float32(0)).take(before, axis)
        blended *= shares if axis else shares[:, None]
        blended += nodes.take(before, axis)
        return blended

    def change(values: Array, rows: Array, columns: Array, plane: int) -> Array:
        values *= blend(blend(gains[..., min(plane, planes - 1)], columns, 1), rows, 0)
        return values

    return change


def _vignette(numbers: Array, stage: Stage) -> Change:
    terms, center = [1.0, *numbers[:5].tolist()], numbers[[6, 5]]
    if np.abs(numbers[:5]).max() > _MOST_GAIN or not 0 <= center.min() <= center.max() <= 1:
        raise ValueError("not a vignette")
    scale = np.array([1 / stage.pixel_aspect, 1])
    to_farthest_corner = np.hypot(*(np.maximum(center, 1 - center) * stage.shape * scale))
    center, scale = center * stage.shape, scale / to_farthest_corner

    def change(values: Array, rows: Array, columns: Array, plane: int) -> Array:
        down, across = (
            (((pixels + 0.5 - center[axis]) * scale[axis]) ** 2).astype(np.float32)
            for axis, pixels in enumerate((rows, columns))
        )
        values *= _horner(terms, down[:, None] + across)
        return values

    return change


def _table(entries: Array, stage: Stage) -> Change:
    if not len(entries):
        raise ValueError("an empty table")
    codes = 1 if stage.holds_codes else _LARGEST_CODE
    table = (entries / codes).astype(np.float32)

    def change(values: Array, rows: Array, columns: Array, plane: int) -> Array:
        mapped: Array = table.take((values * codes + 0.5).clip(0, len(table) - 1).astype(np.intp))
        return mapped

    return change


def _polynomial(terms: list[float], values: Array, *_place: object) -> Array:
    return _horner(terms, values.clip(0, np.inf))


def _horner(terms: list[float], x: Array) -> Array:
    total = np.full_like(x, terms[-1])
    for term in reversed(terms[:-1]):
        total *= x
        total += term
    return total


def _array(body: bytes, offset: int, dtype: str, count: int) -> Array:
    if count > len(body):
        raise ValueError("cut short")
    values = np.frombuffer(body, dtype, count, offset).astype(dtype[1:])
    if not (np.abs(values) < 1e12).all():
        raise ValueError("out of range")
    return values


def _within(pixels: Array, area: range) -> Mask:
    is_on_pitch = (pixels - area.start) % area.step == 0
    inside: Mask = (pixels >= area.start) & (pixels < area.stop) & is_on_pitch
    return inside
