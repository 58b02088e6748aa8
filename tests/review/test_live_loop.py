"""`ccc correct --review` in a browser: run, fix, Apply and Teach."""

import base64
import signal
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

from ccc_cli.color.spaces import SRGB
from tests.review import charts
from tests.support import (
    DAYLIGHT,
    TUNGSTEN,
    by_name,
    degrees,
    dng,
    exiftool,
    linear_output,
    lit,
    program,
    quickly,
)

pytestmark = pytest.mark.usefixtures("no_workers")
SMALL = (96, 144)


def dates(folder):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).iterdir()}


def badges(browser, name):
    return browser.texts(f".card[title$='/{name}'] .badge")


def taught_warmth():
    """In kelvin, for a picture that no shoot has."""
    photo = dng(Path("new.dng"), lit(seed=9, shape=SMALL))
    (plain,), (own,) = (quickly("predict", photo, "-m", each) for each in ("bundled", "mine.npz"))
    return own["kelvin"] - plain["kelvin"]


def test_the_whole_loop_over_two_shoots(browser, serve):
    for shoot, light in (("one", TUNGSTEN), ("two", DAYLIGHT)):
        for seed in range(4):
            dng(Path(f"{shoot}/{seed}.dng"), lit(light, seed=seed, shape=SMALL))
    dng(Path("one/card.dng"), charts.chart())
    run = ("one", "-o", "out", "-j", 1)

    review = serve(*run)
    before = dates("out")
    browser.open(review.url)
    browser.open_picture("card.dng")
    assert browser.click_gray(*charts.GRAY) == ""
    assert browser.order("apply") == "applied 1 edit"
    assert [name for name, date in dates("out").items() if date != before[name]] == ["card.tif"]
    assert degrees(charts.patch_colors(linear_output("out/card.tif"))[1, 1]) < 0.5
    assert "fixed: gray" in badges(browser, "card.dng")
    clicked = browser.lights()["card.dng"]
    browser.press(Keys.HOME)
    browser.press(Keys.RIGHT * 3, holding=Keys.SHIFT)
    browser.press("w" * 10)
    assert "mine.npz" in browser.order("teach")
    assert taught_warmth() > 100
    assert "has ended" in browser.order("done")  # which applies the four
    assert review.end() == 0

    rating = [program("exiftool"), "-q", "-overwrite_original", "-XMP:Rating=4", "one/card.dng"]
    subprocess.run(rating, check=True)
    again = by_name(quickly("correct", *run, "--exposure", -0.5, "--overwrite"))
    assert {record["light_from"] for record in again.values()} == {"hand"}
    assert degrees(again["card.dng"]["illuminant"], clicked) < 1e-4
    assert (dates("out").keys(), exiftool("out/card.tif")["Rating"]) == (before.keys(), 4)

    review = serve("one/card.dng", "two", "-o", "out", "-j", 1, "--model", "mine.npz")
    browser.open(review.url)
    assert "fixed: gray" in badges(browser, "card.dng")
    browser.press(Keys.RIGHT)
    browser.press(Keys.SPACE, holding=Keys.SHIFT)
    browser.press("k")
    assert "mine.npz" in browser.order("teach")
    assert taught_warmth() > 100  # a shoot that needed no fix has not undone the first
    assert "applied 4 edits" in browser.order("done").lower()
    assert review.end() == 0


def test_a_sidecar_s_fix_is_applied_undone_and_outlives_the_server(browser, serve):
    dng(Path("in/a.dng"), lit(shape=SMALL))
    review = serve("in", "--sidecar", "rawtherapee")
    sidecar = Path("in/a.dng.pp3")

    def temperature():
        return float(sidecar.read_text().partition("Temperature=")[2].split()[0])

    first = temperature()
    browser.open(review.url)
    browser.press("www")
    browser.wait(lambda: browser.run("return edits.size && !backlog.length && !link.unsent.size"))
    edited = browser.lights()
    browser.driver.refresh()
    assert degrees(browser.lights()["a.dng"], edited["a.dng"]) < 1e-6
    browser.order("apply")
    assert temperature() > first + 50
    browser.press("x")
    assert "taken back" in badges(browser, "a.dng")
    browser.order("apply")
    assert temperature() == first
    assert not browser.find("#apply").is_enabled()

    assert review.end(signal.SIGINT) == 0
    browser.press("z")
    browser.wait(lambda: "no longer running" in "".join(browser.texts("#errand b")))
    browser.save()
    browser.run_shown_command("correct")
    assert temperature() > first + 50


def test_zoom_shows_the_output_s_own_pixels_and_picks_a_small_gray(browser, serve):
    scene = np.tile(charts.chart(top=0.7), (5, 5, 1))
    scene[600:614, 800:814] = 0.3 * DAYLIGHT  # about one cell of the coarse grid
    dng(Path("in/a.dng"), scene)
    review = serve("in", "-o", "out")
    browser.open(review.url)
    browser.open_picture("a.dng")
    browser.find("#after").click()
    browser.wait(lambda: browser.texts(".pane figcaption") == ["real pixels"])
    written = 255 * SRGB.encode(linear_output("out/a.tif"))
    place = browser.find("#after-real").rect
    assert (place["height"], place["width"]) == written.shape[:2]

    def on_screen():
        left, top = (round(400 - browser.find("#after-real").rect[axis]) for axis in "xy")
        shot = imagecodecs.png_decode(base64.b64decode(browser.driver.get_screenshot_as_base64()))
        difference = shot[400:550, 400:700, :3] - written[top : top + 150, left : left + 300]
        return np.abs(difference).mean()

    assert on_screen() < 2
    drag = ActionChains(browser.driver, 0).click_and_hold(browser.find("#stage"))
    drag.move_by_offset(-30, 20).release().perform()
    assert browser.find("#after-real").rect["x"] == place["x"] - 30
    assert on_screen() < 2

    browser.press("g")
    ActionChains(browser.driver, 0).move_to_element_with_offset(
        browser.find("#stage"), 7 - 30, 7 + 20
    ).click().perform()
    browser.wait(lambda: browser.run("return edits.size"))
    assert degrees(browser.lights()["a.dng"], DAYLIGHT) < 1


def test_previews_load_as_needed_and_an_edit_reads_the_rest(browser, serve):
    first = dng(Path("in/00.dng"), lit(shape=(64, 96)))
    for index in range(1, 60):
        Path(f"in/{index:02}.dng").write_bytes(first.read_bytes())
    run = ("in", "-o", "out", "-j", 1)
    (neutral,) = quickly("predict", first, "--neutralize")
    browser.open(serve(*run).url)
    browser.wait_until_painted()
    assert 0 < browser.run("return photos.filter(isRead).length") < 30
    heights = browser.run("return cards.map((card) => card.node.offsetHeight)")
    assert len(set(heights)) == 1  # or the sheet would jump as it is scrolled

    browser.press("a", holding=Keys.CONTROL)
    browser.press("mzw", Keys.ESCAPE)  # Undo calls off an edit that waits, and Esc does not
    browser.wait(lambda: browser.run("return edits.size == 60 && !backlog.length"))
    assert browser.run("return steps.undo.length") == 1
    assert len({tuple(light) for light in browser.lights().values()}) == 1
    browser.press(Keys.END, "n")
    browser.wait(lambda: "✓ neutralized" in badges(browser, "59.dng"))
    assert degrees(browser.lights()["59.dng"], neutral["illuminant"]) < 1e-4
