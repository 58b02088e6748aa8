"""Hand a white balance to a RAW editor. One module for each, loaded by name."""

import importlib
import os
from pathlib import Path
from typing import Protocol, cast

from ..core.arrays import Array
from ..core.errors import CccError, cause_of
from ..files.origin import Origin
from ..files.safe_write import whole_file

_MAX_BYTES = 64 * 2**20


class Editor(Protocol):
    def sidecar_name(self, raw: Path) -> str: ...

    def with_balance(
        self, existing: bytes | None, raw: Path, illuminant: Array, origin: Origin
    ) -> bytes:
        """The sidecar's content, with all else in `existing` kept."""

    def caveats(self, raw: Path, origin: Origin) -> list[str]:
        """Why the editor might not show the balance."""


def editor_named(name: str) -> Editor:
    return cast(Editor, importlib.import_module(f"{__name__}.{name}"))


def write_sidecar(
    editor: Editor, raw: Path, path: Path, illuminant: Array, origin: Origin, overwrite: bool
) -> list[str]:
    """Write or update the sidecar at `path`, and return the editor's caveats."""
    beside = raw.with_name(editor.sidecar_name(raw))
    # A sidecar written elsewhere will be copied over the one beside the RAW, so it starts from it.
    start = next((each for each in (path, beside) if os.path.lexists(each)), None)
    try:
        if start and not (start.is_file() and start.stat().st_size <= _MAX_BYTES):
            raise ValueError("it is not a file of a sidecar's size")
        content = editor.with_balance(
            start.read_bytes() if start else None, raw, illuminant, origin
        )
    except (OSError, ValueError) as error:
        raise CccError(f"{start} cannot be parsed and is left alone: {cause_of(error)}") from error
    with whole_file(path, overwrite=overwrite, sync=start == path) as stream:
        stream.write(content)
    return editor.caveats(raw, origin)
