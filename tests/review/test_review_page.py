"""Browsing and editing, on one shoot of two cameras, two folders and three runs."""

import os
import shutil

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

from ccc_cli.color.camera import CameraColor
from ccc_cli.review.command import shell_line
from tests.review import charts
from tests.support import (
    DAYLIGHT,
    TUNGSTEN,
    by_name,
    degrees,
    dng,
    lit,
    quantized,
    quickly,
    records,
    tiff,
)
from tools import synthetic_camera as camera
from tools.chart_drawing import draw_chart, set_into

OTHER_DAYLIGHT = np.array([[0.9, -0.3, -0.1], [-0.6, 1.4, 0.25], [-0.08, 0.1, 0.85]]).round(5)
OTHER_TUNGSTEN = OTHER_DAYLIGHT + np.array([[0.1, -0.08, 0.02], [0.05, -0.05, 0], [0, 0.02, 0.1]])
OTHER = CameraColor(((2850.0, OTHER_TUNGSTEN), (6500.0, OTHER_DAYLIGHT)))
ORDER = ["a.dng", "b.dng", "wall.dng", "other.dng", "scan.tif"]


@pytest.fixture(scope="module")
def shoot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review") / "shoot"
    dng(folder / "day/a.dng", charts.chart(), as_shot=DAYLIGHT, taken="2026:01:01 10:00:00")
    dng(folder / "day/b.dng", lit(), taken="2026:01:01 10:00:30")
    wall = np.ones((240, 360, 3)) * [0.7, 0.6, 0.1]
    dng(folder / "day/wall.dng", wall, taken="2026:01:01 12:00:00")
    matrices = {"matrix": OTHER_DAYLIGHT, "tungsten_matrix": OTHER_TUNGSTEN}
    dng(folder / "night/other.dng", model="Other", taken="2026:01:01 22:00:00", **matrices)
    tiff(folder / "night/scan.tif", quantized(charts.chart()))
    (folder / "night/x.dng").touch()
    page = folder.parent / "page.html"
    options = ["-r", "--series", "runs", "--report", page, "-j", 1]
    return page, by_name(records("predict", folder, folder / "day/a.dng", *options, status=1))


@pytest.fixture
def page(browser, shoot):
    browser.open(shoot[0])
    return browser


def current(page):
    return page.find("#name").text


def test_it_is_one_file_with_groups_failures_and_the_series(page):
    assert page.run("return document.querySelectorAll('[src], body [href]').length") == 0
    assert page.texts(".card b") == ORDER
    titles = page.texts(".group h2")
    assert titles[:2] == ["shoot/day · run 1", "shoot/day · run 2"]
    assert all(title.startswith("shoot/night") for title in titles[2:])
    assert "failed" in page.texts("#left-out li")[0]
    assert "x.dng" in page.texts("#left-out li")[0]
    assert page.find("#plot .applied").get_attribute("d").count("M") == 3


def test_sorting_filtering_and_finding(page):
    page.choose("#order", "confidence")
    confidences = page.run("return view.listed.map((photo) => photo.confidence)")
    assert confidences == sorted(confidences)
    page.choose("#filter", "weak")
    assert "wall.dng" in page.texts(".card b")
    assert "b.dng" not in page.texts(".card b")
    assert len(page.texts("#left-out li")) == 1
    page.run("photos.forEach((photo) => (photo.hasTwoLights = photo.name === 'b.dng'))")
    page.choose("#filter", "twoLights")
    assert page.texts(".card b") == ["b.dng"]
    page.choose("#filter", "all")
    page.press("/", "OTHER")
    assert page.texts(".card b") == ["other.dng"]
    page.press("wk")  # text, and no edits
    assert page.texts("#empty")
    assert page.run("return edits.size") == 0


def test_the_keyboard_goes_through_the_shoot(page):
    page.press(Keys.DOWN)
    assert current(page) == "wall.dng"
    page.press(Keys.HOME, Keys.ENTER)
    after = page.shown()
    page.press("b")
    assert page.texts(".pane figcaption") == ["Before, as shot"]
    before = charts.patch_colors(page.shown("before"))[1, 1]
    assert degrees(before) > 5 + degrees(charts.patch_colors(after)[1, 1])
    visited = [current(page)]
    for _ in ORDER:
        page.press(Keys.RIGHT)
        visited.append(current(page))
    assert visited == [*ORDER, ORDER[-1]]
    page.press(Keys.ESCAPE, "?")
    assert "Keep the estimate" in page.texts("#help dd")


