"""What release 1.1 wrote is still understood. Never make these files again."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from tests.support import by_name, degrees, quickly

pytestmark = pytest.mark.usefixtures("no_workers")
FROZEN = Path(__file__).with_name("release_1_1")
LIGHTS = {
    name: record["illuminant"]
    for name, record in by_name(json.loads((FROZEN / "records.json").read_text())).items()
}
with open(FROZEN / "review.csv", encoding="utf-8-sig", newline="") as stream:
    REVIEWED = {
        Path(row["file"]).name: [float(row[channel]) for channel in "rgb"]
        for row in csv.DictReader(stream)
    }


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN, tmp_path / "copy"))


@pytest.mark.parametrize(
    ("source", "options", "output"),
    [
        ("a.dng", ["-o", "out"], "out/a.tif"),
        ("c.jpg", ["-o", "out"], "out/c.jpg"),
        ("a.dng", ["-o", "out", "--type", "png"], "out/a.png"),
        ("a.dng", ["-o", "out", "--type", "dng"], "out/a.dng"),
        ("a.dng", ["-o", "sidecars", "--sidecar", "rawtherapee"], "sidecars/a.dng.pp3"),
        ("a.dng", ["-o", "sidecars", "--sidecar", "darktable"], "sidecars/a.dng.xmp"),
        ("a.dng", ["-o", "sidecars", "--sidecar", "lightroom"], "sidecars/a.xmp"),
    ],
)
def test_an_output_is_known_with_its_light_and_can_be_made_again(source, options, output):
    before = Path(output).read_bytes()
    (record,) = quickly("correct", f"photos/{source}", *options)
    assert (record["status"], record["output"]) == ("skipped", output)
    assert record["illuminant"] == pytest.approx(LIGHTS[source], abs=1e-7)
    assert Path(output).read_bytes() == before
    (record,) = quickly("correct", f"photos/{source}", *options, "--overwrite", "--warmth", 30)
    assert (record["status"], record["output"]) == ("ok", output)
    assert Path(output).read_bytes() != before


@pytest.mark.parametrize("options", [["-o", "out"], ["-o", "sidecars", "--sidecar", "darktable"]])
def test_another_picture_of_that_name_does_not_get_the_output(options):
    Path("other").mkdir()
    shutil.copy("photos/b.dng", "other/a.dng")
    before = {path: path.read_bytes() for path in Path(options[1]).iterdir()}
    quickly("correct", "other", *options, "--overwrite", status=None)
    assert {path: path.read_bytes() for path in before} == before


def test_a_review_file_gives_its_lights():
    found = by_name(quickly("correct", "photos", "-o", "new", "--estimates", "review.csv"))
    assert found.keys() == REVIEWED.keys()
    assert all(degrees(found[name]["illuminant"], REVIEWED[name]) < 1e-4 for name in found)
    assert degrees(REVIEWED["a.dng"], LIGHTS["a.dng"]) > 0.1
