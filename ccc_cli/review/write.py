"""Join the markup, styles, scripts and any previews into one page."""

import base64
import hashlib
import os
from collections.abc import Iterator, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from ..batch.record import Record
from ..outputs.safe_write import whole_file
from ..previews.preview import Preview
from .command import Commands
from .shoot import describe_shoot, split_records, to_json

_STYLES = ("frame", "sheet", "viewer", "panel", "dialogs")
# They share one scope, and each uses only those before it.
_SCRIPTS = (
    *("dom", "storage", "shoot", "requests", "previews"),
    *("vectors", "temperature", "lights", "grays", "stages", "rebalance", "develop", "pictures"),
    *("edits", "view", "actions"),
    *("header", "panel", "zoom", "viewer", "sheet", "plot", "save", "stored", "served"),
    *("keys", "start"),
)


def write_review_page(
    path: Path, records: Sequence[Record], commands: Commands, is_series: bool
) -> None:
    shown, left_out = split_records(records)
    left_out += [record for record in shown if not record.preview]
    previews = {record: record.preview for record in shown if record.preview}
    shoot = describe_shoot(list(previews), left_out, commands, is_series)
    for photo, (record, preview) in zip(shoot["photos"], previews.items(), strict=True):
        # Browsers give all local files one store, so an edit is filed under place and content.
        identity = f"{photo['file']}\0{record.fingerprint}\0{preview.facts['rgbSpace']}"
        photo.update(preview.facts, key=hashlib.sha256(os.fsencode(identity)).hexdigest()[:32])
    with whole_file(path) as stream:
        for part in page_parts(shoot, list(previews.values())):
            stream.write(part.encode())


def page_parts(shoot: dict[str, Any], previews: Sequence[Preview] = ()) -> Iterator[str]:
    """Piece by piece, so that the pictures are not held in memory twice."""
    styles = "\n".join(_asset(f"{name}.css") for name in _STYLES)
    yield _asset("page.html").replace("<style></style>", f"<style>\n{styles}</style>")
    yield _data("shoot", to_json(shoot))
    for index, preview in enumerate(previews):
        yield _data(f"picture-{index}", base64.b64encode(preview.picture).decode())
        yield _data(f"grays-{index}", base64.b64encode(preview.grays).decode())
    scripts = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    yield f'<script>\n"use strict";\n{scripts}</script>\n'


def _data(name: str, text: str) -> str:
    return f'<script type="text/plain" id="{name}">{text}</script>\n'


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text("utf-8")
