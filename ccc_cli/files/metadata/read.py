"""Read a picture's camera, date and other tags, whatever its container."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from .containers import Blocks, find_metadata
from .directories import ASCII, BYTE, DOUBLE, RATIONAL, SRATIONAL, UNDEFINED, Directory
from .exif import pack_value
from .maker_notes import tags_in_maker_note
from .tags import OWN_TAGS, TAGS, Tag, Tags, Value, numbers_of, rational, text_of
from .xmp_limits import limit_passed

SOFTWARE = "ccc white balance"
_COMPANY_WORDS = re.compile(
    r"(?i)[ ,]+(corporation|corp|company|co|ltd|inc|imaging|optical|camera ag|computer)\b\.?"
)
_UTC_OFFSET = re.compile(r"([+-])([01]\d):?([0-5]\d)")
_XMP_LENS = re.compile(rb"aux:Lens[=>]")
_UNIQUE_CAMERA_MODEL = Tag("image", 50708, ASCII, 0)
_FRACTIONS = (RATIONAL, SRATIONAL)
_UNICODE = b"UNICODE\0"
_MAX_NUMBER_BYTES = 1 << 20


@dataclass(frozen=True)
class Metadata:
    """What a file says about its picture. `inherit` chooses what an output may repeat of it."""

    tags: Tags = field(default_factory=dict)
    xmp: bytes = b""  # the embedded packet, unfiltered
    iptc: bytes = b""
    orientation: int = 1
    is_raster: bool = False  # and so corrected pixel for pixel, unlike a RAW
    stored_pages: int = 1  # in the file, previews included
    imagej: dict[str, object] = field(default_factory=dict)  # slice labels, regions and notes
    xmp_limit: str = ""  # the limit that its XMP is over, which is then not read

    def text(self, name: str) -> str:
        return text_of(self.tags, name)

    @property
    def camera(self) -> str | None:
        """Make and model, with the make said once."""
        make, model = _COMPANY_WORDS.sub("", self.text("Make")), self.text("Model")
        repeated = any(model.casefold().startswith(word) for word in make.casefold().split())
        return " ".join((model if repeated else f"{make} {model}").split()) or None

    @property
    def is_from_ccc(self) -> bool:
        return self.text("Software") == SOFTWARE

    @property
    def has_ccc_tone_curve(self) -> bool:
        """Whether this is one of ccc's outputs, and not a flat one."""
        return self.is_from_ccc and any(numbers_of(self.tags, "CustomRendered"))

    @property
    def utc_offset(self) -> float | None:
        """How many seconds the camera's clock was ahead of UTC, if the file says."""
        offset = self.text("OffsetTimeOriginal")
        # The plain offset is that of the last edit, which is the capture in an untouched file.
        if not offset and self.text("DateTime") in ("", self.text("DateTimeOriginal")):
            offset = self.text("OffsetTime")
        if stated := _UTC_OFFSET.fullmatch("+00:00" if offset == "Z" else offset):
            return float(f"{stated[1]}1") * (3600 * int(stated[2]) + 60 * int(stated[3]))
        return None

    @property
    def taken(self) -> float | None:
        """The capture time in seconds: in UTC given an offset, else by the camera's clock."""
        try:
            moment = datetime.strptime(self.text("DateTimeOriginal")[:19], "%Y:%m:%d %H:%M:%S")
        except ValueError:
            return None
        digits = self.text("SubSecTimeOriginal")
        fraction = float(f"0.{digits}") if digits.isdecimal() else 0.0
        return moment.replace(tzinfo=UTC).timestamp() + fraction - (self.utc_offset or 0)