@pytest.mark.parametrize("name", ["a.dng", "scan.tif"])
def test_a_gray_click_is_accurate_and_refuses_clipped_and_black(page, name):
    page.open_picture(name)
    assert "clipped" in page.click_gray(*charts.BLOWN)
    assert "too dark" in page.click_gray(*charts.BLACK)
    assert page.run("return edits.size") == 0
    for spot in (charts.WHITE, charts.GRAY, charts.DARK_GRAY):
        assert page.click_gray(*spot) == ""
        assert degrees(page.lights()[name], TUNGSTEN) < 0.4


def test_a_gray_picked_by_keyboard_balances_the_selection(page):
    page.press(Keys.SPACE, holding=Keys.SHIFT)
    page.press("g", Keys.LEFT * 4, Keys.ENTER)
    page.wait(lambda: page.run("return edits.size") == 2)
    assert degrees(page.lights()["b.dng"], TUNGSTEN) < 0.4


def test_kelvin_and_tint_agree_with_python(page, shoot):
    random = np.random.default_rng(0)
    whites = np.stack([1e6 / random.uniform(15, 480, 200), random.uniform(-80, 80, 200)], axis=1)
    for name, color in (("a.dng", camera.COLOR), ("other.dng", OTHER)):
        lights = [color.illuminant(*white).tolist() for white in whites]
        script = """
            const [name, whites, lights] = arguments;
            const photo = photos.find((photo) => photo.name === name);
            return [
              whites.map(([kelvin, tint]) => whiteToLight(photo, { mired: 1e6 / kelvin, tint })),
              lights.map((light) => reading(photo, light)).map((r) => [r.temperature, r.tint]),
            ];"""
        their_lights, their_whites = page.run(script, name, whites.tolist(), lights)
        np.testing.assert_allclose(their_lights, lights, atol=1e-4)
        named = [color.kelvin_tint(np.array(light)) for light in lights]
        np.testing.assert_allclose(their_whites, named, rtol=1e-3, atol=0.05)
    page.open_picture("other.dng")
    shown = page.find("#temperature-value").get_attribute("value")
    assert int(shown) == shoot[1]["other.dng"]["kelvin"]


def test_a_light_is_never_copied_as_rgb_between_cameras(page):
    start = page.lights()
    page.press("ac")
    page.press("a", holding=Keys.CONTROL)
    page.press("v")
    lights = page.lights()
    assert degrees(lights["b.dng"], DAYLIGHT) < 0.01
    assert degrees(lights["other.dng"], OTHER.illuminant(5500, 10)) < 0.05
    assert degrees(lights["other.dng"], DAYLIGHT) > 3
    assert lights["scan.tif"] == start["scan.tif"]
    assert "1 picture not changed. scan.tif" in page.find("#notice").text


def test_a_slider_moves_a_selection_alike_and_a_number_sets_it(page):
    def mireds():
        lights, colors = page.lights(), {"a.dng": camera.COLOR, "other.dng": OTHER}
        return np.array([1e6 / c.kelvin_tint(np.array(lights[n]))[0] for n, c in colors.items()])

    start, start_mireds = page.lights(), mireds()
    page.press("a", holding=Keys.CONTROL)
    drag = ActionChains(page.driver, 0).click_and_hold(page.find("#temperature"))
    drag.move_by_offset(10, 0).move_by_offset(10, 0).release().perform()
    warmer = start_mireds - mireds()
    assert warmer[0] > 20
    assert warmer[1] == pytest.approx(warmer[0], abs=0.2)
    red, _, blue = np.divide(page.lights()["scan.tif"], start["scan.tif"])
    assert blue > 1.1 * red
    page.find("#undo").click()
    assert page.lights() == start

    page.find("#temperature-value").click()
    page.press("a", holding=Keys.CONTROL)
    page.press("4000", Keys.ENTER)
    assert mireds() == pytest.approx([250, 250], abs=0.2)
    assert page.lights()["scan.tif"] == start["scan.tif"]


