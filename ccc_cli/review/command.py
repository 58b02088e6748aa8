"""The commands that a review shows, and their quoting for the shell of this machine."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

IS_WINDOWS = os.name == "nt"


@dataclass(frozen=True)
class Commands:
    """Each is the words after `ccc`, and lacks only the path of a review file at its end."""

    correct: Sequence[str]
    model: Path  # the one that is taught
    reading: Sequence[str] = ()  # labels hold only for pixels that are read the same way

    def train(self, start: str | None = None) -> list[str]:
        model = str(self.model)
        return ["train", "--from", start or model, "-o", model, *self.reading]


def shell_line(words: Sequence[str], is_windows: bool = IS_WINDOWS) -> str:
    return " ".join(map(_powershell_word if is_windows else _posix_word, ["ccc", *words]))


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
