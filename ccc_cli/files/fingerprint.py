"""Know a file by its content, cheaply and wherever it is moved."""

import hashlib
import os
from pathlib import Path

_PIECES, _PIECE_BYTES = 16, 16 * 1024


def source_fingerprint(path: Path) -> str:
    """24 hex digits from the file's size and pieces spread over it, both ends included.

    Outputs store it, so its definition must never change.
    """
    with open(path, "rb", buffering=0) as stream:
        size = os.fstat(stream.fileno()).st_size
        digest = hashlib.sha256(str(size).encode())
        if size <= _PIECES * _PIECE_BYTES:
            digest.update(stream.read())
        else:
            for piece in range(_PIECES):
                stream.seek((size - _PIECE_BYTES) * piece // (_PIECES - 1))
                digest.update(stream.read(_PIECE_BYTES))
    return digest.hexdigest()[:24]
