"""Find an installed RawTherapee: its program, and the matrices in its camconst.json."""

import glob
import json
import os
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..color.reference import camera_key

TABLE = "camconst.json"
_PROGRAM = "rawtherapee-cli"
_FLATPAK = "flatpak/app/com.rawtherapee.RawTherapee/current/active/files/share/rawtherapee"
_PROGRAM_FOLDERS = (
    "/Applications/RawTherapee*.app/Contents/MacOS",
    "~/Applications/RawTherapee*.app/Contents/MacOS",
    "$PROGRAMFILES/RawTherapee/*",
    "$LOCALAPPDATA/Programs/RawTherapee/*",
)
# From the program's folder, on Linux, macOS and Windows.
_DATA_FROM_PROGRAM = ("../share/rawtherapee", "../Resources/share", ".")
_DATA_FOLDERS = (
    "/usr/local/share/rawtherapee",
    "/usr/share/rawtherapee",
    f"$XDG_DATA_HOME/{_FLATPAK}",
    f"~/.local/share/{_FLATPAK}",
    f"/var/lib/{_FLATPAK}",
    "/snap/rawtherapee/current/usr/share/rawtherapee",
    "/tmp/.mount_RawThe*/usr/share/rawtherapee",  # an AppImage, while it runs
    "~/Applications/*/usr/share/rawtherapee",  # an unpacked one
    "/Applications/RawTherapee*.app/Contents/Resources/share",
)
_SETTINGS_FOLDERS = (
    "$XDG_CONFIG_HOME/RawTherapee*",
    "~/.config/RawTherapee*",
    "~/.var/app/com.rawtherapee.RawTherapee/config/RawTherapee*",
    "~/Library/Containers/*[Rr]aw[Tt]herapee*/Data/Library/Application Support/RawTherapee*/config",
    "~/Library/Application Support/RawTherapee*/config",
    "$LOCALAPPDATA/RawTherapee*",
)


def _expand(patterns: tuple[str, ...]) -> list[Path]:
    expanded = (os.path.expanduser(os.path.expandvars(pattern)) for pattern in patterns)
    return [
        Path(found) for each in expanded if os.path.isabs(each) for found in sorted(glob.glob(each))
    ]


def _first_table(folders: list[Path]) -> Path | None:
    return next((folder / TABLE for folder in folders if os.path.isfile(folder / TABLE)), None)


def program() -> Path | None:
    newest_first = _expand(_PROGRAM_FOLDERS)[::-1]
    for folder in (*map(Path, os.get_exec_path()), *newest_first):
        # Never the working folder, which holds photos from anywhere.
        if folder.is_absolute() and (found := _executable(folder)):
            return found
    return None


def _executable(folder: Path) -> Path | None:
    found = shutil.which(folder / (_PROGRAM + ".exe" * (os.name == "nt")))
    return Path(found) if found else None


def users_table() -> Path | None:
    chosen = os.environ.get("RT_SETTINGS")
    return _first_table([Path(chosen)] if chosen else _expand(_SETTINGS_FOLDERS))


def _shipped_table() -> Path | None:
    found = program()
    near = [found.resolve().parent / each for each in _DATA_FROM_PROGRAM] if found else []
    return _first_table([*near, *_expand(_DATA_FOLDERS)])


def listed_matrix(camera: str | None) -> Array | None:
    """The camera's XYZ-to-camera matrix in camconst.json. A user's own table comes first."""
    return _matrices().get(camera_key(camera))


@cache
def _matrices() -> dict[str, Array]:
    matrices = {}
    for path in filter(None, (_shipped_table(), users_table())):
        try:
            matrices.update(_read_table(path))
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            continue  # RawTherapee cannot use it either
    return matrices


def _read_table(path: Path) -> dict[str, Array]:
    text = path.read_text("utf-8", "replace")
    without_comments = re.sub(r'(?s)("[^"\n]*")|//[^\n]*|/\*.*?\*/', r"\1", text)
    return {
        camera_key(name): np.reshape(camera["dcraw_matrix"], (3, 3)) / 10_000
        for camera in json.loads(without_comments)["camera_constants"]
        if len(camera.get("dcraw_matrix", ())) == 9 and camera["dcraw_matrix"][0]
        for name in np.atleast_1d(camera["make_model"])
    }
