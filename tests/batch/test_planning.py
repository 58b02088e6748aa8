import os
import shutil
from pathlib import Path

import pytest

from tests.support import by_name, ccc, dng, records, tiff


def listing(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_a_real_folder(tmp_path):
    shoot = tmp_path / "my shoot"
    dng(shoot / "IMG 1.DNG")
    tiff(shoot / "día 2" / "é.TIF")
    for name in (
        "._IMG 1.DNG",
        "IMG 1.JPG",
        "IMG 1.xmp",
        "IMG 1.DNG.pp3",
        ".DS_Store",
        "phone.jpg",
    ):
        (shoot / name).write_text("not a raw")
    (shoot / "día 2" / "loop").symlink_to(shoot)
    (shoot / "a link").symlink_to("día 2")
    (shoot / "up").symlink_to(tmp_path)
    assert len(records("predict", shoot)) == 2
    for status in ("ok", "skipped"):
        found = records("correct", shoot, "-r", "-o", shoot / "out")
        assert [record["status"] for record in found] == [status, status, "skipped"]
        assert "use its RAW" in found[2]["message"]
        assert listing(shoot / "out") == ["IMG 1.tif", "día 2/é.tif"]


def test_a_name_in_a_legacy_code_page(tmp_path):
    name = os.fsdecode(b"caf\xe9")
    shutil.move(dng(tmp_path / "a.dng"), tmp_path / f"{name}.dng")
    assert name in ccc("correct", tmp_path, "-o", tmp_path / "out").stdout
    assert listing(tmp_path / "out") == [f"{name}.tif"]
    assert records("predict", tmp_path)[0]["camera"] == "Synthetic Camera 1"


@pytest.mark.parametrize("separator", ["\n", "\r\n", "\0"])
def test_paths_from_a_file_or_stdin(tmp_path, separator):
    names = [str(dng(tmp_path / name)) for name in ("b c.dng", "a.dng")]
    text = separator.join(names) + separator
    (tmp_path / "list").write_bytes(text.encode())
    for source in ("-", tmp_path / "list"):
        assert [r["file"] for r in records("predict", "--files-from", source, input=text)] == names
    assert records("predict", "--files-from", "-", input="") == []


def test_missing_paths_and_empty_folders_fail_alone(tmp_path):
    (tmp_path / "empty").mkdir()
    os.mkfifo(tmp_path / "pipe.dng")
    paths = [
        tmp_path / "gone.nef",
        tmp_path / "empty",
        tmp_path / "pipe.dng",
        dng(tmp_path / "a.dng"),
    ]
    found = records("predict", *paths, status=1)
    assert [record["status"] for record in found] == ["failed", "failed", "failed", "ok"]


def test_clashing_names_are_distinct_in_any_order(tmp_path):
    names = ("a.dng", "a.tif", "B.dng", "b.dng", "c.dng", "day 2/c.dng", "d.dng")
    paths = [(tiff if name.endswith("tif") else dng)(tmp_path / name) for name in names]
    plans = [
        {
            r["file"]: Path(r["output"]).name
            for r in records("correct", *order, "-o", "out", "--dry-run", cwd=tmp_path)
        }
        for order in (paths, paths[::-1])
    ]
    assert plans[0] == plans[1]
    outputs = list(plans[0].values())
    assert len({name.casefold() for name in outputs}) == len(names)
    assert (outputs[0], outputs[1], outputs[-1]) == ("a_dng.tif", "a_tif.tif", "d.tif")
    assert not (tmp_path / "out").exists()


def test_outputs_are_skipped_unless_overwritten(tmp_path):
    path, output = dng(tmp_path / "in/a.dng"), tmp_path / "a.tif"
    output.write_text("earlier")
    assert "exists" in ccc("correct", path, "-o", tmp_path).stderr
    assert output.read_text() == "earlier"
    first, second = records("correct", path, path, "-o", tmp_path, "--overwrite")
    assert (first["status"], second["status"]) == ("ok", "skipped")
    assert output.read_bytes().startswith(b"II*")


@pytest.mark.parametrize("link", [None, os.symlink, os.link, "folder"])
def test_an_input_is_never_overwritten(tmp_path, link):
    path, out = tiff(tmp_path / "in/a.tif"), tmp_path / "out"
    before = path.read_bytes()
    if link is None:
        out = path.parent
    elif link == "folder":
        out.symlink_to(path.parent)
    else:
        out.mkdir()
        link(path, out / "a.tif")
    (record,) = records("correct", path, "-o", out, "--overwrite", status=1)
    assert "original" in record["message"]
    assert path.read_bytes() == before


def test_outputs_beside_the_inputs_resume_and_spare_a_jpeg_twin(tmp_path):
    dng(tmp_path / "a.dng")
    (tmp_path / "a.jpg").write_text("the camera's")
    for options, status in (((), "ok"), ((), "skipped"), (("--overwrite",), "ok")):
        found = by_name(records("correct", tmp_path, "-o", tmp_path, *options))
        assert {name: record["status"] for name, record in found.items()} == {"a.dng": status}
    ccc("correct", tmp_path / "a.dng", "-o", tmp_path, "--type", "jpeg", "--overwrite", status=1)
    assert (tmp_path / "a.jpg").read_text() == "the camera's"
