import csv
import json
import os
import pty
import re
import subprocess
import sys

import numpy as np
import pytest

from tests.support import COMMAND, LABELED, PHOTOS, ccc, dng, records

KEYS = ["file", "status", "message", "camera", "illuminant", "multipliers", "kelvin", "tint"]


def test_records_hold_the_promised_keys_in_every_format(tmp_path):
    found = records("predict", PHOTOS)
    assert [record["file"] for record in found] == sorted(map(str, PHOTOS.glob("*.[dt]??")))
    for record in found:
        red, green, blue = record["illuminant"]
        assert list(record) == [*KEYS, "confidence", "mixed_light", "light_from", "chart"]
        assert np.linalg.norm(record["illuminant"]) == pytest.approx(1)
        assert record["multipliers"] == pytest.approx([green / red, 1, green / blue])
        assert 0 <= record["confidence"] <= 1
    lines = ccc("predict", PHOTOS, "--format", "jsonl").stdout.splitlines()
    assert list(map(json.loads, lines)) == found
    rows = csv.DictReader(ccc("predict", PHOTOS, "--format", "csv").stdout.splitlines())
    assert [float(row["illuminant_r"]) for row in rows] == [r["illuminant"][0] for r in found]
    table = ccc("predict", PHOTOS)
    assert (len(table.stdout.splitlines()), table.stderr) == (len(found) + 1, "")
    for before, after in zip(found, records("correct", PHOTOS, "-o", tmp_path), strict=True):
        assert os.path.isfile(after.pop("output"))
        assert after == before


@pytest.mark.parametrize(
    "line",
    [
        "predict",
        "predict . --format xml",
        "predict . --series shoot --illuminant 1,1,1",
        "predict . --card 0,0,1,1 --chart",
        "predict . --reference a --card 0,0,2,2",
        "predict . --illuminant 1,0,1",
        "predict . --strength nan",
        "predict . --report a.nef",
        "predict . --black-level 9 --white-level 5",
        "correct .",
        "correct . --sidecar darktable --type png",
        "correct . -o out --exact --type png",
        "correct . -o out --space linear --type jpeg",
        "correct . -o single.tif",
        "correct . -o out --type png --quality 80",
        "correct . -o out --type dng --look natural",
        "correct . -o out --exact --look natural",
        "predict . --area 0,0,1,1 --illuminant 1,1,1",
        "train . -o m.npz --from bundled --recipe gen+ext",
        "evaluate . -m m.npz --cross-validate",
        "evaluate . --recipe gen+ext",
    ],
)
def test_wrong_usage_exits_with_2(line, tmp_path):
    assert "Error:" in ccc(*line.split(), status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["", "predict", "correct", "train", "evaluate", "info"])
def test_help_starts_with_examples_and_loads_no_numpy(command):
    arguments = [sys.executable, "-X", "importtime", *COMMAND[1:], *command.split(), "--help"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert result.stdout.index("Examples:") < result.stdout.index("Options:")
    assert "click" in result.stderr
    assert "numpy" not in result.stderr
    assert "scipy" not in result.stderr


def test_the_environment_sets_a_default_model(own_model):
    environment = {**os.environ, "CCC_MODEL": str(own_model)}
    assert records("info", env=environment)["file"] == str(own_model)
    assert records("predict", PHOTOS, env=environment) == records(
        "predict", PHOTOS, "-m", own_model
    )
    assert records("predict", PHOTOS, "-m", "bundled", env=environment) == records(
        "predict", PHOTOS
    )


def test_a_bare_temperature_is_told_its_unit():
    assert "write 3200K" in ccc("predict", ".", "--illuminant", "3200", status=2).stderr


@pytest.mark.parametrize("columns", [64, 80, 120])
def test_the_table_fits_the_terminal(tmp_path, columns):
    folder = tmp_path / ("a long folder name " * 5) / "写真写真写真写真"
    dng(folder / "IMG_0001.dng")
    environment = {**os.environ, "COLUMNS": str(columns)}
    lines = ccc("correct", folder, "-o", folder / "out", env=environment).stdout.splitlines()
    widths = [len(line) + len(re.findall("[写真]", line)) for line in lines]
    assert columns - 2 <= widths[1] <= columns
    assert widths[0] <= columns
    assert "0001.dng" in lines[1]
    assert lines[1].endswith("0001.tif")


def test_a_confidence_is_rounded_once(tmp_path):
    dng(tmp_path / "a.dng")
    (tmp_path / "saved.csv").write_text("file,r,g,b,confidence\na.dng,1,2,1,0.12501\n")
    result = ccc("predict", "a.dng", "--estimates", "saved.csv", cwd=tmp_path)
    assert " 0.13 " in result.stdout
    assert "confidence 0.13" in result.stderr


def test_a_terminal_gets_a_progress_bar():
    terminal, far_end = pty.openpty()
    environment = {**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    command = [*COMMAND, "predict", LABELED, "--format", "json"]
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=far_end, env=environment)
    assert b"0/60" in os.read(terminal, 4096)
    assert len(json.loads(result.stdout)) == 60
    os.close(terminal)
    os.close(far_end)
