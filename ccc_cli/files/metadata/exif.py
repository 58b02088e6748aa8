"""The EXIF tags that outputs inherit, and how to write them.

tifffile writes no EXIF or GPS directory, and exiv2 rewrites the whole file to add one, so the
directories are appended here without touching the pixels.
"""

import io
import struct
from collections.abc import Mapping
from typing import BinaryIO, NamedTuple

ASCII, BYTE, SHORT, LONG, RATIONAL, SRATIONAL, UNDEFINED, LONG8 = 2, 1, 3, 4, 5, 10, 7, 16
_NUMBER_FORMATS = {BYTE: "B", UNDEFINED: "B", SHORT: "H", LONG: "I", RATIONAL: "I", SRATIONAL: "i"}
_POINTERS = {"exif": 0x8769, "gps": 0x8825}

# Text, or integers; a rational is two of them.
Value = str | tuple[int, ...]


class Tag(NamedTuple):
    directory: str
    code: int
    kind: int


def _tags(directory: str, kind: int, **codes: int) -> dict[str, Tag]:
    return {name: Tag(directory, code, kind) for name, code in codes.items()}


# An allow-list: mosaic, DNG and maker-note tags would describe the output wrongly.
TAGS = {
    **_tags("image", ASCII, ImageDescription=0x10E, Make=0x10F, Model=0x110, Software=0x131),
    **_tags("image", ASCII, DateTime=0x132, Artist=0x13B, Copyright=0x8298),
    **_tags("image", RATIONAL, XResolution=0x11A, YResolution=0x11B),
    **_tags("image", SHORT, ResolutionUnit=0x128),
    **_tags("exif", ASCII, DateTimeOriginal=0x9003, DateTimeDigitized=0x9004, OffsetTime=0x9010),
    **_tags("exif", ASCII, OffsetTimeOriginal=0x9011, SubSecTimeOriginal=0x9291),
    **_tags("exif", ASCII, CameraOwnerName=0xA430, BodySerialNumber=0xA431),
    **_tags("exif", ASCII, LensMake=0xA433, LensModel=0xA434, LensSerialNumber=0xA435),
    **_tags("exif", RATIONAL, ExposureTime=0x829A, FNumber=0x829D, MaxApertureValue=0x9205),
    **_tags("exif", RATIONAL, SubjectDistance=0x9206, FocalLength=0x920A, LensSpecification=0xA432),
    **_tags("exif", SRATIONAL, ExposureBiasValue=0x9204),
    **_tags("exif", SHORT, ExposureProgram=0x8822, ISOSpeedRatings=0x8827, MeteringMode=0x9207),
    **_tags("exif", SHORT, Flash=0x9209, ExposureMode=0xA402, FocalLengthIn35mmFilm=0xA405),
    **_tags("gps", BYTE, GPSVersionID=0, GPSAltitudeRef=5),
    **_tags("gps", ASCII, GPSLatitudeRef=1, GPSLongitudeRef=3, GPSSatellites=8, GPSStatus=9),
    **_tags("gps", ASCII, GPSSpeedRef=12, GPSTrackRef=14, GPSImgDirectionRef=16),
    **_tags("gps", ASCII, GPSMapDatum=18, GPSDateStamp=29),
    **_tags("gps", RATIONAL, GPSLatitude=2, GPSLongitude=4, GPSAltitude=6, GPSTimeStamp=7),
    **_tags("gps", RATIONAL, GPSDOP=11, GPSSpeed=13, GPSTrack=15, GPSImgDirection=17),
}
# These describe the output itself, and EXIF requires them. They are never copied.
_OWN_TAGS = {
    **_tags("image", SHORT, YCbCrPositioning=0x213),
    **_tags("exif", UNDEFINED, ExifVersion=0x9000, FlashpixVersion=0xA000, Components=0x9101),
    **_tags("exif", SHORT, ColorSpace=0xA001),
    **_tags("exif", LONG, PixelXDimension=0xA002, PixelYDimension=0xA003),
}


