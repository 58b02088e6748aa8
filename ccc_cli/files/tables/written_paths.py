"""Paths as they are written in a table, on any system and from any folder."""

import os
import re
from itertools import takewhile
from pathlib import Path

from .text import name_key, tidy


def endings(written: str) -> list[str]:
    """The path, and what is left as its folders are taken off one by one."""
    starts = [0, *(found.end() for found in re.finditer(r"[/\\]+(?=[^/\\])", written))]
    return [written[start:] for start in starts]


def parts_of(written: str) -> list[str]:
    return [part for part in re.split(r"[/\\]", written) if part not in ("", ".")]


def part_key(part: str) -> str:
    """Equal for the spellings of a name that other systems and spreadsheets give it."""
    return name_key(tidy(re.sub("[\udc80-\udcff]+", _as_utf8, part)))


def _as_utf8(found: re.Match[str]) -> str:
    """Under an ASCII locale, even a UTF-8 name comes from the system as bytes."""
    return found[0].encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")


def keys_of(written: str) -> list[str]:
    return [part_key(part) for part in parts_of(written)] or [""]


def common_ending(first: list[str], second: list[str]) -> int:
    """How many parts at their ends two paths share."""
    return len(list(takewhile(bool, map(str.__eq__, first[::-1], second[::-1]))))


def names_in(folder: Path) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except (OSError, ValueError):
        return []


def file_named(folder: Path, name: str) -> Path | None:
    """The folder's file of this lower-case name, in whatever case it is."""
    return next((folder / each for each in names_in(folder) if each.lower() == name), None)
