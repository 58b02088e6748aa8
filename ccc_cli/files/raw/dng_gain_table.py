"""Read a DNG's ProfileGainTableMap, in either version (DNG 1.7, chapter 4)."""

import struct

import numpy as np

from ...base.interpolation import interpolated
from ...base.sampling import Shape
from ...develop.gain_table import GainTable
from ...develop.orientation import turn_upright
from .dng_tags import DngTag, DngTags

_NODES = 48  # along each side of the picture; phones state 16 or fewer
_MOST_LEVELS, _MOST_GAIN = 4096, 4096.0
_TYPES = ("u1", "u2", "f2", "f4")


def read_gain_table(
    tags: DngTags, active: Shape, crop: tuple[Shape, Shape], orientation: int
) -> GainTable | None:
    """Laid over the upright crop, a corner and a size in the active area. ValueError if damaged."""
    newer, order = tags.data(DngTag.GAIN_TABLE_2), tags.byte_order
    if not (data := newer or tags.data(DngTag.GAIN_TABLE)):
        return None
    header = struct.Struct(f"{order}2I4dI5f" + "I3f" * bool(newer))
    fields = header.unpack(data[: header.size].ljust(header.size, b"\0"))
    nodes, spacing, start, levels = fields[:2], fields[2:4], fields[4:6], fields[6]
    kind, gamma, least, most = fields[12:] or (3, 1.0, 1.0, 1.0)
    count = nodes[0] * nodes[1] * levels
    is_sound = np.isfinite(fields).all() and kind < len(_TYPES) and gamma > 0
    if not (is_sound and 0 < count <= len(data) and levels <= _MOST_LEVELS):
        raise ValueError("not a gain table")
    stored = np.frombuffer(data, order + _TYPES[kind], count, header.size)
    gains = stored.astype(np.float32).reshape(*nodes, levels)
    if stored.dtype.kind == "u":
        gains = least + gains * ((most - least) / (256**stored.itemsize - 1))
    if not 0 <= gains.min() <= gains.max() <= _MOST_GAIN or not gains.any():
        raise ValueError("not gains")
    for axis, (corner, size) in enumerate(zip(*crop, strict=True)):
        shares = (corner + size * (np.arange(_NODES) + 0.5) / _NODES) / active[axis]
        gains = interpolated(gains, (shares - start[axis]) / max(spacing[axis], 1e-9), axis)
    upright = np.ascontiguousarray(turn_upright(gains, orientation), np.float32)
    return GainTable(upright, np.array(fields[7:12], np.float32), gamma)
