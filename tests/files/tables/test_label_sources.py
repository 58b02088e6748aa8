"""Where labels come from, which pictures they bind to, and what is said about them."""

import json
import os
from pathlib import Path

import pytest

from ccc_cli.base.errors import CccError
from ccc_cli.files.tables.labels import read_labels
from tests.support import LABELED, ccc, dng, lit
from tools.synthetic_camera import COLOR

MATRIX = (LABELED / "cameras.csv").read_text().splitlines()


@pytest.fixture(autouse=True)
def _pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("set/a.png", "set/b.png", "set/day2/a.png", "Downloads/other.txt"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()


def read(text, path="set/labels.csv"):
    Path(path).write_text(text)
    return read_labels(Path(path))


def bound(*names):
    found = read("file,r,g,b\n" + "".join(f"{name},1,1,1\n" for name in names))
    return [str(label.path) for label in found.labels], [*map(str, found.problems)]


@pytest.mark.parametrize(
    ("name", "picture"),
    [
        ("C:\\shoot\\day2\\a.png", "set/day2/a.png"),
        ("/Volumes/card/DAY2/A", "set/day2/a.png"),
        ("shoot/day2/a.png", "set/day2/a.png"),
        ("C:\\shoot\\a.png", "set/a.png"),
        ("set/a.png", "set/a.png"),
    ],
)
def test_a_path_binds_by_its_longest_ending(name, picture):
    assert bound(name) == ([picture], [])


def test_a_missing_picture_does_not_take_a_namesake():
    pictures, (problem,) = bound("C:\\shoot\\day2\\b.png")
    assert not pictures
    assert "there is no picture" in problem
    pictures, (problem,) = bound("C:\\shoot\\day1\\a.png", "a.png")
    assert pictures == ["set/a.png"]
    assert "line 2" in problem


def test_a_jpeg_preview_is_not_taken_for_the_labeled_picture():
    for name in ("a.jpg", "c.jpg", "unlabeled.jpg"):
        Path("set", name).touch()
    for name in "abc":
        Path(f"set/{name}.txt").write_text("1 2 3")
    found = read_labels(Path("set"))
    assert [label.path.name for label in found.labels] == ["a.png", "b.png", "c.jpg"]
    assert not found.problems
    assert bound("a", "a.JPG", "c")[0] == ["set/a.png", "set/a.jpg", "set/c.jpg"]


def test_unknown_columns_get_one_note():
    (note,) = read("file,r,g,b,black_levle,iso,\na,1,1,1,64,100,").notes
    assert note.endswith("unknown columns 'black_levle' (is it 'black_level'?), 'iso'")


def test_a_camera_without_a_matrix_gets_a_note():
    Path("set/cameras.csv").write_text("\n".join([*MATRIX, "Phone"]))
    Path("set/c.dng").touch()
    rows = ["a,Synthetic Cam 1", "b,SYNTHETIC-camera 1", "day2/a,Zeiss", "c,Leica", "a,Phone"]
    found = read("file,camera,r,g,b\n" + "".join(f"{row},1,1,1\n" for row in rows))
    assert [label.matrix is not None for label in found.labels[:3]] == [False, True, False]
    misspelled, lacking = found.notes
    assert "no matrix for 'Synthetic Cam 1' (is it 'Synthetic Camera 1'?" in misspelled
    assert "no matrix for 'Zeiss';" in lacking


def test_the_layout_of_simplecube():
    os.makedirs("cube/train/PNG")
    Path("cube/train/PNG/00_0001.png").touch()
    Path("cube/train/gt.csv").write_text("image,mean_r,mean_g,mean_b\n00_0001,.2,.5,.3\n")
    for dataset in ("cube/train", "cube/train/gt.csv"):
        found = read_labels(Path(dataset))
        assert (found.name, found.notes) == ("train", [])
        assert found.labels[0].path == Path("cube/train/PNG/00_0001.png")
    with pytest.raises(CccError, match=r"name the sets inside it \(cube/train\)"):
        read_labels(Path("cube"))


@pytest.mark.parametrize(
    ("marks", "used", "note"),
    [
        (["gray", "", "kept", "copied"], ["a", "c", "d"], "left out the 1 of 4"),
        (["gray", "", "", ""], ["a", "b", "c", "d"], "only 1 of 4 were reviewed"),
    ],
)
def test_the_review_pages_file_gives_the_reviewed_pictures(marks, used, note):
    text = "\ufefffile,camera,r,g,b,confidence,review\n"
    for name, mark in zip("abcd", marks, strict=True):
        Path(f"set/{name}.png").touch()
        text += f"{os.getcwd()}/set/{name}.png,,1,2,1,0.5,{mark}\n"
    found = read(text, "Downloads/review.csv")
    assert [label.path.stem for label in found.labels] == used
    assert len(found.notes) == 1
    assert note in found.notes[0]


def test_records_may_gain_keys_and_a_skipped_one_may_have_a_light():
    record = {"file": "set/a.png", "status": "skipped", "illuminant": [1, 2, 1], "confidence": 1}
    new = {**record, "mixed_light": {"share": 0.4}, "later": [1]}
    found = read(json.dumps([new, {**record, "file": "x.gif", "illuminant": None}]), "saved.json")
    assert (len(found.labels), found.problems, found.notes) == (1, [], [])


def test_predicts_records_adapt_a_model_from_a_downloads_folder():
    for seed in range(4):
        light = COLOR.illuminant(3000 + 900 * seed, 0)
        dng(Path(f"shoot/{seed}.dng"), lit(light, seed=seed, shape=(48, 72)))
    Path("shoot/cut.dng").touch()
    for kind in ("csv", "json"):
        printed = ccc("predict", "shoot", "--format", kind, "-j", 1, status=1).stdout
        found = read(printed, f"Downloads/saved.{kind}")
        assert (len(found.labels), found.problems, found.notes) == (4, [], [])
    edited = json.loads(printed)
    edited[0] |= {"illuminant": None, "multipliers": None, "kelvin": 2800}
    edited[1]["kelvin"] = 9000
    Path("Downloads/saved.json").write_text(json.dumps(edited))
    said = ccc(
        "train", "Downloads/saved.json", "--from", "bundled", "-o", "mine.npz", "-j", 1
    ).stderr
    assert "record 2: used the saved illuminant, not its differing kelvin" in said
    assert "record 1" not in said
    assert Path("mine.npz").exists()
