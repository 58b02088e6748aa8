"""The color matrices that an installed RawTherapee uses in place of LibRaw's."""

import glob
import json
import os
import re
from functools import cache
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.reference import camera_key
from ..files.metadata.read import Metadata

# Later ones win: a user's own table overrides the installed one.
_FOLDERS = (
    "/usr/share/rawtherapee",
    "/usr/local/share/rawtherapee",
    "/var/lib/flatpak/app/com.rawtherapee.RawTherapee/current/active/files/share/rawtherapee",
    "/Applications/RawTherapee.app/Contents/Resources/share",
    "C:/Program Files/RawTherapee/*",
    "~/.config/RawTherapee",
)


def installed_matrix(metadata: Metadata) -> Array | None:
    return _matrices().get(camera_key(metadata.camera))


@cache
def _matrices() -> dict[str, Array]:
    matrices = {}
    for folder in _FOLDERS:
        for path in sorted(glob.glob(os.path.expanduser(f"{folder}/camconst.json"))):
            try:
                matrices.update(_read_table(Path(path)))
            except (OSError, ValueError, KeyError, TypeError):
                continue  # RawTherapee cannot use it either
    return matrices


def _read_table(path: Path) -> dict[str, Array]:
    text = path.read_text("utf-8", "replace")
    without_comments = re.sub(r'(?s)("[^"\n]*")|//[^\n]*|/\*.*?\*/', r"\1", text)
    return {
        camera_key(name): np.reshape(camera["dcraw_matrix"], (3, 3)) / 10_000
        for camera in json.loads(without_comments)["camera_constants"]
        if len(camera.get("dcraw_matrix", ())) == 9
        for name in np.atleast_1d(camera["make_model"])
    }
