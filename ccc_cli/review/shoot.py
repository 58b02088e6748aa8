"""A batch's records as the data that the page's scripts read."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..batch.record import Record
from ..color.temperature import MIRED_RANGE, ROBERTSON_LINES
from ..estimator.confidence import WEAK
from ..previews import gray_grid
from .command import shell_commands


def shown_records(records: Sequence[Record]) -> list[Record]:
    """Those with a picture. A file that was listed twice has one light, so it is shown once."""
    firsts: dict[Path, Record] = {}
    for record in records:
        if record.preview:
            firsts.setdefault(_path(record), record)
    return list(firsts.values())


def describe_shoot(
    records: Sequence[Record], command: Sequence[str], is_series: bool
) -> dict[str, Any]:
    root = _common_folder(records)
    return {
        "title": root.name,
        "photos": [_photo(record, root) for record in shown_records(records)],
        "leftOut": [
            {"file": record.file, "status": record.status, "message": record.message}
            for record in records
            if not record.preview
        ],
        "isSeries": is_series,
        "commands": shell_commands(command),
        "isotherms": ROBERTSON_LINES,
        "miredRange": MIRED_RANGE,
        "grayGrid": {
            "step": gray_grid.STEP,
            "clipped": gray_grid.CLIPPED,
            "black": gray_grid.BLACK,
        },
    }


def _path(record: Record) -> Path:
    return Path(os.path.abspath(record.file))


def _common_folder(records: Sequence[Record]) -> Path:
    try:
        return Path(os.path.commonpath([_path(record).parent for record in records]))
    except ValueError:  # no records, or several drives
        return Path()


def _photo(record: Record, root: Path) -> dict[str, Any]:
    assert record.preview
    path = _path(record)
    # Browsers give all local files one store, so an edit is filed under place and content.
    identity = f"{path}\0{record.fingerprint}\0{record.preview.facts['rgbSpace']}"
    folder = path.parent.relative_to(root.parent) if root.is_absolute() else path.parent
    return {
        "key": hashlib.sha256(os.fsencode(identity)).hexdigest()[:32],
        "file": str(path),
        "name": path.name,
        "folder": str(folder),
        "run": record.run,
        "camera": record.camera,
        "message": record.message,
        "estimate": record.illuminant,
        "confidence": record.confidence,
        "isWeak": record.confidence is not None and bool(record.confidence < WEAK),
        "hasTwoLights": bool(record.mixed_light),
        "isMapped": record.is_mapped,
        "taken": record.taken,
        "ownKelvin": record.own_kelvin,
        **record.preview.facts,
    }
