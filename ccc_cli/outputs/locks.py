"""Let runs on one machine share a batch, by locking each output while it is made.

The locks are bytes of one empty file among the user's temporary files, so none is left in an
output folder, and the system frees them when a process dies. They only spare work: where there
are none, both runs make the picture and the first to finish gives it its name.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def claim(output: Path, *, wait: bool) -> Iterator[bool]:
    """Yields False if another process is making `output`."""
    with contextlib.ExitStack() as held:
        yield _lock(output, wait, held)


def _lock(output: Path, wait: bool, held: contextlib.ExitStack) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        path = Path(tempfile.gettempdir(), f"ccc-{os.getuid()}.lock")
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    except OSError:
        return True
    held.callback(os.close, descriptor)
    if os.fstat(descriptor).st_uid != os.getuid():  # its owner could keep us waiting
        return True
    place = int.from_bytes(hashlib.sha256(os.fsencode(os.path.realpath(output))).digest()[:7])
    try:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB), 1, place)
    except OSError as error:
        return not isinstance(error, BlockingIOError | PermissionError)
    return True
