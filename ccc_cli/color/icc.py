"""Read and write ICC profiles (ICC.1:2010).

Matrix profiles are parsed here because gains need the curves alone, unclamped, which a color
management engine does not give out. Profiles made of lookup tables go through Little CMS.
"""

import struct
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from .curves import LINEAR, Curve, PowerCurve, TableCurve
from .spaces import D50, LINEAR_PROPHOTO, SRGB, Space

_HEADER = 128
_TABLE_POINTS = 4096
_DAMAGED = "its ICC profile is damaged; say how it is encoded with --encoding"


@dataclass(frozen=True, eq=False)
class TableSpace:
    """The space of a lookup-table profile. Its linear light is linear ProPhoto RGB."""

    profile: bytes
    is_linear = False

    def decode(self, stored: Array) -> Array:
        return _transform(stored, self.profile, space_to_profile(LINEAR_PROPHOTO))

    def encode(self, linear: Array) -> Array:
        return _transform(linear, space_to_profile(LINEAR_PROPHOTO), self.profile)


def _transform(colors: Array, source: bytes, target: bytes) -> Array:
    import imagecodecs

    flat = np.ascontiguousarray(colors, np.float32).reshape(1, -1, 3)
    try:
        mapped = imagecodecs.cms_transform(
            flat, source, target, colorspace="rgb", outcolorspace="rgb", intent=1
        )
    except imagecodecs.CmsError as error:
        raise CccError(
            "its ICC profile cannot be applied both ways; "
            "convert it to a working space such as ProPhoto RGB in your editor"
        ) from error
    return mapped.reshape(colors.shape)


def profile_to_space(profile: bytes) -> Space | TableSpace:
    if profile[36:40] != b"acsp":
        raise CccError(_DAMAGED)
    if profile[16:20] != b"RGB ":
        raise CccError("its ICC profile is not for RGB; say how it is encoded with --encoding")
    try:
        (count,) = struct.unpack_from(">I", profile, _HEADER)
        entries = [struct.unpack_from(">4sII", profile, _HEADER + 4 + 12 * i) for i in range(count)]
        tags = {name: profile[start : start + size] for name, start, size in entries}
        if b"rTRC" not in tags and b"A2B0" in tags:
            return TableSpace(profile)
        colorants = [_read_fixed(tags[name], 8, 3) for name in (b"rXYZ", b"gXYZ", b"bXYZ")]
        curves = tuple(_read_curve(tags[name]) for name in (b"rTRC", b"gTRC", b"bTRC"))
    except (struct.error, KeyError, ValueError, ZeroDivisionError) as error:
        raise CccError(_DAMAGED) from error
    return Space("Embedded RGB", np.array(colorants).T, curves)


def is_srgb(profile: bytes) -> bool:
    """Whether a profile is one of the many that say sRGB."""
    try:
        space = profile_to_space(profile)
    except CccError:
        return False
    if not isinstance(space, Space):
        return False
    grays = np.linspace(0, 1, 9)[:, None].repeat(3, axis=1)
    has_curve = np.allclose(space.decode(grays), SRGB.decode(grays), atol=0.001)
    return has_curve and np.allclose(space.to_d50, SRGB.to_d50, atol=0.002)


def _read_fixed(data: bytes, start: int, count: int) -> list[float]:
    return [number / 65536 for number in struct.unpack_from(f">{count}i", data, start)]


def _read_curve(data: bytes) -> Curve:
    if data[:4] == b"curv":
        (count,) = struct.unpack_from(">I", data, 8)
        values = np.frombuffer(data, ">u2", count, 12)
        if count > 1:
            if values[-1] <= values[0]:
                raise ValueError("the curve does not rise")
            return TableCurve(np.maximum.accumulate(values / 65535))
        curve = PowerCurve(int(values[0]) / 256) if count else LINEAR
    elif data[:4] == b"para":
        (kind,) = struct.unpack_from(">H", data, 8)
        numbers = _read_fixed(data, 12, {0: 1, 1: 3, 2: 4, 3: 5, 4: 7}[kind])
        if kind in (1, 2):
            gamma, a, b, floor = [*numbers, 0.0][:4]
            numbers = [gamma, a, b, 0.0, -b / a, floor, floor]
        curve = PowerCurve(*numbers)
    else:
        raise ValueError("unknown curve type")
    if not 0.1 < curve.gamma < 10 or curve.a <= 0:
        raise ValueError("the curve does not rise")
    return curve


def space_to_profile(space: Space) -> bytes:
    """A version 2 display profile, which every viewer reads. Equal spaces give equal bytes."""
    name = space.name.encode("ascii") + b"\0"
    tags = {
        b"desc": b"desc" + struct.pack(">II", 0, len(name)) + name + bytes(78),
        b"cprt": b"text" + bytes(4) + b"No copyright\0",
        b"wtpt": b"XYZ " + bytes(4) + _fixed(D50),
    }
    for index, channel in enumerate((b"r", b"g", b"b")):
        tags[channel + b"XYZ"] = b"XYZ " + bytes(4) + _fixed(space.to_d50[:, index])
        tags[channel + b"TRC"] = _curve_tag(space.curves[index])
    start = _HEADER + 4 + 12 * len(tags)
    table, body = struct.pack(">I", len(tags)), b""
    offsets: dict[bytes, int] = {}
    for signature, data in tags.items():
        if data not in offsets:
            offsets[data] = start + len(body)
            body += data + bytes(-len(data) % 4)
        table += struct.pack(">4sII", signature, offsets[data], len(data))
    header = struct.pack(">I4xI12s", start + len(body), 0x02100000, b"mntrRGB XYZ ")
    header += struct.pack(">6H4s28x", 2026, 1, 1, 0, 0, 0, b"acsp") + _fixed(D50)
    return header.ljust(_HEADER, b"\0") + table + body


def _fixed(numbers: Array) -> bytes:
    return bytes(np.rint(numbers * 65536).astype(">i4"))


def _curve_tag(curve: Curve) -> bytes:
    if isinstance(curve, PowerCurve) and curve == PowerCurve(curve.gamma):
        values = np.array([curve.gamma * 256])
    else:
        values = curve.decode(np.linspace(0, 1, _TABLE_POINTS)).clip(0, 1) * 65535
    return b"curv" + struct.pack(">II", 0, len(values)) + bytes(np.rint(values).astype(">u2"))
