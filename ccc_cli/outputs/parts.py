"""Name the file that an output is staged in, and sweep those that a killed run left behind."""

import contextlib
import os
import platform
import re
import secrets
import time
import zlib
from pathlib import Path

# The machine and the process that write it. Earlier releases named neither.
_PART = re.compile(r"\.ccc-(?:([0-9a-f]{8})-(\d{1,9})-)?[0-9a-f]{12}\.part")
_ABANDONED_SECONDS = 15 * 60  # since its last byte; for one whose writer cannot be asked


def part_name() -> str:
    return f".ccc-{_machine()}-{os.getpid()}-{secrets.token_hex(6)}.part"


def sweep_parts(folder: Path) -> None:
    with contextlib.suppress(OSError):
        for found in filter(None, map(_PART.fullmatch, os.listdir(folder))):
            with contextlib.suppress(OSError):
                if _is_stale(folder / found[0], found[1], found[2]):
                    os.remove(folder / found[0])


def _is_stale(path: Path, machine: str | None, process: str | None) -> bool:
    import psutil

    if machine == _machine() and process and not psutil.pid_exists(int(process)):
        return True
    return time.time() - path.lstat().st_mtime > _ABANDONED_SECONDS


def _machine() -> str:
    return f"{zlib.crc32(os.fsencode(platform.node())):08x}"
