"""What an output says about its making: its source, its settings and its record.

A stamp is one line of ASCII: `ccc-stamp 1 <JSON in base64> <seal>`. The seal is the finished
file's size and digest. It tells a picture as ccc wrote it from one that was edited since.
"""

import base64
import json
import os
import re
import zlib
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, BinaryIO

from .fingerprint import DIGITS, Identity, content_digest

MARK = b"ccc-stamp"
# Every writer puts the stamp this close to one end of the file.
REACH = 128 * 1024
_MOST_BYTES = 2000
_SIZE_DIGITS = 12
_SEAL_DIGITS = _SIZE_DIGITS + DIGITS
_STAMP = re.compile(MARK + rb" 1 ([\w=-]+) ([0-9a-f]{%d})" % _SEAL_DIGITS)
_PNG_TYPE_BYTES = _PNG_CHECKSUM_BYTES = 4


@dataclass(frozen=True)
class Facts:
    """The part of a record that reading the source again would give too."""

    camera: str | None
    kelvin: float | None
    tint: float | None
    message: str | None


@dataclass(frozen=True)
class Stamp:
    source: str  # its fingerprint
    options: dict[str, Any]  # those that shape the picture, where they are not the defaults
    balance: str  # a digest of all that decides the light
    light: tuple[float, ...]
    confidence: float
    mixed_light: bool | None = None
    facts: Facts | None = None  # left out with the metadata, and where there is no room
    # Release 1.1 wrote none of the following.
    picture: str | None = None  # the source's fingerprint without its tags
    light_from: str | None = None
    chart: list[list[float]] | None = None
    chart_outline: list[list[float]] | None = None
    given: str | None = None  # a digest of the light that the command gave for the batch
    fix: str | None = None  # how the light was set, if by hand
    unfixed: tuple[float, ...] | None = None  # the light before that

    @property
    def is_by_hand(self) -> bool:
        """Release 1.1 did not say, but gave full confidence only to a light from the user."""
        return self.light_from == "hand" if self.light_from else self.confidence == 1

    def is_of(self, source: Identity) -> bool:
        return self.source == source.file or (
            self.picture is not None and self.picture == source.picture
        )

    def encode(self) -> bytes:
        """With a blank seal."""
        body = base64.urlsafe_b64encode(json.dumps(asdict(self), separators=(",", ":")).encode())
        text = b"%s 1 %s %s" % (MARK, body, b"0" * _SEAL_DIGITS)
        is_too_long = self.facts and len(text) > _MOST_BYTES
        return replace(self, facts=None).encode() if is_too_long else text


@dataclass(frozen=True)
class FoundStamp:
    stamp: Stamp
    size: int  # of the file, when it was sealed
    digest: str
    end: int  # the offset after the stamp

    def is_intact(self, stream: BinaryIO) -> bool:
        is_same_size = stream.seek(0, os.SEEK_END) == self.size
        return is_same_size and _digest_around_seal(stream, self.end) == self.digest


def find_stamp(data: bytes, offset: int = 0) -> FoundStamp | None:
    """The first stamp in some bytes that stand at `offset` in their file."""
    if not (found := _STAMP.search(data)):
        return None
    try:
        stamp = _parse(json.loads(base64.urlsafe_b64decode(found[1])))
    except (ValueError, TypeError, KeyError, RecursionError):
        return None
    size, digest = found[2][:_SIZE_DIGITS], found[2][_SIZE_DIGITS:]
    return FoundStamp(stamp, int(size, 16), digest.decode(), offset + found.end())


def _parse(values: Any) -> Stamp:
    """Keys that a later release adds are passed over."""
    light, unfixed = _light(values["light"]), values.get("unfixed")
    stored = values["facts"]
    facts = Facts(*(stored[each.name] for each in fields(Facts))) if stored else None
    source, options, balance = values["source"], dict(values["options"]), values["balance"]
    confidence = float(values["confidence"])
    return replace(
        Stamp(source, options, balance, light, confidence, values["mixed_light"], facts),
        picture=_text(values.get("picture")),
        light_from=_text(values.get("light_from")),
        chart=_points(values.get("chart")),
        chart_outline=_points(values.get("chart_outline")),
        given=_text(values.get("given")),
        fix=_text(values.get("fix")),
        unfixed=_light(unfixed) if unfixed else None,
    )


def _text(value: object) -> str | None:
    return value if isinstance(value, str) else None


def _points(values: Any) -> list[list[float]] | None:
    return [[float(x), float(y)] for x, y in values] if values else None


def _light(values: Any) -> tuple[float, ...]:
    light = tuple(map(float, values))
    if len(light) != 3 or not all(0 < each <= 1 for each in light):
        raise ValueError("not a light")
    return light


def read_ends(stream: BinaryIO, with_tail: bool = True) -> list[tuple[bytes, int]]:
    """The parts of a file where a stamp can stand, each with its offset."""
    size = stream.seek(0, os.SEEK_END)
    ends = []
    for offset in (0, size - REACH) if with_tail and size > REACH else (0,):
        stream.seek(offset)
        ends.append((stream.read(REACH), offset))
    return ends


def seal(stream: BinaryIO, blank: bytes) -> None:
    """Fill in the seal of the stamp `blank`, in a file that is otherwise finished."""
    ends = read_ends(stream)
    start = next(offset + data.index(blank) for data, offset in ends if blank in data)
    end, size = start + len(blank), stream.seek(0, os.SEEK_END)
    digits = f"{size:0{_SIZE_DIGITS}x}{_digest_around_seal(stream, end)}".encode()
    stream.seek(end - _SEAL_DIGITS)
    stream.write(digits)
    if ends[0][0].startswith(b"\x89PNG"):  # there the stamp is the body of a chunk
        stream.seek(start - _PNG_TYPE_BYTES)
        checksum = zlib.crc32(stream.read(_PNG_TYPE_BYTES + len(blank)))
        stream.seek(end)
        stream.write(checksum.to_bytes(_PNG_CHECKSUM_BYTES, "big"))


def _digest_around_seal(stream: BinaryIO, end: int) -> str:
    return content_digest(stream, ignored=range(end - _SEAL_DIGITS, end + _PNG_CHECKSUM_BYTES))
