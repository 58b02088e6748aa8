"""What phones and cameras put behind a JPEG's picture, and the index of it (CIPA DC-007)."""

import io
import re
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...base.errors import CccError
from ..metadata import segments
from ..metadata.boxes import boxes
from ..metadata.directories import first_directory
from .coded import Jpeg
from .extras import Attachment, Extras, Kind, left_out, live_photo_notes

SIGNATURE = "Content Credentials signature"
# Adobe's and Android's namespace, Apple's two, and ISO 21496-1.
GAIN_MAP_SIGN = re.compile(rb"hdr-gain-map|HDRGainMap|aux:hdrgainmap|iso:ts:21496")
_PICTURE_LIST, _MOST_PICTURES = 0xB002, 64
_KINDS = {1: Kind.PREVIEW, 2: Kind.VIEW, 5: Kind.GAIN_MAP}  # by the class in a picture's entry
_FIRST_PICTURE = 0x030000


def jpeg_extras(jpeg: Jpeg, path: Path) -> Extras:
    exif, found, at = jpeg.header.first(segments.EXIF), [], jpeg.end
    notes = list(live_photo_notes(path, exif))
    try:
        for picture in _pictures(jpeg):
            found += [*_between(jpeg.data, at, picture.start), picture]
            at = picture.start + picture.length
    except CccError:
        notes.append("a further picture in it is damaged or cut short, and is left out")
        at = _video_start(jpeg.data, at, len(jpeg.data)) or len(jpeg.data)
    found += _between(jpeg.data, at, len(jpeg.data))
    if any(each.kind is Kind.VIDEO and video_in(each.data) is None for each in found):
        notes.append(f"its {Kind.VIDEO.value} is cut short")
    if any(is_signature(*each) and b"c2pa" in each[1] for each in jpeg.header.segments):
        notes.append(left_out(SIGNATURE))
    return Extras(exif, jpeg.header.extended_xmp(), tuple(found), notes=tuple(notes))


def is_signature(marker: int, body: bytes) -> bool:
    """It vouches for each byte of its file, so in any other it would look like a forgery."""
    return marker == 0xEB and body[:2] == b"JP" and body[12:16] == b"jumb"


def _entries(index: bytes) -> list[tuple[int, int, int]]:
    """Each picture's attributes, length and offset."""
    directory = first_directory(index)
    table = directory.data(_PICTURE_LIST)[: 16 * _MOST_PICTURES]
    layout = directory.structure.order + "3I4x"
    return list(struct.iter_unpack(layout, table[: len(table) // 16 * 16]))


def _pictures(jpeg: Jpeg) -> Iterator[Attachment]:
    """Editors often leave the index wrong, or drop it. The pictures still follow each other."""
    data, at, index = jpeg.data, jpeg.end, jpeg.header.first(segments.MORE_PICTURES)
    base = data.find(segments.MORE_PICTURES.prefix + index) + len(segments.MORE_PICTURES.prefix)
    listed = sorted(enumerate(_entries(index)), key=lambda each: each[1][2])
    wanted: list[tuple[int | None, int, int]] = [(n, e[0], base + e[2]) for n, e in listed if n]
    for number, attributes, stated in wanted or [(None, 0, at)]:
        is_there = stated >= at and data.startswith(b"\xff\xd8\xff", stated)
        if (start := stated if is_there else data.find(b"\xff\xd8\xff", at, at + 4096)) < 0:
            continue
        if number is None and not GAIN_MAP_SIGN.search(data, start, start + 8192):
            return
        if not (picture := Jpeg(data, start)).is_closed:
            raise CccError("it is cut short")
        is_gain_map = any(GAIN_MAP_SIGN.search(body) for _, body in picture.header.segments)
        kind = _KINDS.get(attributes >> 16 & 0xFF, Kind.GAIN_MAP if is_gain_map else Kind.DEPTH)
        yield Attachment(kind, data[start : picture.end], start, picture.end - start, number)
        at = picture.end


def _between(data: bytes, start: int, end: int) -> list[Attachment]:
    """Makers count the places in this from the file's end, so it is only ever kept whole."""
    kind = Kind.VIDEO if _video_start(data, start, end) is not None else Kind.UNKNOWN
    return [Attachment(kind, data[start:end], start, end - start)] * (start < end)


def _video_start(data: bytes, start: int, end: int) -> int | None:
    found = re.compile(rb"ftyp(?<=\0\0\0.ftyp)", re.DOTALL).search(data, start, end)
    return found.start() - 4 if found else None


def video_in(data: bytes) -> bytes | None:
    """The MP4 among some bytes, if it is whole."""
    if (start := _video_start(data, 0, len(data))) is None:
        return None
    end, has_frames = start, False
    for kind, _, stop in boxes(io.BytesIO(data), start, len(data)):
        if stop > len(data) and kind in (b"mdat", b"moov"):
            return None
        if stop > len(data) or kind == b"sefd" or not (kind.isalpha() or len(kind) == 16):
            break
        end, has_frames = stop, has_frames or kind == b"mdat"
    return data[start:end] if has_frames else None


def picture_index(
    old: bytes, first_length: int, pictures: Sequence[tuple[Attachment, int]]
) -> bytes:
    """For pictures at these offsets. While all are there, the old one keeps what else it says."""
    entries, directory = _entries(old), first_directory(old)
    places = [(first_length, 0), *((len(picture.data), offset) for picture, offset in pictures)]
    numbers = [0, *(picture.entry or 0 for picture, _ in pictures)]
    if sorted(numbers) == list(range(len(entries))):
        index, table = bytearray(old), directory.entries[_PICTURE_LIST].position
        for number, place in zip(numbers, places, strict=True):
            struct.pack_into(
                directory.structure.order + "2I", index, table + 16 * number + 4, *place
            )
        return bytes(index)
    kinds = [_FIRST_PICTURE, *(n and entries[n][0] & 0xFFFFFF for n in numbers[1:])]
    return b"".join(
        [
            struct.pack(">2sHIH", b"MM", 42, 8, 3),
            struct.pack(">HHI4s", 0xB000, 7, 4, b"0100"),
            struct.pack(">HHII", 0xB001, 4, 1, len(places)),
            struct.pack(">HHII4x", _PICTURE_LIST, 7, 16 * len(places), 50),
            *(
                struct.pack(">3I4x", kind, *place)
                for kind, place in zip(kinds, places, strict=True)
            ),
        ]
    )
