"""A batch's records as the data that the page's scripts read."""

import base64
import json
import os
from collections.abc import Sequence
from typing import Any

from ..batch.record import Record
from ..color.temperature import MIRED_RANGE, ROBERTSON_LINES
from ..estimator.confidence import WEAK
from ..previews import gray_grid
from .command import IS_WINDOWS, Commands, shell_line


def split_records(records: Sequence[Record]) -> tuple[list[Record], list[Record]]:
    """Those with a light, and the rest. A file that was listed twice is shown once."""
    firsts: dict[str, Record] = {}
    for record in records:
        if record.illuminant is not None:
            firsts.setdefault(os.path.abspath(record.file), record)
    return list(firsts.values()), [record for record in records if record.illuminant is None]


def describe_shoot(
    shown: Sequence[Record], left_out: Sequence[Record], commands: Commands, is_series: bool
) -> dict[str, Any]:
    folders = {os.path.dirname(record.file) for record in (*shown, *left_out)}
    above, title = os.path.split(_common_folder([os.path.abspath(each) for each in folders]))
    labels = {each: os.path.abspath(each).removeprefix(above).lstrip(os.sep) for each in folders}
    return {
        "title": title,
        "photos": [_photo(record, labels[os.path.dirname(record.file)]) for record in shown],
        "leftOut": [
            {"file": record.file, "status": record.status, "message": record.message}
            for record in left_out
        ],
        "isSeries": is_series,
        "commands": {
            "shell": "powershell" if IS_WINDOWS else "posix",
            "correct": shell_line(commands.correct),
            "train": shell_line(commands.train()),
        },
        "isotherms": ROBERTSON_LINES,
        "miredRange": MIRED_RANGE,
        "grayGrid": {
            "step": gray_grid.STEP,
            "clipped": gray_grid.CLIPPED,
            "black": gray_grid.BLACK,
        },
    }


def to_json(value: object) -> str:
    """Without a "<", no file name can end a page's element or open a comment in it."""
    return json.dumps(value, default=_plain, separators=(",", ":")).replace("<", "\\u003c")


def _plain(value: Any) -> object:
    return base64.b64encode(value).decode() if isinstance(value, bytes) else value.tolist()


def _common_folder(folders: Sequence[str]) -> str:
    try:
        return os.path.commonpath(folders)
    except ValueError:  # no records, or several drives
        return ""


def _photo(record: Record, folder: str) -> dict[str, Any]:
    light = [] if record.illuminant is None else record.illuminant.tolist()
    is_left_alone = record.is_left_alone and not record.fix
    return {
        "file": os.path.abspath(record.file),
        "name": os.path.basename(record.file),
        "folder": folder,
        "run": record.run,
        "camera": record.camera,
        "message": record.message,
        "estimate": light if record.unfixed is None else record.unfixed,
        "hasEstimate": not record.fix or record.unfixed is not None,
        "fix": record.fix and {"light": light, "how": record.fix},
        "lightFrom": record.light_from,
        "white": record.kelvin and {"temperature": record.kelvin, "tint": record.tint},
        "confidence": record.confidence,
        "isWeak": not is_left_alone and record.confidence is not None and record.confidence < WEAK,
        "isLeftAlone": is_left_alone,
        "hasTwoLights": bool(record.mixed_light),
        "isMapped": record.is_mapped,
        "chart": record.chart_outline,
        "taken": record.taken,
        "ownKelvin": record.own_kelvin,
    }
