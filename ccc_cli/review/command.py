"""The commands that the page shows, quoted for the shell of the machine that wrote it."""

import os
import re
import shlex
from collections.abc import Sequence

_READING_OPTIONS = ("--black-level", "--white-level", "--encoding", "--tone-curve")


def shell_commands(correct: Sequence[str], is_windows: bool = os.name == "nt") -> dict[str, str]:
    """Each command up to the saved file's path, which only the browser knows."""
    quote = _powershell_word if is_windows else _posix_word
    train = ["ccc", "train", "--from", "bundled", "-o", "mine.npz", *_reading_options(correct)]
    return {
        "shell": "powershell" if is_windows else "posix",
        "correct": " ".join(map(quote, [*correct, "--estimates"])),
        "train": " ".join(map(quote, train)),
    }


def _reading_options(words: Sequence[str]) -> list[str]:
    """Labels hold only for pixels that are read the same way."""
    return [
        word
        for previous, word in zip(["", *words], words, strict=False)
        if previous in _READING_OPTIONS or word.partition("=")[0] in _READING_OPTIONS
    ]


def _posix_word(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    # Control characters and bytes that are not UTF-8 would not survive the clipboard.
    spelled = (
        chr(byte) if 32 <= byte < 127 and byte not in b"'\\!" else f"\\{byte:03o}"
        for byte in os.fsencode(word)
    )
    return f"$'{''.join(spelled)}'"


def _powershell_word(word: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9-]+", word):
        return word
    # PowerShell takes curly quotes for straight ones.
    return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"
