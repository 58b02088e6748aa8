"""The second command: what exists is recognized, and nothing is lost."""

import base64
import os
import shutil
import subprocess
from pathlib import Path

import imagecodecs
import pytest
import tifffile

from ccc_cli.batch import original, write
from tests.support import DAYLIGHT, TUNGSTEN, ccc, degrees, dng, lit, program, quickly, tiff
from tools import synthetic_camera as camera

pytestmark = pytest.mark.usefixtures("no_workers")
RELEASE_1 = Path(__file__).parent / "release_1"
TYPES = {"tiff": "a.tif", "png": "a.png", "jpeg": "a.jpg", "dng": "a.dng"}


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shot(name, light=TUNGSTEN, seed=0, **tags):
    return dng(Path(name), lit(light, seed=seed, shape=(64, 96)), **tags)


def correct(*arguments):
    """Each record's status and output."""
    return [(record["status"], record["output"]) for record in quickly("correct", *arguments)]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("options", [(), ("--overwrite",)])
def test_the_cameras_own_jpeg_is_spared_in_any_folder(options):
    shot("raw/a.dng")
    Path("jpg").mkdir()
    Path("jpg/a.JPG").write_bytes(b"\xff\xd8\xff the camera's, and cut short")
    (record,) = quickly("correct", "raw", "-o", "jpg", "--type", "jpeg", *options)
    assert (record["status"], record["output"]) == ("ok", "jpg/a_dng.jpg")
    assert "--overwrite" not in record["message"]
    assert Path("jpg/a.JPG").read_bytes().endswith(b"short")
    assert correct("raw", "-o", "jpg", "--type", "jpeg") == [("skipped", "jpg/a_dng.jpg")]


@pytest.mark.parametrize("file_type", TYPES)
def test_two_cards_with_the_same_names_keep_their_own_pictures(file_type):
    shot("card1/a.dng"), shot("card2/a.dng", DAYLIGHT)
    options = ("-o", "out", "--type", file_type)
    assert correct("card1", *options) == [("ok", f"out/{TYPES[file_type]}")]
    ((status, name),) = correct("card2", *options, "--overwrite")
    assert (status, len(both := contents("out"))) == ("ok", 2)
    os.rename("card2", "moved")
    assert correct("moved", *options) == [("skipped", name)]
    assert correct("moved", "card1", *options, "--overwrite")[0] == ("ok", name)
    assert contents("out") == both
    os.remove(f"out/{TYPES[file_type]}")
    assert correct("moved", *options) == [("skipped", name)]


def test_a_name_stays_when_a_rival_is_added_or_removed():
    shot("in/a.dng")
    correct("in", "-o", "out")
    tiff(Path("in/a.tif"))
    assert correct("in", "-o", "out") == [("skipped", "out/a.tif"), ("ok", "out/a_tif.tif")]
    os.remove("in/a.dng")
    assert correct("in", "-o", "out", "--overwrite") == [("ok", "out/a_tif.tif")]


def test_a_replaced_source_gets_a_picture_of_its_own():
    shot("in/a.dng")
    correct("in", "-o", "out")
    first = contents("out")
    shot("in/a.dng", seed=1)
    (record,) = quickly("correct", "in", "-o", "out")
    assert record["status"] == "ok"
    assert "a.tif is another picture's" in record["message"]
    assert first.items() < contents("out").items()