def test_undo_redo_and_reload(page):
    start = page.lights()
    page.press("a", Keys.RIGHT, "a")
    assert "no as-shot balance" in page.find("#notice").text
    page.press("m")
    edited = page.lights()
    tints = [camera.COLOR.kelvin_tint(np.array(each["b.dng"]))[1] for each in (start, edited)]
    assert tints[1] - tints[0] == pytest.approx(2, abs=0.05)
    page.press("zz")
    assert (page.lights(), current(page)) == (start, "a.dng")
    page.press("zz", holding=Keys.SHIFT)
    page.driver.refresh()
    assert page.lights() == edited
    assert page.texts(".card .badge")[:2] == ["✓ as-shot", "✓ adjusted"]
    page.press("k")
    assert page.lights()["a.dng"] == start["a.dng"]


@pytest.mark.usefixtures("no_workers")
def test_an_edit_stays_with_its_own_picture(browser, tmp_path):
    kept, replaced = (dng(tmp_path / f"one/{name}.dng", charts.chart()) for name in "ab")
    quickly("predict", tmp_path / "one", "--report", tmp_path / "page.html")
    browser.open(tmp_path / "page.html")
    browser.press("w", Keys.RIGHT, "w")

    dng(replaced, charts.chart(seed=1))
    os.mkdir(tmp_path / "two")
    shutil.copy2(kept, tmp_path / "two")
    quickly("predict", tmp_path, "-r", "--report", tmp_path / "page.html")
    browser.driver.refresh()
    assert browser.run("return [...edits.keys()].map((photo) => photo.file)") == [str(kept)]


def test_it_says_that_a_mapped_picture_gets_one_light(page):
    page.run("photos[0].isMapped = true")
    page.press(Keys.ENTER)
    assert "with one light" in page.texts(".pane figcaption")[0]
    page.press("k")
    assert page.run("return edits.size") == 0
    page.press("w")
    page.save()
    assert "--mixed-light gave 1 picture" in page.texts("#mapped")[0]


def test_a_chart_is_outlined_around_its_patches(browser, tmp_path):
    drawn = set_into(lit((1, 1, 1), shape=(300, 450)), draw_chart(), 30)
    photo, page = dng(tmp_path / "a.dng", drawn.pixels), tmp_path / "page.html"
    for _ in range(2):  # the second time, from the output's stamp
        quickly("correct", photo, "-o", tmp_path / "out", "--chart", "--report", page)
    browser.open(page)
    browser.press(Keys.ENTER)
    picture, outline = (
        browser.find("#after").rect,
        browser.run("return byId('chart').lastChild.getBoundingClientRect()"),
    )
    middle = (outline["x"] + outline["width"] / 2 - picture["x"]) / picture["width"]
    assert middle == pytest.approx(0.5, abs=0.01)
    assert 4 * 30 / 300 <= outline["height"] / picture["height"] < 6.5 * 30 / 300


def test_it_fits_a_phone(page):
    page.resize(360, 740)
    outside = """
        return [...document.querySelectorAll("header *, .toolbar *, #panel button, #after")]
          .filter((node) => node.getBoundingClientRect().right > innerWidth
            || (node.matches("button") && node.scrollWidth > node.clientWidth))
          .map((node) => node.outerHTML)"""
    assert page.run(outside) == []
    page.press(Keys.ENTER)
    assert page.run(outside) == []
    assert page.find("#after").rect["width"] > 330


def test_a_shoot_without_a_picture_lists_its_failures(browser, tmp_path):
    (tmp_path / "x.dng").touch()
    quickly("predict", tmp_path, "--report", tmp_path / "page.html", status=1)
    browser.open(tmp_path / "page.html")
    browser.press(Keys.ENTER, Keys.DOWN, "gks")
    assert browser.texts("#summary") == ["0 pictures · 1 failed"]
    assert "x.dng" in browser.texts("#left-out li")[0]


def test_a_command_for_powershell():
    words = ["correct", "C:\\Jo's $hoot", "--black-level", "64"]
    assert shell_line(words, is_windows=True) == "ccc correct 'C:\\Jo''s $hoot' --black-level 64"
