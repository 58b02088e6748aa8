import os
import shutil
from pathlib import Path

import imagecodecs
import pytest

from tests.support import ccc, degrees, dng, lit, quantized, quickly, records, reference_data, tiff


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
        "screen.webp",
    ):
        (shoot / name).write_text("not a raw")
    (shoot / "día 2" / "loop").symlink_to(shoot)
    (shoot / "a link").symlink_to("día 2")
    (shoot / "up").symlink_to(tmp_path)
    assert len(records("predict", shoot)) == 2
    for status in ("ok", "skipped"):
        found = records("correct", shoot, "-r", "-o", shoot / "out")
        assert [record["status"] for record in found] == [status, status, "skipped"]
        assert "does not read WebP" in found[2]["message"]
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


def test_a_file_listed_twice_is_done_once(tmp_path):
    path = dng(tmp_path / "in/a.dng")
    first, second = records("correct", path, path, "-o", tmp_path, "--overwrite")
    assert (first["status"], second["status"]) == ("ok", "skipped")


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
    (record,) = quickly("correct", path, "-o", out, "--overwrite")
    assert record["output"] == str(out / "a_tif.tif")
    assert path.read_bytes() == (out / "a.tif").read_bytes() == before


@pytest.mark.usefixtures("no_workers")
def test_jpegs_stay_jpegs_and_only_a_raws_twin_is_passed_over(tmp_path):
    dng(tmp_path / "a.dng"), tiff(tmp_path / "b.tif")
    for name in ("a.JPG", "b.jpg", "c.jpeg"):
        (tmp_path / name).write_bytes(imagecodecs.jpeg8_encode(quantized(lit() ** 0.45, 8)))

    def outputs(*arguments):
        found = quickly("correct", *arguments, "-o", tmp_path / "out", "--dry-run")
        return [Path(record["output"]).name for record in found]

    assert outputs(tmp_path) == ["a.tif", "b.jpg", "b.tif", "c.jpg"]
    assert outputs(tmp_path / "a.JPG") == ["a.jpg"]
    assert outputs(tmp_path, "--exact")[-1] == "c.tif"
    plain, (_, from_jpeg, from_tiff, _) = outputs(tmp_path), outputs(tmp_path, "--type", "tif")
    assert (from_tiff, from_jpeg[:6]) == ("b.tif", "b_jpg_")
    assert outputs(tmp_path, "--quality", "80") == plain
    assert outputs(tmp_path / "a.dng", "--type", "JPG") == ["a.jpg"]
    for status in ("ok", "skipped"):
        (record,) = quickly("correct", tmp_path / "b.jpg", "-o", tmp_path)
        assert (record["status"], record["output"]) == (status, str(tmp_path / "b_jpg.jpg"))


@pytest.mark.usefixtures("no_workers")
@pytest.mark.parametrize(
    "options",
    [
        "--illuminant 3200K",
        "--illuminant .6,1,.4",
        "--reference a.dng",
        "--estimates saved.csv",
        "--black-level 512",
    ],
)
def test_a_jpeg_among_raws_is_spared_what_is_meant_for_them(tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    dng(tmp_path / "a.dng")
    Path("b.jpg").write_bytes(imagecodecs.jpeg8_encode(quantized(lit() ** 0.45, 8)))
    Path("saved.csv").write_text("file,r,g,b\na.dng,.6,1,.4\n")
    found = quickly("correct", ".", "-o", "out", *options.split())
    assert [(r["status"], r["output"]) for r in found] == [("ok", "out/a.tif"), ("skipped", None)]
    (named,) = quickly("correct", "b.jpg", "-o", "out", *options.split(), status=None)
    assert named["status"] == ("ok" if "," in options else "failed")


@pytest.mark.usefixtures("no_workers")
def test_a_dry_run_names_pictures_without_a_saved_estimate(tmp_path):
    dng(tmp_path / "a.dng"), dng(tmp_path / "b.dng")
    (tmp_path / "saved.csv").write_text("file,r,g,b\na.dng,.6,1,.4\n")
    options = ("-o", tmp_path / "out", "--estimates", tmp_path / "saved.csv", "--dry-run")
    assert [r["status"] for r in quickly("correct", tmp_path, *options, status=1)] == [
        "ok",
        "failed",
    ]


@pytest.mark.usefixtures("no_workers")
def test_an_area_leaves_a_scans_surround_out():
    scans = reference_data("cases/scan-border")
    (bare,), (whole,) = (quickly("predict", scans / name) for name in ("bare.tif", "panel.tif"))
    assert degrees(whole["illuminant"], bare["illuminant"]) > 2
    for record in quickly(
        "predict", scans / "panel.tif", scans / "dark.tif", "--area", ".15,.15,.85,.85"
    ):
        assert degrees(record["illuminant"], bare["illuminant"]) < 0.5


@pytest.mark.usefixtures("no_workers")
def test_recycle_bins_and_thumbnail_folders_are_not_entered(tmp_path):
    for folder in ("@eaDir/a.dng", "#recycle", "$RECYCLE.BIN/S-1", "day/$Recycle.Bin", "day"):
        dng(tmp_path / folder / "a.dng")
    assert [r["file"] for r in quickly("predict", tmp_path, "-r")] == [str(tmp_path / "day/a.dng")]
    assert len(quickly("predict", tmp_path / "#recycle")) == 1


@pytest.mark.usefixtures("no_workers")
def test_a_drive_that_gives_every_file_inode_0(tmp_path, monkeypatch):
    for name in ("a.dng", "day 1/a.dng", "day 2/a.dng"):
        dng(tmp_path / "in" / name)
    (tmp_path / "in/day 1/loop").symlink_to(tmp_path / "in")
    real = os.stat

    def without_inode(*arguments, **options):
        mode, _, *rest = real(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", without_inode)
    assert tmp_path.stat().st_ino == 0
    arguments = ("correct", tmp_path / "in", "-r", "-o", tmp_path / "in/out")
    for options, status in (((), "ok"), ((), "skipped"), (("--overwrite",), "ok")):
        assert [record["status"] for record in quickly(*arguments, *options)] == [status] * 3
    assert listing(tmp_path / "in/out") == ["a.tif", "day 1/a.tif", "day 2/a.tif"]


@pytest.mark.parametrize("dry_run", [(), ("--dry-run",)])
@pytest.mark.parametrize(
    ("options", "culprit"),
    [
        ("-o out --report a.dng/page.html", "a.dng/page.html"),
        ("-o a.dng/out", "a.dng/out"),
        ("-o /proc/out", "/proc/out"),
        ("-o out --estimates gone.csv", "gone.csv"),
        ("-o out --reference gone.dng", "gone.dng"),
        ("-o out --illuminant 100K", "--illuminant"),
    ],
)
def test_what_is_bound_to_fail_does_so_once(tmp_path, options, culprit, dry_run):
    dng(tmp_path / "a.dng"), dng(tmp_path / "b.dng")
    result = ccc("correct", ".", *options.split(), *dry_run, status=1, cwd=tmp_path)
    (line,) = result.stderr.splitlines()
    assert line.startswith(f"ccc: {culprit}: ")
    assert result.stdout == ""
    assert listing(tmp_path) == ["a.dng", "b.dng"]