@pytest.mark.parametrize("file_type", TYPES)
@pytest.mark.parametrize("damage", ["empty", "half", "zeros"])
def test_empty_and_cut_outputs_are_made_again(file_type, damage):
    shot("in/a.dng")
    ((_, name),) = correct("in", "-o", "out", "--type", file_type)
    whole = Path(name).read_bytes()
    left = whole[: len(whole) * 3 // 4] if damage != "empty" else b""
    Path(name).write_bytes(left.ljust(len(whole), b"\0") if damage == "zeros" else left)
    assert correct("in", "-o", "out", "--type", file_type) == [("ok", name)]
    assert contents("out") == {Path(name).name: whole}


def retouch_in_place(name):
    pixels = tifffile.memmap(name)
    pixels[20, 20] = 0
    pixels.flush()


def rate(name):
    subprocess.run(
        [program("exiftool"), "-q", "-overwrite_original", "-Rating=5", name], check=True
    )


def shrink(name):
    subprocess.run([program("mogrify"), "-resize", "50%", name], check=True)


@pytest.mark.parametrize(
    ("file_type", "edit"),
    [
        ("tiff", retouch_in_place),
        *((each, rate) for each in TYPES),
        *((each, shrink) for each in ("tiff", "png", "jpeg")),
    ],
)
def test_an_output_that_was_edited_is_never_replaced(file_type, edit):
    shot("in/a.dng")
    arguments = ("in", "-o", "out", "--type", file_type)
    ((_, name),) = correct(*arguments)
    edit(name)
    edited = contents("out")
    ((status, other),) = correct(*arguments, "--overwrite")
    assert (status, other != name) == ("ok", True)
    assert correct(*arguments) == [("skipped", other)]
    assert edited.items() < contents("out").items()


@pytest.mark.parametrize(
    "options",
    [("-o", "out"), ("-o", "out", "--strip-metadata"), ("--sidecar", "darktable")],
    ids=["pictures", "stripped", "sidecars"],
)
@pytest.mark.parametrize("series", [(), ("--series", "shoot")], ids=["alone", "series"])
def test_a_skipped_record_has_all_that_the_first_one_had(options, series):
    shot("in/a.dng"), shot("in/b.dng", DAYLIGHT)
    first, second = (quickly("correct", "in", *options, *series) for _ in range(2))
    for made, skipped in zip(first, second, strict=True):
        assert (made.pop("status"), skipped.pop("status")) == ("ok", "skipped")
        assert (made.pop("message") or "") in skipped["message"]
        assert "made with" not in skipped.pop("message")
        assert skipped == made


def test_a_rerun_reads_no_picture(monkeypatch):
    shot("in/a.dng"), shot("in/b.dng", DAYLIGHT)
    arguments = ("correct", "in", "-o", "out", "--series", "runs")
    lights = [record["illuminant"] for record in quickly(*arguments)]
    monkeypatch.setattr(original, "open_picture", lambda *_: pytest.fail("a picture was read"))
    assert [record["illuminant"] for record in quickly(*arguments)] == lights


def test_a_stamp_holds_no_path_and_no_stripped_metadata():
    shot("private/a.dng")
    correct("private", "-o", "out", "--strip-metadata")
    stamp = tifffile.tiffcomment("out/a.tif", tagcode="HostComputer")
    said = base64.urlsafe_b64decode(stamp.split()[2]).decode()
    assert "light" in said
    assert not any(secret in said for secret in ("private", "a.dng", "Synthetic"))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--exposure", "1", "--space", "adobe"), "another --exposure, --space"),
        (("--look", "natural"), "another --look"),
        (("--black-level", "100"), "another --black-level"),
        (("--matrix", ",".join(map(str, camera.MATRIX.flat))), "another --matrix;"),
        (("--warmth", "30"), "° from this run's"),
        (("--illuminant", "5000K"), "° from this run's"),
        (("--space", "srgb", "--quality", "50", "--min-confidence", "0.001"), None),
        (("--estimates", "saved.csv"), None),
    ],
)
def test_an_output_made_differently_says_so(options, said):
    shot("in/a.dng")
    (made,) = quickly("correct", "in", "-o", "out")
    Path("saved.csv").write_text("file,r,g,b\nin/a.dng,{},{},{}".format(*made["illuminant"]))
    (record,) = quickly("correct", "in", "-o", "out", *options)
    assert (record["status"], record["illuminant"]) == ("skipped", made["illuminant"])
    assert record["kelvin"] == made["kelvin"]
    assert said in record["message"] if said else "made with" not in record["message"]


