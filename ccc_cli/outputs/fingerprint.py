"""Know a file by its content, cheaply and wherever it is moved.

Outputs store these digests, so their definition must never change.
"""

import hashlib
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from ..files.picture_data import Span, picture_spans

FileId = tuple[int, int] | str
DIGITS = 24
_WHOLE_UP_TO = 2**20
_PIECES, _PIECE_BYTES = 16, 16 * 1024


class Identity:
    """A source's two fingerprints. Each is read when it is first asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @cached_property
    def file(self) -> str:
        return source_fingerprint(self.path)

    @cached_property
    def picture(self) -> str:
        """The same after a rating, a keyword or a place is saved into the file."""
        with open(self.path, "rb") as stream:
            spans = picture_spans(stream)
            return _digest(stream, spans) if spans else self.file


def source_fingerprint(path: Path) -> str:
    with open(path, "rb") as stream:
        return content_digest(stream)


def content_digest(stream: BinaryIO, ignored: range = range(0)) -> str:
    """Hex digits from the size and the bytes; of a large file, from pieces spread over it."""
    size = stream.seek(0, os.SEEK_END)
    pieces = [(0, size)]
    if size > _WHOLE_UP_TO:
        last = size - _PIECE_BYTES
        pieces = [(last * index // (_PIECES - 1), _PIECE_BYTES) for index in range(_PIECES)]
    digest = hashlib.sha256(str(size).encode())
    for start, length in pieces:
        stream.seek(start)
        piece = stream.read(length)
        digest.update(piece[: max(0, ignored.start - start)])
        digest.update(piece[max(0, ignored.stop - start) :])
    return digest.hexdigest()[:DIGITS]


def _digest(stream: BinaryIO, spans: Sequence[Span]) -> str:
    """Of every byte: with the tags left out, nothing else tells two like frames apart."""
    digest = hashlib.sha256()
    for start, length in spans:
        stream.seek(start)
        for done in range(0, length, _WHOLE_UP_TO):
            digest.update(stream.read(min(_WHOLE_UP_TO, length - done)))
    return digest.hexdigest()[:DIGITS]


def file_id(path: Path) -> FileId | None:
    """Equal for all the names and links of one file or folder."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    if not status.st_ino:  # some network and cloud drives give every file 0
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino
