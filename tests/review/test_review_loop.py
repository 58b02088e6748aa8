"""From the page to the saved file, and through the commands that the page shows."""

import csv
import json
import os

import numpy as np
import pytest
from selenium.webdriver import Keys

from ccc_cli.color.spaces import SRGB
from ccc_cli.files.models.model_file import load_model
from ccc_cli.previews.preview import preview_side
from tests.review import charts
from tests.support import degrees, dng, linear_output, lit, quickly, reference_data

pytestmark = pytest.mark.usefixtures("no_workers")


def written_patches(path):
    """In 8-bit sRGB, as the page shows them."""
    return charts.patch_colors(255 * SRGB.encode(linear_output(path).clip(0, 1)))


def saved_rows(path):
    with open(path, encoding="utf-8-sig", errors="surrogateescape", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize(
    "options",
    [
        ["--strength", 0.7, "--warmth", 25],
        ["--look", "natural", "--exposure", -0.5],
        ["--auto-bright", "--exposure", -1, "--space", "linear"],
    ],
    ids=["taste", "look", "exposure"],
)
def test_a_clicked_gray_comes_out_neutral_and_as_previewed(browser, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    shoot, out, page = tmp_path / "shoot", tmp_path / "out", tmp_path / "page.html"
    clicked = charts.write_each_kind(shoot, is_dim="--auto-bright" in options)
    dng(shoot / "untouched.dng", charts.chart())
    relative = ["shoot", "-o", "out", "--type", "tiff", "--report", page]
    quickly("correct", *relative, *options)
    untouched = written_patches(out / "untouched.tif")

    browser.open(page)
    previews = {}
    for name in [*clicked, "untouched.dng"]:
        browser.open_picture(name)
        if name in clicked:
            assert browser.click_gray(*charts.GRAY) == ""
        previews[name] = charts.patch_colors(browser.shown())
    browser.save()
    browser.run_shown_command("correct")

    for name, preview in previews.items():
        output = (out / name).with_suffix(".tif")
        # The preview's 8 bits round a flat patch, and the camera's matrix magnifies that.
        assert np.abs(written_patches(output) - preview).max() < 6, name
        assert np.abs(written_patches(output) - preview).mean() < 1.5, name
        if name in clicked:
            limit = 0.5 if name in ("raw.dng", "linear.tif") else 1  # one 8-bit level is 0.4°
            assert degrees(charts.patch_colors(linear_output(output))[1, 1]) < limit, name
    assert np.abs(written_patches(out / "untouched.tif") - untouched).max() < 0.01


def test_a_four_color_sensor_is_previewed_as_it_is_written(browser, tmp_path):
    photo, page = reference_data("raw/canon_g1_cygm_house.CRW"), tmp_path / "page.html"
    (record,) = quickly("correct", photo, "-o", tmp_path, "--half-size", "--report", page)
    browser.open(page)
    browser.press(Keys.ENTER)
    preview = charts.patch_colors(browser.shown())
    assert np.abs(written_patches(record["output"]) - preview).mean() < 2


def test_a_large_page_is_smaller_and_shows_the_same(browser, tmp_path, monkeypatch):
    photo, sizes, shown = dng(tmp_path / "a.dng", charts.chart()), [], []
    for side in (preview_side(1), preview_side(1000)):
        monkeypatch.setattr("ccc_cli.previews.preview.preview_side", lambda _, side=side: side)
        quickly("predict", photo, "--report", tmp_path / f"{side}.html")
        browser.open(tmp_path / f"{side}.html")
        browser.press(Keys.ENTER)
        shown.append(charts.patch_colors(browser.shown()))
        sizes.append(browser.run("return byId('picture-0').textContent.length"))
    assert sizes[1] < 0.7 * sizes[0]
    assert np.abs(shown[1] - shown[0]).mean() < 2


def test_the_saved_file_teaches_a_model_the_reviewed_pictures(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in range(6):
        dng(tmp_path / f"shoot/{seed}.dng", lit(seed=seed, shape=(120, 180)))
    quickly("predict", tmp_path / "shoot", "--report", tmp_path / "page.html")
    browser.open(tmp_path / "page.html")
    browser.press(Keys.RIGHT * 4, holding=Keys.SHIFT)
    browser.press("k")
    assert [row["review"] for row in saved_rows(browser.save())] == [*["kept"] * 5, ""]
    assert str(tmp_path / "mine.npz") in browser.run_shown_command("train").stderr
    assert load_model(tmp_path / "mine.npz").provenance.recipe == "tuned"


def test_hostile_names_stay_text_in_the_page_the_command_and_the_file(browser, tmp_path):
    shoot = tmp_path / os.fsdecode(b"it's $(touch pwned) `x` \"!\\\n\xe9")
    names = [
        '<img src=x onerror="document.title=1">&amp;.dng',
        "<!--<script>.dng",
        '=1+1,"a";\r\n$&.dng',
        os.fsdecode(b"caf\xe9 \xf0\x9f\x93\x80.dng"),
    ]
    for name in names:
        dng(shoot / name, charts.chart(), model="</script><b>bold")
    (shoot / "<i>empty.dng").touch()
    page, out = tmp_path / "page.html", tmp_path / "-out; *"
    quickly("correct", shoot, "-o", out, "--report", page, status=1)
    before = {path: path.read_bytes() for path in out.glob("*.tif")}

    browser.open(page)
    shown = browser.run(
        "return [...document.querySelectorAll('.card b')].map((b) => b.textContent.toWellFormed())"
    )
    assert shown == [name.replace("\udce9", "\ufffd") for name in sorted(names)]
    assert "</script><b>bold" in browser.texts("#facts")[0]
    assert (
        browser.run("return document.querySelectorAll('img[src], #left-out i, #facts b').length")
        == 0
    )
    browser.press("a", holding=Keys.CONTROL)
    browser.press("wwww")
    saved = browser.save()
    assert [row["file"] for row in saved_rows(saved)] == [str(shoot / n) for n in sorted(names)]

    elsewhere = browser.home / "my $HOME's files"
    elsewhere.mkdir()
    saved.rename(elsewhere / saved.name)
    browser.find("#folder").clear()
    browser.find("#folder").send_keys("~/my $HOME's files/")
    browser.run_shown_command("correct", status=1)
    assert len(before) == len(names)
    assert all(path.read_bytes() != content for path, content in before.items())
    assert not (browser.home / "pwned").exists()


def test_a_resumed_run_shows_its_finished_pictures(browser, tmp_path):
    shoot, page = tmp_path / "shoot", tmp_path / "page.html"
    dng(shoot / "a.dng", charts.chart())
    quickly("correct", shoot, "-o", tmp_path / "out")
    dng(shoot / "b.dng", charts.chart())
    quickly("correct", shoot, "-o", tmp_path / "out", "--report", page)
    browser.open(page)
    browser.press(Keys.ENTER)
    finished = browser.shown()
    browser.press(Keys.RIGHT)
    assert browser.texts("#name") == ["b.dng"]
    assert np.abs(finished - browser.shown().astype(int)).mean() < 0.1
    assert len(saved_rows(browser.save())) == 2


def test_a_page_shows_earlier_fixes_and_can_take_one_back(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        dng(tmp_path / f"shoot/{name}.dng", charts.chart())
    run = ("correct", "shoot", "-o", "out", "-m", "bundled", "-j", 1)
    first = quickly(*run, "--overwrite", "--drop-fixes", "--report", "page.html")
    browser.open(tmp_path / "page.html")
    browser.press("www")
    browser.save()
    dng(tmp_path / "shoot/added.dng", charts.chart(seed=1))
    applied = json.loads(browser.run_shown_command("correct").stdout)
    assert [record["status"] for record in applied] == ["ok", "ok", "skipped"]

    browser.driver.refresh()  # the command has written the page again
    assert browser.texts(".card:has([aria-label='Select a.dng']) .badge") == ["fixed: adjusted"]
    assert degrees(browser.lights()["a.dng"], applied[0]["illuminant"]) < 1e-4
    browser.press("x")
    browser.driver.refresh()
    assert degrees(browser.lights()["a.dng"], first[0]["illuminant"]) < 1e-4
    saved = browser.save()
    assert [row["review"] for row in saved_rows(saved)] == ["dropped", "", ""]
    assert quickly(*run, "--fixes", saved)[0] == first[0]
