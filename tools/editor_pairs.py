"""Render real RAWs with right and wrong balances in RawTherapee and darktable, as test pairs."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from ccc_cli.base.arrays import Array
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.sidecars import editor_named, write_sidecar

EDITORS = {"rawtherapee": "RawTherapee", "darktable": "darktable"}
_PRESETS = {"tungsten": (2850, 0), "fluorescent": (3800, 21), "shade": (7500, 10)}
_SIDE = 600
_RAWTHERAPEE_PROFILE = f"""
[Exposure]
CurveMode=FilmLike
Curve=1;0;0;0.11;0.09;0.32;0.43;0.66;0.87;1;1;
[RAW Bayer]
Method=fast
[Resize]
Enabled=true
DataSpecified=3
Width={_SIDE}
Height={_SIDE}
[Color Management]
OutputProfile=RTv2_sRGB
"""


def _render(editor: str, raw: Path, output: Path) -> None:
    arguments: list[str | Path]
    if editor == "rawtherapee":
        profile = raw.with_name("film.pp3")
        profile.write_text(_RAWTHERAPEE_PROFILE)
        arguments = ["-o", output, "-p", profile, "-S", "-j95", "-js3", "-c", raw]
    else:
        size = str(_SIDE)
        arguments = [raw, output, "--width", size, "--height", size, "--core", "--disable-opencl"]
    environment = {"HOME": str(raw.parent), "PATH": os.environ["PATH"], "OMP_NUM_THREADS": "1"}
    command = [f"{editor}-cli", *map(str, arguments)]
    subprocess.run(command, capture_output=True, env=environment, check=False)


def _card_lights(raws: Path) -> dict[str, list[float]]:
    rows = csv.DictReader((raws / "labels.csv").read_text("utf-8").splitlines())
    return {row["file"]: [float(row[channel]) for channel in "rgb"] for row in rows}


def render_pairs(raws: Path, editor: str, folder: Path) -> Path:
    """Write the pictures and their `pairs.csv`, unless that exists.

    The right balance is a chart's where the RAW has one, else the camera's own.
    """
    table, work = folder / "pairs.csv", folder / "work"
    if table.exists():
        return table
    work.mkdir(parents=True, exist_ok=True)
    cards, rows = _card_lights(raws), ["input,right"]
    for path in sorted(set(raws.iterdir()) - {raws / "labels.csv"}):
        origin = open_picture(path, ReadOptions()).photo.origin
        right = np.array(cards[path.name]) if path.name in cards else origin.as_shot
        if right is None or origin.color is None or origin.four_color:
            continue
        raw = shutil.copyfile(path, work / path.name)
        lights: dict[str, Array] = {"right": right}
        lights |= {name: origin.color.illuminant(*preset) for name, preset in _PRESETS.items()}
        for name, light in lights.items():
            program, output = editor_named(editor), folder / f"{path.stem}_{name}.jpg"
            write_sidecar(program, raw, work / program.sidecar_name(raw), light, origin, True)
            _render(editor, raw, output)
            if not output.exists():
                print(f"{editor} does not render {path.name}", file=sys.stderr)
                break
            if name != "right":
                rows.append(f"{output.name},{path.stem}_right.jpg")
    shutil.rmtree(work)
    table.write_text("\n".join(rows) + "\n", "utf-8")
    return table