def read_metadata(path: Path) -> Metadata:
    """The tags that can be read. A damaged one costs only itself."""
    with open(path, "rb") as stream:
        found = find_metadata(stream)
        tags = {name: value for name, tag in TAGS.items() if (value := _first(found, tag))}
        if "Make" not in tags and "Model" not in tags:
            tags |= {"Model": model} if (model := _first(found, _UNIQUE_CAMERA_MODEL)) else {}
        if tags.get("ISOSpeedRatings") == (0,):
            del tags["ISOSpeedRatings"]
        found.fallback_tags |= _maker_tags(found, text_of(tags, "Make"))
        stated = _first(found, OWN_TAGS["Orientation"])
    if found.is_of_preview:
        tags = {name: value for name, value in tags.items() if not name.startswith("FocalPlane")}
    if tags.get("ResolutionUnit") == (1,) and "XResolution" in found.fallback_tags:
        tags |= {name: value for name, value in found.fallback_tags.items() if "Resolution" in name}
    elif "XResolution" in tags:
        found.fallback_tags.pop("ResolutionUnit", None)  # EXIF's unit is the inch unless stated
    limit = limit_passed(found.xmp)
    orientation = int(stated[0]) if isinstance(stated, tuple) else found.fallback_orientation
    return Metadata(
        found.fallback_tags | tags,
        b"" if limit else found.xmp.strip(b"\0 \t\r\n"),
        found.iptc,
        orientation if 1 <= orientation <= 8 else 1,
        xmp_limit=limit,
    )


def _maker_tags(found: Blocks, make: str) -> Tags:
    tags: Tags = {}
    for exif in (each["exif"] for each in found.directories if "exif" in each):
        tags = tags_in_maker_note(exif, make) | tags
    if _XMP_LENS.search(found.xmp):  # an editor's name for it is fuller, and `inherit` takes that
        tags.pop("LensModel", None)
    return tags


def _first(found: Blocks, tag: Tag) -> Value | None:
    return next(_sound_values(found, tag), None)


def _sound_values(found: Blocks, tag: Tag) -> Iterator[Value]:
    # Older RAW formats keep EXIF's tags in the first directory.
    places = ("exif", "image") if tag.directory == "exif" else (tag.directory,)
    for directories in found.directories:
        for directory in filter(None, map(directories.get, places)):
            if tag.code not in directory.entries:
                continue
            try:
                value = _decode(directory, tag)
                count, _ = pack_value(tag.kind, value)
            except (struct.error, ArithmeticError, ValueError):
                continue
            if value and tag.length in (0, count):
                yield value


def _decode(directory: Directory, tag: Tag) -> Value:
    """The value in the type that the standard asks for, whichever the writer took."""
    entry = directory.entries[tag.code]
    is_bytes = entry.kind in (ASCII, BYTE, UNDEFINED)
    if tag.kind == ASCII:
        text = directory.data(tag.code).partition(b"\0")[0] if is_bytes else b""
        is_indexed = tag == TAGS["GeoAsciiParams"]  # other tags point into it
        return (text if is_indexed else text.strip()).decode("utf-8", "surrogateescape")
    if tag.kind in (BYTE, UNDEFINED) and is_bytes:
        return _little_endian(directory.data(tag.code), directory.structure.order)
    if entry.kind == ASCII or entry.size > _MAX_NUMBER_BYTES:
        return ()
    numbers = directory.numbers(tag.code)
    if entry.kind in _FRACTIONS and tag.kind not in _FRACTIONS:
        numbers = tuple(a / b for a, b in zip(numbers[::2], numbers[1::2], strict=True))
    if tag.kind == DOUBLE:
        return numbers if all(map(math.isfinite, numbers)) else ()
    if tag.kind not in _FRACTIONS:
        return tuple(map(round, numbers))
    if entry.kind in _FRACTIONS:
        return numbers
    return tuple(term for number in numbers for term in rational(number))


def _little_endian(data: bytes, order: str) -> bytes:
    """A comment in UTF-16 has the byte order of its file, and outputs are little-endian."""
    if order == ">" and data.startswith(_UNICODE):
        text = data[len(_UNICODE) :]
        encoding = "utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-16-be"
        return _UNICODE + text.decode(encoding, "ignore").encode("utf-16-le")
    return data
