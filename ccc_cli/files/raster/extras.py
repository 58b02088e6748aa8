"""What a file holds besides its picture and its `Metadata`. It is read only for writing."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from ..metadata.directories import EXIF_POINTER, Directory, first_directory
from ..metadata.maker_notes import maker_directory

_LIVE_PHOTO_IDENTIFIER = 0x11


class Kind(Enum):
    """By their names in notes."""

    GAIN_MAP = "HDR gain map"
    DEPTH = "depth map"  # or a mask: any other picture that lies over the main one
    VIEW = "second view"
    VIDEO = "motion-photo video"
    PREVIEW = "preview"
    UNKNOWN = "maker's data"


@dataclass(frozen=True)
class Attachment:
    """One of the things that follow a JPEG's picture."""

    kind: Kind
    data: bytes
    start: int = 0  # in the source, if that is a JPEG
    length: int = 0  # there
    entry: int | None = None  # its number in the source's index of pictures

    @property
    def is_picture(self) -> bool:
        return self.kind not in (Kind.VIDEO, Kind.UNKNOWN)


@dataclass(frozen=True)
class Extras:
    exif: bytes = b""  # the block, with its maker note
    extended_xmp: bytes = b""
    attachments: tuple[Attachment, ...] = ()
    announcement: bytes = b""  # XMP on attachments that were converted for a JPEG
    segments: bytes = b""  # and what else a JPEG needs to announce them
    notes: tuple[str, ...] = ()


def left_out(name: str) -> str:
    return f"its {name} is left out"


def attachment_notes(lost: Iterable[Attachment]) -> list[str]:
    kinds = dict.fromkeys(each.kind for each in lost)
    return [left_out(kind.value) for kind in kinds if kind not in (Kind.PREVIEW, Kind.UNKNOWN)]


def apple_note(exif: bytes) -> Directory:
    """Empty for another maker's."""
    dialect, note = maker_directory(first_directory(exif).child(EXIF_POINTER), "")
    return note if dialect == "apple" else Directory(note.structure, 0)


def live_photo_notes(path: Path, exif: bytes) -> tuple[str, ...]:
    if _LIVE_PHOTO_IDENTIFIER not in apple_note(exif).entries:
        return ()
    videos = (path.with_suffix(suffix) for suffix in (".MOV", ".mov", ".MP4", ".mp4"))
    video = next(filter(Path.is_file, videos), None)
    return (f"its Live Photo video, {video.name}, is not copied",) if video else ()
