"""Ask RawTherapee which matrix it uses for a file.

Those of older cameras are compiled into it, and its rules for a DNG change between releases.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..color.spaces import XYZ_TO_SRGB
from .rawtherapee_install import TABLE, users_table

_SECONDS = 120
_LEAST_WORK = """\
[Crop]\nEnabled=true\nX=0\nY=0\nW=16\nH=16
[RAW Bayer]\nMethod=none
[RAW X-Trans]\nMethod=none
"""
_NUMBER = r"-?\d+\.\d+"


def ask(program: Path, raw: Path) -> Array | None:
    """XYZ to camera (3, 3), or None if the program cannot open the file or does not say."""
    try:
        return _logged_matrix(_verbose_log(program, raw))
    except (OSError, ValueError, IndexError, subprocess.TimeoutExpired):
        return None


def _verbose_log(program: Path, raw: Path) -> str:
    """Have it develop a few pixels, with settings and a cache of its own to write to."""
    with tempfile.TemporaryDirectory(prefix="ccc-") as name:
        folder = Path(name)
        (folder / "options").write_text("[General]\nVerbose=true\n")
        (folder / "quick.pp3").write_text(_LEAST_WORK)
        if table := users_table():
            shutil.copyfile(table, folder / TABLE)
        # As PNG: odd metadata can crash its JPEG writer, and a crash loses the log.
        arguments = ["-q", "-n", "-o", "out.png", "-p", "quick.pp3", "-c", os.path.abspath(raw)]
        private = {"RT_SETTINGS": name, "RT_CACHE": str(folder / "cache")}
        result = subprocess.run(
            [program, *arguments],
            cwd=folder,
            env={**os.environ, **private, "LC_ALL": "C.UTF-8", "OMP_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
        )
    return result.stdout.decode(errors="replace")


def _logged_matrix(log: str) -> Array:
    def last(pattern: str) -> Array:
        line = re.findall(f"(?m)^{pattern}", log)[-1]
        return np.array(re.findall(_NUMBER, line), dtype=float)

    to_balanced = np.linalg.inv(last(r"rgb_cam:\[(.*)\]").reshape(3, 3).T)  # logged by column
    # It does not log its daylight multipliers. They follow from those that it demosaics with,
    # whose light it logs twice: in sRGB, and in daylight-balanced camera RGB in another order.
    in_srgb, in_camera = last(r"Raw Reference white balance.*\[(.*)\]").reshape(2, 3)
    light = to_balanced @ in_srgb
    daylight = light * last(r"pre_mul:\[(.*?)\]")[:3]
    if daylight.min() <= 0 or not np.allclose(np.sort(light), np.sort(in_camera), rtol=1e-3):
        raise ValueError("the log is of an unknown form")
    matrix: Array = to_balanced / daylight[:, None] @ XYZ_TO_SRGB
    return matrix