def test_files_added_to_a_shoot_outdate_the_finished_ones():
    shot("in/a.dng", TUNGSTEN * [1, 1, 1.15])
    arguments = ("correct", "in", "-o", "out", "--series", "shoot")
    (made,) = quickly(*arguments)
    shot("in/b.dng", seed=1), shot("in/c.dng", seed=2)
    old, new, _ = quickly(*arguments)
    assert old["illuminant"] == made["illuminant"]
    assert f"a light {degrees(old['illuminant'], new['illuminant']):.1f}°" in old["message"]
    assert "1 of the skipped were made differently" in ccc(*arguments, "--format", "csv").stderr


@pytest.mark.parametrize("file_type", ["tiff", "png", "jpeg"])
def test_outputs_of_the_first_release_resume_and_can_be_redone(file_type):
    shutil.copytree(RELEASE_1, ".", dirs_exist_ok=True)
    name, options = f"out/{TYPES[file_type]}", ("-o", "out", "--type", file_type)
    old = Path(name).read_bytes()
    (record,) = quickly("correct", "photos", *options)
    assert (record["status"], record["output"]) == ("skipped", name)
    assert degrees(record["illuminant"], TUNGSTEN) < 10
    # Neither a rival beside the source nor another camera's file takes the old picture over.
    tiff(Path("photos/a.tif")), shot("card2/a.dng", model="Camera 2")
    assert [each[1] == name for each in correct("photos", *options)] == [True, False]
    assert correct("card2", *options, "--overwrite")[0][1] != name
    assert Path(name).read_bytes() == old
    assert correct("photos/a.dng", *options, "--overwrite") == [("ok", name)]
    new = Path(name).read_bytes()
    Path(name).write_bytes(old[:-300])
    assert correct("photos/a.dng", *options) == [("ok", name)]
    assert Path(name).read_bytes() == new != old


@pytest.mark.parametrize("options", [(), ("--overwrite",)])
def test_an_undated_picture_of_the_first_release_is_known_by_its_scene(options):
    shutil.copytree(RELEASE_1, ".", dirs_exist_ok=True)
    old = Path("out/a.tif").read_bytes()
    dng(Path("card2/a.dng"), lit(name="village", shape=(32, 48)))
    ((status, name),) = correct("card2", "-o", "out", *options)
    assert (status, Path("out/a.tif").read_bytes()) == ("ok", old)
    assert correct("card2", "-o", "out") == [("skipped", name)]


def test_own_outputs_in_an_input_folder_are_not_input():
    shutil.copytree(RELEASE_1, "shoot")
    source = ["shoot/photos/a.dng"]
    for options in (("-o", "shoot/new"), ("-o", "shoot"), ("-o", "shoot", "--type", "dng")) * 2:
        assert [r["file"] for r in quickly("correct", "shoot", "-r", *options)] == source
    Path("shoot/photos/a.tif").write_bytes(b"")
    assert correct("shoot", "-r", "-o", "shoot") == [("ok", "shoot/photos/a.tif")]
    assert len(quickly("predict", "shoot/out")) == 3
    assert len(quickly("predict", "shoot/photos/a.tif")) == 1


def test_a_name_taken_during_the_work_is_left_to_its_holder(monkeypatch):
    shot("in/a.dng")
    Path("out").mkdir()
    seal = write.seal

    def seal_too_late(*arguments):
        Path("out/a.png").write_text("someone else's")
        seal(*arguments)

    monkeypatch.setattr(write, "seal", seal_too_late)
    ((status, name),) = correct("in", "-o", "out", "--type", "png", "--overwrite")
    assert (status, Path("out/a.png").read_text()) == ("ok", "someone else's")
    assert imagecodecs.imread(name).shape == (64, 96, 3)


def test_an_existing_sidecar_says_what_would_change():
    shot("in/a.dng")
    Path("in/a.dng.pp3").write_text("[Crop]\nEnabled=true\n")
    (record,) = quickly("correct", "in", "--sidecar", "rawtherapee")
    assert record["status"] == "skipped"
    assert "only its white balance" in record["message"]
