"""The page's edits as the server holds them, and as a review file."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..batch.fixes import Drop, Fix
from ..batch.record import Record
from ..color.chroma import angular_error
from ..estimator.model import Finding
from ..files.tables.delimited import checked_light, csv_line
from ..files.tables.saved_records import DROPPED

_SAME_LIGHT = 0.002  # degrees; over what a batch ignores, and under what the page does
_COLUMNS = ("file", "camera", "r", "g", "b", "confidence", "review")


@dataclass(frozen=True, eq=False)
class Edit:
    light: Array
    how: str


@dataclass(frozen=True, eq=False)
class Reviewed:
    """A picture as it is on the disk, and the light by hand that the page wants it to have."""

    record: Record
    edit: Edit | None

    @property
    def applied_light(self) -> Array:
        return np.asarray(self.record.illuminant)

    @property
    def is_applied(self) -> bool:
        standing = fix_of(self.record)
        if standing is None or self.edit is None:
            return standing is self.edit
        return bool(angular_error(standing.light, self.edit.light) < _SAME_LIGHT)

    @property
    def fix(self) -> Fix | Drop:
        return Fix(Finding(self.edit.light, 1.0), self.edit.how) if self.edit else Drop()


def fix_of(record: Record) -> Edit | None:
    light = record.illuminant
    return Edit(light, record.fix) if record.fix and light is not None else None


def parse_edit(sent: Any) -> Edit | None:
    if sent is None:
        return None
    if not re.fullmatch(r"[a-z-]{1,20}", sent["how"]) or sent["how"] == DROPPED:
        raise ValueError("not a way to set a light")
    return Edit(checked_light(sent["light"]), sent["how"])


def review_file(pictures: Iterable[Reviewed]) -> bytes:
    """What the stand-alone page saves."""
    lines = "".join(f"{csv_line(row)}\r\n" for row in (_COLUMNS, *map(_row, pictures)))
    return lines.encode("utf-8-sig", "surrogateescape")


def _row(picture: Reviewed) -> list[object]:
    record, edit = picture.record, picture.edit
    estimate = picture.applied_light if record.unfixed is None else record.unfixed
    return [
        os.path.abspath(record.file),
        record.camera,
        *(edit.light if edit else estimate).tolist(),
        *((1, edit.how) if edit else (record.confidence, record.fix and DROPPED)),
    ]
