"""The errors that ccc raises on purpose."""

import os


class CccError(Exception):
    """Something is wrong with an input. The message is one line, meant for the user."""


class FileError(CccError):
    """A cause, with the file that it is about."""

    def __init__(self, path: str | os.PathLike[str], cause: str) -> None:
        super().__init__(os.fspath(path), cause)
        self.path, self.cause = os.fspath(path), cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


def cause_of(error: BaseException) -> str:
    """One line that says what went wrong, without the file's name."""
    if isinstance(error, FileError):
        return error.cause
    if isinstance(error, OSError) and error.strerror:
        return error.strerror[0].lower() + error.strerror[1:]
    if isinstance(error, MemoryError):
        return "out of memory"
    return " ".join(str(error).split()) or type(error).__name__
