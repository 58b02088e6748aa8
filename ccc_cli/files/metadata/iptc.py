"""IPTC's datasets (IIM 4.2), and the Photoshop resource that holds them in a JPEG."""

import struct
from collections.abc import Iterator

_RESOURCE = 0x0404
_COPIES = (0x0409, 0x040C, 0x040F, 0x0422, 0x0423, 0x0424)  # thumbnails, a profile, EXIF and XMP
_PLACES = (0x0401, 0x0408, 0x041A, *range(0x07D0, 0x0BB8))  # paths, guides and slices
_ENVELOPE, _APPLICATION = 1, 2
_CHARACTER_SET = 90
_FIRST_PREVIEW_DATASET, _LAST_PREVIEW_DATASET = 200, 202


def from_resources(resources: bytes) -> bytes:
    """The datasets among Photoshop's resources."""
    return next((data for number, data, _ in _resources(resources) if number == _RESOURCE), b"")


def other_resources(resources: bytes, is_turned: bool) -> bytes:
    """Photoshop's resources that stay true, such as paths and print settings, less the datasets."""
    false = {_RESOURCE, *_COPIES, *(_PLACES if is_turned else ())}
    return b"".join(whole for number, _, whole in _resources(resources) if number not in false)


def _resources(resources: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Each one's number, its data, and all of its bytes."""
    at = 0
    while resources[at : at + 4] == b"8BIM" and at + 12 <= len(resources):
        number, name_size = struct.unpack_from(">HB", resources, at + 4)
        start = at + 10 + (name_size + 2) // 2 * 2
        size = int.from_bytes(resources[start - 4 : start], "big")
        end = start + size + size % 2
        yield number, resources[start : start + size], resources[at:end]
        at = end


def to_resources(datasets: bytes) -> bytes:
    header = struct.pack(">4sH2xI", b"8BIM", _RESOURCE, len(datasets))
    return header + datasets + bytes(len(datasets) % 2)


def inherited_datasets(datasets: bytes) -> bytes:
    """Captions, keywords and credits, without the preview or the old file's format."""

    def is_kept(record: int, number: int) -> bool:
        if record == _ENVELOPE:
            return number in (0, _CHARACTER_SET)
        is_preview = _FIRST_PREVIEW_DATASET <= number <= _LAST_PREVIEW_DATASET
        return record == _APPLICATION and not is_preview

    return b"".join(each for each in _split(datasets) if is_kept(each[1], each[2]))


def _split(datasets: bytes) -> Iterator[bytes]:
    at = 0
    while datasets[at : at + 1] == b"\x1c":
        start, size = at + 5, int.from_bytes(datasets[at + 3 : at + 5], "big")
        if size & 0x8000:  # the size of the size
            start += size & 0x7FFF
            size = int.from_bytes(datasets[at + 5 : start], "big")
        if start + size > len(datasets):
            return
        yield datasets[at : start + size]
        at = start + size
