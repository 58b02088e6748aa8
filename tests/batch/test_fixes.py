"""A light that was set by hand stays, until the user gives another or drops it."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from ccc_cli.outputs.fingerprint import Identity
from tests.support import (
    CARD,
    DAYLIGHT,
    as_option,
    by_name,
    ccc,
    degrees,
    dng,
    exiftool,
    lit,
    program,
    quickly,
)

pytestmark = pytest.mark.usefixtures("no_workers")
FIXED, OTHER = [0.5, 0.8, 0.4], [0.4, 0.8, 0.5]
PICTURES, SIDECARS = ("-o", "out"), ("--sidecar", "rawtherapee")
everywhere = pytest.mark.parametrize(
    "where",
    [
        PICTURES,
        (*PICTURES, "--type", "dng"),
        (*PICTURES, "--strip-metadata"),
        SIDECARS,
        (*SIDECARS, *PICTURES),
    ],
    ids=["pictures", "copies", "stripped", "sidecars", "sidecars apart"],
)


@pytest.fixture(autouse=True)
def _a_reviewed_shoot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dng(Path("in/a.dng"), lit(shape=(64, 96)))
    dng(Path("in/b.dng"), lit(DAYLIGHT, seed=1, shape=(64, 96)))
    save_review("gray")


def save_review(how):
    rows = [f"in/a.dng,{as_option(FIXED)},1,{how}", f"in/b.dng,{as_option(OTHER)},0.4,"]
    Path("review.csv").write_text("\n".join(["file,r,g,b,confidence,review", *rows]))


def correct(*arguments):
    return by_name(quickly("correct", "in", *arguments))


def is_fixed(record):
    return record["light_from"] == "hand" and degrees(record["illuminant"], FIXED) < 1e-4


def rate(path, stars=3):
    command = [program("exiftool"), "-q", "-overwrite_original", f"-XMP:Rating={stars}", path]
    subprocess.run(command, check=True)


@everywhere
def test_a_fix_remakes_its_picture_alone_and_outlasts_reruns(where):
    first = correct(*where)
    dng(Path("in/added.dng"), lit(seed=2, shape=(64, 96)))
    found = correct(*where, "--fixes", "review.csv")
    assert [record["status"] for record in found.values()] == ["ok", "ok", "skipped"]
    assert is_fixed(found["a.dng"])
    assert found["b.dng"]["illuminant"] == first["b.dng"]["illuminant"]
    assert correct(*where, "--fixes", "review.csv")["a.dng"]["status"] == "skipped"

    kept = correct(*where)["a.dng"]
    assert (is_fixed(kept), "--overwrite" in kept["message"]) == (True, False)
    rate("in/a.dng")
    for options in (["--warmth", 20], ["--series", "shoot"], []):
        again = correct(*where, "--overwrite", *options)["a.dng"]
        assert (again["status"], again["output"]) == ("ok", first["a.dng"]["output"])
        assert is_fixed(again)
        assert "set by hand" in again["message"]

    dropped = correct(*where, "--drop-fixes")
    assert [record["status"] for record in dropped.values()] == ["ok", "skipped", "skipped"]
    assert dropped["a.dng"]["illuminant"] == first["a.dng"]["illuminant"]
    assert correct(*where, "--overwrite")["a.dng"]["light_from"] == "estimate"


def test_a_review_can_take_a_fix_back():
    first = correct(*PICTURES)["a.dng"]
    correct(*PICTURES, "--fixes", "review.csv")
    save_review("dropped")
    assert correct(*PICTURES, "--fixes", "review.csv")["a.dng"] == first


def test_the_command_of_release_1_1_fixes_too_and_takes_an_added_photo():
    dng(Path("in/added.dng"), lit(seed=2, shape=(64, 96)))
    found = correct(*PICTURES, "--estimates", "review.csv")
    assert [record["light_from"] for record in found.values()] == ["hand", "estimate", "given"]
    again = correct(*PICTURES, "--exposure", -0.5, "--overwrite")
    assert [record["light_from"] for record in again.values()] == ["hand", "estimate", "estimate"]
    save_review("")
    assert is_fixed(correct(*PICTURES, "--estimates", "review.csv", "--overwrite")["a.dng"])


def test_a_fix_that_release_1_1_applied_stays():
    shutil.copytree(Path(__file__).with_name("release_1_1"), "old")
    arguments = ("correct", "old/photos/a.dng", "-o", "old/fixed")
    (before,), (after,) = quickly(*arguments), quickly(*arguments, "--overwrite", "--exposure", 1)
    assert (after["status"], after["light_from"]) == ("ok", "hand")
    assert after["illuminant"] == before["illuminant"]


def test_a_typed_light_stays_with_a_named_picture_and_not_with_a_folder():
    correct(*PICTURES, "--illuminant", as_option(OTHER))
    quickly("correct", "in/a.dng", *PICTURES, "--illuminant", as_option(FIXED), "--overwrite")
    found = correct(*PICTURES, "--overwrite")
    assert (is_fixed(found["a.dng"]), found["b.dng"]["light_from"]) == (True, "estimate")


@pytest.mark.parametrize("given", [("--illuminant", "4000K"), ("--reference", "in/b.dng")])
def test_a_fix_outlasts_the_given_light_that_it_overruled_but_not_a_new_one(given):
    correct(*PICTURES, *given)
    correct(*PICTURES, *given, "--fixes", "review.csv")
    assert is_fixed(correct(*PICTURES, *given, "--overwrite")["a.dng"])
    replaced = correct(*PICTURES, "--illuminant", as_option(OTHER), "--overwrite")["a.dng"]
    assert degrees(replaced["illuminant"], OTHER) < 1e-4
    assert "replaces one that was set by hand" in replaced["message"]


def test_a_fix_passes_to_another_type_and_past_an_edited_output():
    correct(*PICTURES, "--fixes", "review.csv")
    assert is_fixed(correct(*PICTURES, "--type", "jpeg")["a.dng"])
    rate("out/a.jpg")
    beside = correct(*PICTURES, "--type", "jpeg", "--overwrite")["a.dng"]
    assert (is_fixed(beside), beside["output"] != "out/a.jpg") == (True, True)


def test_a_fix_never_passes_to_another_picture_of_that_name():
    correct(*PICTURES, "--fixes", "review.csv")
    dng(Path("in/a.dng"), lit(seed=5, shape=(64, 96)))
    assert correct(*PICTURES, "--overwrite")["a.dng"]["light_from"] == "estimate"


def test_a_rated_source_keeps_its_one_output_and_overwrite_brings_the_rating():
    correct(*PICTURES)
    for stars in (2, 5):
        rate("in/a.dng", stars)
        record = correct(*PICTURES)["a.dng"]
        assert (record["status"], record["output"]) == ("skipped", "out/a.tif")
        assert "tags have changed" in record["message"]
        correct(*PICTURES, "--overwrite")
        assert exiftool("out/a.tif")["Rating"] == stars
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.tif", "b.tif"]


def test_a_picture_can_keep_its_sources_date():
    os.utime("in/a.dng", (10**9, 10**9))
    correct(*PICTURES, "--keep-date")
    assert os.path.getmtime("out/a.tif") == 10**9


def test_neutralizing_a_named_picture_is_a_fix():
    (fixed,) = quickly("correct", "in/a.dng", *PICTURES, "--neutralize", "--warmth", 20)
    again = correct(*PICTURES, "--overwrite")["a.dng"]
    assert (again["light_from"], again["illuminant"]) == ("hand", fixed["illuminant"])


def test_a_card_replaces_a_fix_and_a_chart_that_is_not_there_does_not():
    correct(*PICTURES, "--fixes", "review.csv")
    assert is_fixed(correct(*PICTURES, "--overwrite", "--chart")["a.dng"])
    replaced = correct(*PICTURES, "--overwrite", "--card", CARD)["a.dng"]
    assert (replaced["light_from"], "by hand" in replaced["message"]) == ("card", True)
    correct(*PICTURES, "--card", CARD, "--fixes", "review.csv")
    assert is_fixed(correct(*PICTURES, "--overwrite", "--card", CARD)["a.dng"])


def test_estimates_saved_before_a_fix_do_not_undo_it():
    Path("saved.csv").write_text(ccc("predict", "in", "--format", "csv").stdout)
    correct(*PICTURES, "--fixes", "review.csv")
    assert is_fixed(correct(*PICTURES, "--estimates", "saved.csv", "--overwrite")["a.dng"])


def test_a_fix_that_cannot_be_applied_is_never_passed_over():
    correct(*PICTURES)
    Path("typed.csv").write_text("file,r,g,b\nin/a.dng,1,0,1\nin/typo.dng,1,1,1\n")
    said = ccc("correct", "in", *PICTURES, "--fixes", "typed.csv", status=1).stderr
    assert "typed.csv, line 3: this run has no picture for this fix" in said
    assert "1 skipped, 1 failed" in said


@pytest.mark.parametrize(
    ("later", "is_own"),
    [({}, True), ({"taken": "2026:05:01 12:00:01"}, False), ({"scene": "village"}, False)],
    ids=["rated", "a second later", "another scene"],
)
def test_an_output_of_release_1_1_knows_its_rated_source(monkeypatch, later, is_own):
    def shoot(taken="2026:05:01 12:00:00", scene="still_life"):
        dng(Path("in/a.dng"), lit(name=scene, shape=(64, 96)), taken=taken)

    shoot()
    with monkeypatch.context() as as_in_1_1:
        as_in_1_1.setattr(Identity, "picture", None)
        correct(*PICTURES, "--fixes", "review.csv")
    shoot(**later)
    rate("in/a.dng")
    for options in ([], ["--overwrite"]):
        record = correct(*PICTURES, *options)["a.dng"]
        assert (record["output"] == "out/a.tif", is_fixed(record)) == (is_own, is_own)
