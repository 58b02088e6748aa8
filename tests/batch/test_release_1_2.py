"""What release 1.2 wrote is still understood. Never make these files again."""

import shutil
import subprocess
from pathlib import Path

import pytest

from ccc_cli.files.models.model_file import load_model
from tests.support import degrees, program, quickly

pytestmark = pytest.mark.usefixtures("no_workers")
FROZEN = Path(__file__).with_name("release_1_2")


@pytest.mark.parametrize(
    ("options", "outputs"),
    [
        (["photos", "-o", "out", "--type", "jpeg"], [f"out/{name}.jpg" for name in "acdef"]),
        (["photos/a.dng", "-o", "sidecars", "--sidecar", "darktable"], ["sidecars/a.dng.xmp"]),
    ],
)
def test_rated_sources_keep_their_outputs_and_fixes(options, outputs, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN, tmp_path / "copy"))
    rating = [program("exiftool"), "-q", "-m", "-overwrite_original", "-XMP:Rating=5", "photos"]
    subprocess.run(rating, check=True)
    found = quickly("correct", *options, "--overwrite")
    assert [record["output"] for record in found] == outputs
    assert {record["light_from"] for record in found} == {"hand"}
    assert max(degrees(record["illuminant"], (0.6, 0.6, 0.5)) for record in found) < 1e-3


def test_a_taught_model_keeps_its_lessons():
    model = load_model(FROZEN / "taught.npz")
    assert (model.reads_tags, len(model.lessons)) == (True, 3)
    assert model.lessons.taste == pytest.approx([0.06, -0.07])