def required_tags(shape: tuple[int, ...], is_srgb: bool, is_jpeg: bool) -> dict[str, Value]:
    tags: dict[str, Value] = {
        "ExifVersion": tuple(b"0232"),
        "FlashpixVersion": tuple(b"0100"),
        "ColorSpace": (1 if is_srgb else 0xFFFF,),  # the latter sends viewers to the profile
    }
    if is_jpeg:
        tags |= {"PixelXDimension": shape[1:2], "PixelYDimension": shape[:1]}
        tags |= {"YCbCrPositioning": (1,), "Components": (1, 2, 3, 0)}
    return tags


def pack_value(kind: int, value: Value) -> tuple[int, bytes]:
    """A value's count and little-endian bytes. Raises `struct.error` if it does not fit."""
    if isinstance(value, str) != (kind == ASCII):
        raise struct.error("the value is of another type")
    if isinstance(value, str):
        text = value.encode("utf-8", "surrogateescape") + b"\0"
        return len(text), text
    count = len(value) // 2 if kind in (RATIONAL, SRATIONAL) else len(value)
    return count, struct.pack(f"<{len(value)}{_NUMBER_FORMATS[kind]}", *value)


class _Appender:
    """Appends directories to a little-endian TIFF or BigTIFF stream."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        stream.seek(2)
        big = stream.read(1) == b"+"
        self.offset = struct.Struct("<Q" if big else "<I")
        self.count = struct.Struct("<Q" if big else "<H")
        self.pointer_kind = LONG8 if big else LONG

    def first_entries(self) -> dict[int, bytes]:
        self.stream.seek(self.offset.size)
        self.stream.seek(self.offset.unpack(self.stream.read(self.offset.size))[0])
        (count,) = self.count.unpack(self.stream.read(self.count.size))
        entries = [self.stream.read(4 + 2 * self.offset.size) for _ in range(count)]
        return {int.from_bytes(entry[:2], "little"): entry for entry in entries}

    def append(self, data: bytes) -> bytes:
        """Write at the next even offset, and return that offset packed."""
        end = self.stream.seek(0, io.SEEK_END)
        self.stream.write(bytes(end % 2) + data)
        return self.offset.pack(end + end % 2)

    def entry(self, code: int, kind: int, count: int, data: bytes) -> bytes:
        size = self.offset.size
        field = data.ljust(size, b"\0") if len(data) <= size else self.append(data)
        return struct.pack("<HH", code, kind) + self.offset.pack(count) + field

    def directory(self, entries: dict[int, bytes]) -> bytes:
        body = b"".join(entries[code] for code in sorted(entries))
        return self.append(self.count.pack(len(entries)) + body + self.offset.pack(0))


def append_tags(stream: BinaryIO, tags: Mapping[str, Value]) -> None:
    """Add tags to the only page of a little-endian TIFF."""
    tiff = _Appender(stream)
    directories: dict[str, dict[int, bytes]] = {"image": tiff.first_entries()}
    for name, value in tags.items():
        directory, code, kind = TAGS.get(name) or _OWN_TAGS[name]
        entry = tiff.entry(code, kind, *pack_value(kind, value))
        directories.setdefault(directory, {})[code] = entry
    first = directories.pop("image")
    for directory, entries in directories.items():
        code = _POINTERS[directory]
        first[code] = tiff.entry(code, tiff.pointer_kind, 1, tiff.directory(entries))
    offset = tiff.directory(first)
    stream.seek(tiff.offset.size)
    stream.write(offset)


def exif_block(tags: Mapping[str, Value]) -> bytes:
    """The tags as the small TIFF that JPEG and PNG files embed."""
    stream = io.BytesIO(b"II*\0" + struct.pack("<IHI", 8, 0, 0))
    append_tags(stream, tags)
    return stream.getvalue()
