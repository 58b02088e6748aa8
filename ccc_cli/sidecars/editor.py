"""What each editor's module provides."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self

from ..base.arrays import Array
from ..files.origin import Origin


@dataclass(frozen=True)
class Balance:
    """A light in an editor's own terms."""

    settings: Mapping[str, str]
    caveats: tuple[str, ...] = ()  # why the editor might not show it


class Sidecar(Protocol):
    """A parsed sidecar. Its methods raise ValueError for content that they cannot keep whole."""

    mark: str | None  # ccc's one line of text, which the editor ignores

    def balance(self) -> dict[str, str | None]:
        """The white balance settings in force, None where absent."""

    def set_balance(self, settings: Mapping[str, str]) -> None: ...

    def parts(self) -> dict[str, str]:
        """The content of each piece that can be edited apart from the others, less the mark."""

    def take(self, part: str, other: Self) -> None:
        """Make a part what it is in another sidecar, or absent as it is there."""

    def to_bytes(self) -> bytes: ...


class Editor(Protocol):
    def sidecar_name(self, raw: Path) -> str: ...

    def parse(self, content: bytes) -> Sidecar: ...

    def balance_for(self, raw: Path, illuminant: Array, origin: Origin) -> Balance: ...


def without_balance(editor: Editor, content: bytes) -> Sidecar:
    """Parsed, and with each white balance setting blank."""
    sidecar = editor.parse(content)
    sidecar.set_balance(dict.fromkeys(sidecar.balance(), ""))
    return sidecar
