"""Know a file by its content, cheaply and wherever it is moved.

Outputs store these digests, so their definition must never change.
"""

import hashlib
import os
from pathlib import Path
from typing import BinaryIO

FileId = tuple[int, int] | str
DIGITS = 24
_WHOLE_UP_TO = 2**20
_PIECES, _PIECE_BYTES = 16, 16 * 1024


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


def file_id(path: Path) -> FileId | None:
    """Equal for all the names and links of one file or folder."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    if not status.st_ino:  # some network and cloud drives give every file 0
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino
