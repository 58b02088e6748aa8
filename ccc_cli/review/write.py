"""Join the markup, styles, scripts and previews into one file."""

import base64
import json
from collections.abc import Iterator, Sequence
from importlib import resources
from pathlib import Path

from ..batch.record import Record
from ..outputs.safe_write import whole_file
from .shoot import describe_shoot, shown_records

_STYLES = ("frame", "sheet", "viewer", "panel", "dialogs")
# They share one scope, and each uses only those before it.
_SCRIPTS = (
    *("dom", "storage", "shoot"),
    *("vectors", "temperature", "lights", "grays", "stages", "rebalance", "develop", "pictures"),
    *("edits", "view", "actions"),
    *("header", "panel", "viewer", "sheet", "plot", "save", "keys", "start"),
)


def write_review_page(
    path: Path, records: Sequence[Record], command: Sequence[str], is_series: bool
) -> None:
    """`command` is the words of the `ccc correct` that applies edits, less `--estimates FILE`."""
    with whole_file(path) as stream:
        for part in _parts(records, command, is_series):
            stream.write(part.encode())


def _parts(records: Sequence[Record], command: Sequence[str], is_series: bool) -> Iterator[str]:
    """The page piece by piece, so that its pictures are not held in memory twice."""
    styles = "\n".join(_asset(f"{name}.css") for name in _STYLES)
    yield _asset("page.html").replace("<style></style>", f"<style>\n{styles}</style>")
    shoot = json.dumps(describe_shoot(records, command, is_series), default=lambda a: a.tolist())
    # Without a "<", no file name can end the element or open a comment in it.
    yield _data("shoot", shoot.replace("<", "\\u003c"))
    for index, record in enumerate(shown_records(records)):
        assert record.preview
        yield _data(f"picture-{index}", base64.b64encode(record.preview.picture).decode())
        yield _data(f"grays-{index}", base64.b64encode(record.preview.grays).decode())
    scripts = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    yield f'<script>\n"use strict";\n{scripts}</script>\n'


def _data(name: str, text: str) -> str:
    return f'<script type="text/plain" id="{name}">{text}</script>\n'


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text("utf-8")
