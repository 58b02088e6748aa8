"""What a run says: notes once, one last line, and nothing but failures when quiet."""

import os
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

from tests.support import ccc, dng, lit, quickly

pytestmark = pytest.mark.usefixtures("no_workers")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dng(Path("in/a.dng"), lit(shape=(64, 96)))


def test_a_run_ends_with_its_counts_and_says_a_common_note_once():
    gray = np.random.default_rng(0).integers(40, 200, (64, 96, 1), np.uint8).repeat(3, axis=2)
    for name in "bcd":
        Path(f"in/{name}.jpg").write_bytes(imagecodecs.jpeg8_encode(gray))
    Path("in/e.nef").touch()
    Path("in/f.webp").touch()
    lines = ccc("correct", "in", "-o", "out", "--look", "natural", status=1).stderr.splitlines()
    assert lines[-1] == "ccc: 1 changed, 3 left alone, 1 skipped, 1 failed; the pictures are in out"
    assert [line for line in lines if "its own look" in line] == [
        "ccc: each of 3 files (in/b.jpg and 2 more): "
        "it is developed already, so it keeps its own look"
    ]
    found = quickly("correct", "in", "-o", "again", "--look", "natural", status=1)
    assert all("its own look" in record["message"] for record in found[1:4])


def test_quiet_says_only_what_failed():
    Path("in/b.nef").touch()
    result = ccc("correct", "in", "-o", "out", "--quiet", "--min-confidence", 1, status=1)
    assert (result.stdout, result.stderr) == ("", "ccc: in/b.nef: the file is empty\n")
    assert os.listdir("out") == ["a.tif"]
    assert "in/a.dng" in ccc("predict", "in/a.dng", "--quiet").stdout


@pytest.mark.parametrize(
    ("name", "kelvin"), [("daylight", 5500), ("Shade", 7500), ("tungsten", 2850)]
)
def test_a_light_can_be_named(name, kelvin):
    (record,) = quickly("predict", "in", "--illuminant", name)
    assert record["kelvin"] == pytest.approx(kelvin, abs=5)


def test_an_unknown_name_lists_the_known_ones():
    assert "tungsten" in ccc("predict", "in", "--illuminant", "moon", status=2).stderr


@pytest.mark.parametrize("command", [("predict", "in"), ("info",)], ids=["review", "model"])
def test_a_page_that_ccc_did_not_write_is_kept(command):
    Path("notes.html").write_text("<p>My notes")
    assert "notes.html.1.bak" in ccc(*command, "--report", "notes.html").stderr
    quickly(*command, "--report", "notes.html", status=None)
    assert [path.read_text() for path in Path().glob("*.bak")] == ["<p>My notes"]
