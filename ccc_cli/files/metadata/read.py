"""Read a picture's camera, date and other EXIF tags."""

import contextlib
import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..tables.text import is_utf8
from .exif import ASCII, RATIONAL, SRATIONAL, TAGS, Value, pack_value

# Keeps the whole block within a JPEG's 64 KB segment.
_MAX_VALUE_BYTES = 2000
_COMPANY_WORDS = re.compile(
    r"(?i)[ ,]+(corporation|corp|company|co|ltd|inc|imaging|optical|camera ag|computer)\b\.?"
)
# Where editors keep these when they write no EXIF tag.
_XMP_KEYS = {"Xmp.dc.rights": "Copyright", "Xmp.dc.creator": "Artist", "Xmp.aux.Lens": "LensModel"}


@dataclass(frozen=True)
class Metadata:
    tags: dict[str, Value] = field(default_factory=dict)
    xmp: bytes = b""  # the embedded packet, as it is
    left_out: tuple[str, ...] = ()  # what else the file holds that no output can, such as a video

    def text(self, name: str) -> str:
        value = self.tags.get(name)
        if not isinstance(value, str):
            return ""
        return value.encode("utf-8", "surrogateescape").decode("utf-8", "replace").strip()

    @property
    def camera(self) -> str | None:
        """Make and model, with the make said once."""
        make, model = _COMPANY_WORDS.sub("", self.text("Make")), self.text("Model")
        repeated = any(model.casefold().startswith(word) for word in make.casefold().split())
        return " ".join((model if repeated else f"{make} {model}").split()) or None

    @property
    def taken(self) -> float | None:
        """The capture time in seconds, by the camera's clock."""
        try:
            moment = datetime.strptime(self.text("DateTimeOriginal")[:19], "%Y:%m:%d %H:%M:%S")
        except ValueError:
            return None
        digits = self.text("SubSecTimeOriginal")
        fraction = float(f"0.{digits}") if digits.isdecimal() else 0.0
        return moment.replace(tzinfo=UTC).timestamp() + fraction


def read_metadata(path: Path) -> Metadata:
    """The tags that can be read. Damaged metadata does not cost a picture its pixels."""
    tags: dict[str, Value] = {}
    with open(path, "rb") as stream:
        is_bigtiff = stream.read(4) in (b"II+\0", b"MM\0+")
    with contextlib.suppress(Exception):
        for name, value in _bigtiff_tags(path) if is_bigtiff else _exiv2_tags(path):
            with contextlib.suppress(struct.error):
                if value and len(pack_value(TAGS[name].kind, value)[1]) <= _MAX_VALUE_BYTES:
                    tags.setdefault(name, value)
    return Metadata(tags)


def _exiv2_tags(path: Path) -> Iterator[tuple[str, Value]]:
    import exiv2

    exiv2.LogMsg.setLevel(exiv2.LogMsg.Level.mute)
    # An absolute path cannot be taken for a URL or for standard input.
    name = os.path.abspath(path)
    image = exiv2.ImageFactory.open(name if is_utf8(name) else path.read_bytes())
    image.readMetadata()
    exif = image.exifData()
    for datum in exif:
        if datum.groupName() in ("Image", "Photo", "GPSInfo") and datum.tagName() in TAGS:
            yield datum.tagName(), _exiv2_value(datum, TAGS[datum.tagName()].kind)
    if (datum := exiv2.lensName(exif)) is not None:  # from the maker notes
        lens = datum.print(exif).strip()
        if re.search(r"\d ?mm", lens):
            yield "LensModel", lens
    if (datum := exiv2.isoSpeed(exif)) is not None and datum.print(exif).isdecimal():
        yield "ISOSpeedRatings", (int(datum.print(exif)),)
    for datum in image.xmpData():
        if datum.key() in _XMP_KEYS:
            yield _XMP_KEYS[datum.key()], datum.toString(0)


def _exiv2_value(datum: Any, kind: int) -> Value:
    if kind == ASCII:
        return str(datum.toString()).split("\0")[0].strip()
    indices = range(min(datum.count(), 8))
    if kind == SRATIONAL:
        return tuple(part for index in indices for part in datum.toRational(index))
    if kind == RATIONAL:  # exiv2 returns it signed
        return tuple(part % 2**32 for index in indices for part in datum.toRational(index))
    return tuple(datum.toInt64(index) for index in indices)


def _bigtiff_tags(path: Path) -> Iterator[tuple[str, Value]]:
    """exiv2 does not read BigTIFF."""
    import tifffile

    with tifffile.TiffFile(path) as tiff:
        found = {tag.name: tag.value for tag in tiff.pages.first.tags}
    for directory in ("ExifTag", "GPSTag"):
        found.update(found.get(directory, {}))
    for name, value in found.items():
        if name in TAGS:
            numbers = (value,) if isinstance(value, int) else value
            yield name, value if isinstance(value, str) else tuple(numbers)
