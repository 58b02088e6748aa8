"""Edit a RawTherapee profile line by line, so that all else keeps its bytes."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

_BALANCE = "[White Balance]"
_KEYS = (
    *("Enabled", "Setting", "Temperature", "Green"),
    *("Equal", "TemperatureBias", "StandardObserver"),
)
_MARK = "# ccc: "
_SPACE = " \t\r\n"


@dataclass
class _Line:
    section: str | None
    text: str
    end: str

    @property
    def is_blank(self) -> bool:
        return not self.text.strip(_SPACE)

    @property
    def setting(self) -> tuple[str, str] | None:
        key, equals, value = self.text.strip(_SPACE).partition("=")
        return (key.strip(_SPACE), value.strip(_SPACE)) if equals and key[:1] != "#" else None


def _decode(content: bytes) -> str:
    """RawTherapee reads neither UTF-16 nor a byte-order mark, which text editors leave behind."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    return content.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")


class Profile:
    def __init__(self, content: bytes) -> None:
        self.mark: str | None = None
        self._lines: list[_Line] = []
        lines = re.findall(r"(?!\Z)([^\r\n]*)(\r*\n|\r|\Z)", _decode(content))
        self._newline = next((end for _, end in lines if "\n" in end), "\n")
        section = None
        for number, (text, end) in enumerate(lines, 1):
            bare = text.strip(_SPACE)
            if bare.startswith(_MARK):
                self.mark = bare.removeprefix(_MARK)
                continue
            if re.fullmatch(r"\[[^\]]+\]", bare):
                section = bare
            elif "\0" in bare or (bare[:1] not in "#;" and not (section and "=" in bare)):
                raise ValueError(f"line {number} is neither a section nor a setting")
            # To RawTherapee only a line feed ends a line.
            self._lines.append(_Line(section, text, end if "\n" in end else self._newline))

    def balance(self) -> dict[str, str | None]:
        found = self._settings(_BALANCE)
        return {key: found.get(key) for key in _KEYS}

    def set_balance(self, settings: Mapping[str, str]) -> None:
        present = self._settings(_BALANCE)
        for line in self._section(_BALANCE):
            if line.setting and (key := line.setting[0]) in settings:
                line.text = f"{key}={settings[key]}"
        if not self._section(_BALANCE):
            self._add_section(_BALANCE, [_BALANCE])
        added = [f"{key}={value}" for key, value in settings.items() if key not in present]
        end = self._end_of_balance()
        self._lines[end:end] = [_Line(_BALANCE, text, self._newline) for text in added]

    def parts(self) -> dict[str, str]:
        sections = dict.fromkeys(line.section for line in self._lines)
        parts = {name: repr(sorted(self._settings(name).items())) for name in sections if name}
        comments = [line.text for line in self._lines if line.text.lstrip(_SPACE)[:1] == "#"]
        return parts | dict.fromkeys(comments, "")

    def take(self, part: str, other: Self) -> None:
        if part.startswith("["):
            self._lines = [line for line in self._lines if not _is_within(line, part)]
            self._add_section(part, [line.text for line in other._lines if _is_within(line, part)])
        elif part in other.parts():  # a comment
            self._lines.insert(0, _Line(None, part, self._newline))
        else:
            self._lines = [line for line in self._lines if line.text != part]

    def to_bytes(self) -> bytes:
        lines = [line.text + line.end for line in self._lines]
        if self.mark:
            lines.insert(self._end_of_balance(), _MARK + self.mark + self._newline)
        return "".join(lines).encode("utf-8", "surrogateescape")

    def _section(self, name: str) -> list[_Line]:
        return [line for line in self._lines if line.section == name]

    def _settings(self, section: str) -> dict[str, str]:
        return dict(line.setting for line in self._section(section) if line.setting)

    def _add_section(self, name: str, texts: list[str]) -> None:
        if texts and self._lines and not self._lines[-1].is_blank:
            self._lines.append(_Line(None, "", self._newline))
        self._lines += [_Line(name, text, self._newline) for text in texts]

    def _end_of_balance(self) -> int:
        inside = (i for i, line in enumerate(self._lines, 1) if _is_within(line, _BALANCE))
        return max(inside, default=0)


def _is_within(line: _Line, section: str) -> bool:
    """Whether a line is the section's heading or one of its settings."""
    return line.section == section and bool(line.setting or line.text.strip(_SPACE) == section)
