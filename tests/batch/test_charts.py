"""Lights from a chart or a card: in the frame, in an earlier one, and as labels."""

import csv
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

from ccc_cli.color.difference import linear_srgb_to_lab
from ccc_cli.color.spaces import SRGB
from tests.support import (
    DAYLIGHT,
    TUNGSTEN,
    by_name,
    ccc,
    degrees,
    dng,
    patch,
    program,
    quantized,
    quickly,
    records,
    reference_data,
)
from tools import scenes
from tools import synthetic_camera as camera
from tools.chart_drawing import draw_chart, set_into

pytestmark = pytest.mark.usefixtures("no_workers")
SHAPE = (300, 450)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scene(has_chart, seed=0):
    """Reflectances, and the chart's corners as fractions."""
    plain = scenes.render("village", *SHAPE, seed)
    drawn = set_into(plain, draw_chart(), 20, center=(0.4, 0.6), turn=12)
    return drawn.pixels if has_chart else plain, drawn.corners / SHAPE[::-1]


def raw(name, light, has_chart=False, minute=0, seed=0, **tags):
    pixels = camera.expose(scene(has_chart, seed)[0], np.array(light), seed)
    return dng(Path(name), pixels, taken=f"2026:05:01 12:{minute:02}:00", **tags)


def test_a_chart_lights_the_shots_after_it_until_a_pause_or_another_light():
    raw("in/0.dng", TUNGSTEN)
    raw("in/1.dng", TUNGSTEN, True, minute=1)
    raw("in/2.dng", TUNGSTEN, minute=8, seed=1)
    raw("in/3.dng", TUNGSTEN, minute=9, model="Another")
    raw("in/4.dng", TUNGSTEN, minute=15, seed=2)
    raw("in/5.dng", DAYLIGHT, minute=16)
    raw("in/6.dng", DAYLIGHT, True, minute=17)
    raw("in/7.dng", DAYLIGHT, minute=40)
    found = quickly("correct", "in", "-o", "out", "--chart")
    assert [record["light_from"] for record in found] == [
        *("estimate", "chart", "earlier-chart", "estimate", "earlier-chart"),
        *("estimate", "chart", "estimate"),
    ]
    assert [bool(record["chart"]) for record in found] == [i in (1, 6) for i in range(8)]
    assert np.array(found[1]["chart"]) == pytest.approx(scene(True)[1], abs=0.01)
    assert degrees(found[1]["illuminant"], TUNGSTEN) < 0.5
    assert found[4]["illuminant"] == found[1]["illuminant"]
    assert "the chart in 1.dng" in found[4]["message"]
    assert "the light has changed" in found[5]["message"]
    again = quickly("correct", "in", "-o", "out", "--chart")
    assert [(r["chart"], r["light_from"]) for r in again] == [
        (r["chart"], r["light_from"]) for r in found
    ]
    assert quickly("predict", "in", "--chart", "--gap", 30)[7]["light_from"] == "earlier-chart"


@pytest.mark.parametrize(("balance", "source"), [("Auto", "estimate"), ("Manual", "earlier-chart")])
def test_a_jpeg_takes_an_earlier_chart_only_on_a_fixed_balance(balance, source):
    for name, has_chart in (("1.jpg", True), ("2.jpg", False)):
        pixels = SRGB.encode((scene(has_chart)[0] * (0.9, 0.8, 0.65)).clip(0, 1))
        Path(name).write_bytes(imagecodecs.jpeg8_encode(quantized(pixels, 8), 95))
    tags = ["-Make=Maker", "-Model=One", f"-EXIF:WhiteBalance={balance}"]
    subprocess.run([program("exiftool"), "-q", "-overwrite_original", *tags, "."], check=True)
    first, second = quickly("predict", ".", "--chart")
    assert first["light_from"] == "chart"
    assert (second["light_from"] == "earlier-chart") == (source == "earlier-chart")
    assert second["message"]


def test_a_reference_can_hold_the_chart():
    chart, plain = raw("chart.dng", TUNGSTEN, True), raw("plain.dng", DAYLIGHT)
    (record,) = quickly("predict", plain, "--reference", chart, "--chart")
    assert (degrees(record["illuminant"], TUNGSTEN) < 0.5, record["light_from"]) == (
        True,
        "reference",
    )
    assert (
        "plain.dng: no chart"
        in ccc("predict", chart, "--reference", plain, "--chart", status=1).stderr
    )


def test_saved_records_with_charts_can_be_applied():
    chart = raw("chart.dng", TUNGSTEN, True)
    Path("saved.csv").write_text(ccc("predict", chart, "--chart", "--format", "csv").stdout)
    (record,) = quickly("predict", chart, "--estimates", "saved.csv")
    assert (degrees(record["illuminant"], TUNGSTEN) < 0.5, record["message"]) == (True, None)


def test_a_card_is_read_in_each_frame():
    box = (0.04, 0.06, 0.16, 0.24)
    folder = reference_data("cases/card-each-frame")
    found = by_name(quickly("correct", folder, "-o", "out", "--card", ",".join(map(str, box))))
    assert [record["light_from"] for record in found.values()] == ["card"] * 3
    for record in found.values():
        card = patch(SRGB.decode(imagecodecs.imread(record["output"]) / 255), box)
        assert np.hypot(*linear_srgb_to_lab(card)[1:]) < 1


def test_charts_label_a_plain_folder_and_are_masked_out():
    lights = [camera.COLOR.illuminant(kelvin, 0) for kelvin in (2900, 3600, 5000, 6500)]
    for seed, light in enumerate(lights):
        raw(f"in/{seed}.dng", light, True, seed=seed)
    raw("in/none.dng", DAYLIGHT)
    result = ccc("evaluate", "in", "--labels", "chart", "--errors", "errors.csv")
    assert "none.dng: left out, since no chart" in result.stderr
    rows = list(csv.DictReader(Path("errors.csv").read_text().splitlines()))
    for row, light in zip(rows, lights, strict=True):
        assert degrees([float(row[f"true_{channel}"]) for channel in "rgb"], light) < 0.5
    # Under foliage alone, only an unmasked chart's white could give the light away.
    green = set_into(np.full((*SHAPE, 3), (0.1, 0.4, 0.05)), draw_chart(), 20).pixels
    dng(Path("lawn/a.dng"), camera.expose(green, DAYLIGHT))
    methods = records("evaluate", "lawn", "--labels", "chart")["methods"]
    assert methods["white-patch"]["mean"] > 8


def test_a_box_off_the_card_gets_a_note():
    dng(Path("a.dng"), camera.expose(np.full((*SHAPE, 3), (0.1, 0.5, 0.05)), DAYLIGHT))
    dng(Path("b.dng"), camera.expose(np.full((*SHAPE, 3), 0.4), camera.COLOR.illuminant(2400, 0)))
    lawn, gray = quickly("predict", ".", "--card", ".4,.4,.6,.6")
    assert ("check that the card is in it" in lawn["message"], gray["message"]) == (True, None)


def test_a_close_up_of_a_chart_is_listed_and_is_no_fault():
    raw("in/a.dng", DAYLIGHT, True)
    close = set_into(np.full((*SHAPE, 3), 0.2), draw_chart(), 70).pixels
    dng(Path("in/b.dng"), camera.expose(close, DAYLIGHT))
    assert (
        "b.dng: left out, since its chart fills it"
        in ccc("evaluate", "in", "--labels", "chart").stderr
    )
