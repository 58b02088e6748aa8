"""The manual's examples run, and it covers the product."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from ccc_cli.cli import ccc as group
from tests.batch.test_camera_evidence import AUTO, SEA, SUN, jpeg
from tests.support import (
    ROOT,
    TUNGSTEN,
    degrees,
    dng,
    linear_output,
    patch,
    png,
    program,
    records,
)

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"(?s)```{language}\n(.*?)```", (ROOT / "docs" / page).read_text())


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def run_recipe(marker, folder, then=""):
    (recipe,) = (block for block in blocks("shell.md", "bash") if marker in block)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [program("bash"), "-eo", "pipefail", "-c", recipe + then]
    environment = {**os.environ, "PATH": path, "HOME": str(folder)}
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


def test_feeding_dcraw(tmp_path):
    program("jq"), program("dcraw_emu")
    dng(tmp_path / "photos/my shot.dng")
    run_recipe("dcraw_emu", tmp_path)
    assert degrees(patch(linear_output(tmp_path / "photos/my shot.dng.tiff"))) < 4


def test_picking_out_weak_estimates(tmp_path):
    program("jq")
    dng(tmp_path / "photos/good.dng")
    dng(tmp_path / "photos/a wall.dng", np.ones((240, 360, 3)) * [0.7, 0.6, 0.1])
    sea = jpeg(tmp_path / "photos/sea.jpg", SEA, SUN | AUTO)
    (left_alone,) = records("predict", sea)
    assert (left_alone["light_from"], left_alone["confidence"] < 0.3) == ("camera", True)
    run_recipe("weak.txt", tmp_path)
    assert sorted(os.listdir(tmp_path / "review")) == ["a wall.jpg", "sheet.html"]


def test_splitting_an_archive(tmp_path):
    program("parallel")
    names = ["2025 spring/a", "2026/a", "2026/june/a"]
    for name in names:
        dng(tmp_path / f"archive/{name}.dng")
    run_recipe("parallel", tmp_path)
    found = map(json.loads, (tmp_path / "results.jsonl").read_text().splitlines())
    assert sorted(record["output"] for record in found) == [f"corrected/{n}.tif" for n in names]
    assert all((tmp_path / f"corrected/{name}.tif").exists() for name in names)


def test_completion(tmp_path):
    ask = 'COMP_WORDS=(ccc correct --sid); COMP_CWORD=2; _ccc_completion ccc; echo "$COMPREPLY"'
    assert run_recipe("_CCC_COMPLETE", tmp_path, ask) == "--sidecar\n"


def test_the_python_example(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(blocks("python.md", "python")[0], names)
    assert degrees(patch(names["balanced"])) < 2


@pytest.mark.parametrize("published", ["NUS-8", "Gehler-Shi"])
def test_converting_the_published_labels(tmp_path, monkeypatch, published):
    monkeypatch.chdir(tmp_path)
    pixels = np.random.default_rng(0).uniform(0.2, 0.6, (60, 90, 1)) * TUNGSTEN
    pixels[30:50, 10:40] = [0.1, 0.2, 0.9]
    names, folder = ["IMG_1", "IMG_2"], tmp_path / ("PNG" if published == "NUS-8" else "png")
    folder.mkdir()
    (tmp_path / "coordinates").mkdir()
    for name in names:
        png(folder / f"{name}.png", np.uint16(np.rint(129 + pixels * 3471)))
        corners = [(45, 30), (5, 15), (20, 15), (5, 25), (20, 25)]
        np.savetxt(f"coordinates/{name}_macbeth.txt", corners)
    savemat("real_illum_568..mat", {"real_rgb": [TUNGSTEN] * 2})
    truth = {"groundtruth_illuminants": [TUNGSTEN] * 2, "CC_coords": [[30, 50, 10, 40]] * 2}
    truth |= {"all_image_names": np.array(names, object), "darkness_level": 129}
    savemat("Camera_gt.mat", {**truth, "saturation_level": 3600})
    exec(blocks("training.md", "python")[published != "NUS-8"], {})
    assert records("evaluate", tmp_path)["methods"]["gray-world"]["mean"] < 0.05


def test_every_option_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    for name, command in group.commands.items():
        assert f"ccc {name}" in manual
        for flag in (flag for each in command.params for flag in each.opts if flag[0] == "-"):
            assert re.search(f"{flag}\\b", manual), flag


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_the_page(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text()
