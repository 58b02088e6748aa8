"""Write a file so that it appears whole or not at all."""

import contextlib
import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..base.errors import FileError, cause_of
from .parts import part_name

_OPEN_FILES = "/proc/self/fd"


@contextlib.contextmanager
def whole_file(
    path: Path, *, overwrite: bool = True, sync: bool = True, dated_as: Path | None = None
) -> Iterator[BinaryIO]:
    """Yield a stream whose content takes the name `path` once the block ends without error.

    A link at `path` is replaced, never written through. `sync` waits for the disk, so that the
    file survives a power cut too. `dated_as` is a file whose dates it takes.
    """
    staged = path.parent / part_name()
    try:
        _make_folder(path.parent)
        unnamed = _open_unnamed(path.parent)
        # The opener keeps a path in `stream.name`, which tifffile needs.
        with open(staged, "x+b", opener=None if unnamed is None else lambda *_: unnamed) as stream:
            yield stream
            stream.flush()
            if sync:
                os.fsync(stream.fileno())
            if unnamed is not None:
                # Only with a directory argument does Python ask the kernel to follow the link.
                os.link(f"{_OPEN_FILES}/{unnamed}", staged, src_dir_fd=unnamed)
        dates = dated_as.stat() if dated_as else None
        _publish(staged, path, overwrite)
        if dates:  # not before: an old part would be taken for an abandoned one
            os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    except OSError as error:
        raise FileError(path, f"cannot write {path}: {cause_of(error)}") from error
    finally:
        with contextlib.suppress(OSError):
            staged.unlink()


def check_writable(path: Path) -> None:
    """Fail now, and not after a long computation. `path` is a file or a folder to be."""
    folder = next(each for each in (path, *path.absolute().parents) if _stands_above(each, path))
    try:
        # Only trying tells: permissions say yes to root, and on many network drives.
        tempfile.TemporaryFile(dir=folder, prefix=".ccc-", suffix=".part").close()
    except OSError as error:
        why = "it is not a folder" if not os.path.isdir(folder) else cause_of(error)
        why = "it takes no files" if error.errno == errno.ENOENT and folder.is_dir() else why
        raise FileError(path, f"cannot write to {folder}: {why}") from error


def _stands_above(candidate: Path, path: Path) -> bool:
    return os.path.isdir(path) if candidate is path else os.path.lexists(candidate)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise NotADirectoryError(errno.ENOTDIR, f"the path {folder} is not a folder") from error


def _open_unnamed(folder: Path) -> int | None:
    """Open a file with no name, which even SIGKILL cannot leave behind. Linux only."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir(_OPEN_FILES):
        with contextlib.suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666)
    return None


def _publish(staged: Path, path: Path, overwrite: bool) -> None:
    if overwrite:
        with contextlib.suppress(OSError):
            shutil.copymode(path, staged)
        os.replace(staged, path)
        return
    try:
        os.link(staged, path)  # fails if another program took the name meanwhile
    except OSError:
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, "it exists already") from None
        os.replace(staged, path)  # memory cards have no hard links
