"""What LibRaw reads from makers' notes, for the tags that a RAW's EXIF lacks."""

from dataclasses import replace
from typing import Any

from .read import Metadata
from .tags import Tags, rational

_MAX_ISO = 65535
_CLOCK_UNSET_BEFORE = 1980


def completed_by_libraw(metadata: Metadata, raw: Any) -> Metadata:
    """`raw` is an unpacked `rawpy.RawPy`."""
    try:
        shot, lens = raw.other, raw.lens
    except (ValueError, OverflowError, OSError):  # text that is not UTF-8, or an impossible date
        return metadata
    tags: Tags = {"LensModel": lens.model.strip(), "LensMake": lens.make.strip()}
    measured = {
        "ExposureTime": shot.shutter_speed,
        "FNumber": round(shot.aperture, 1),
        "FocalLength": round(shot.focal_length, 1),
    }
    tags |= {name: rational(value) for name, value in measured.items() if 1e-6 < value < 1e6}
    if 1 <= shot.iso_speed <= _MAX_ISO:
        tags["ISOSpeedRatings"] = (round(shot.iso_speed),)
    # Where EXIF has a date, LibRaw may be repeating that of the last edit.
    if shot.timestamp.year >= _CLOCK_UNSET_BEFORE and "DateTime" not in metadata.tags:
        tags["DateTimeOriginal"] = f"{shot.timestamp:%Y:%m:%d %H:%M:%S}"
    known = {name: value for name, value in tags.items() if value}
    return replace(metadata, tags=known | metadata.tags)
