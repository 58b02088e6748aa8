"""Finding a color chart, and the light on its grays."""

import csv

import imagecodecs
import numpy as np
import pytest

from ccc_cli.color.curves import SRGB_CURVE
from ccc_cli.color.processing import Processing
from ccc_cli.color.spaces import SRGB_TO_XYZ
from ccc_cli.estimator.chart import find_chart
from ccc_cli.estimator.regions import Box, polygons_cover
from ccc_cli.files.chart_reading import read_chart
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from tests.support import TUNGSTEN, degrees, dng, lit, quantized, quickly, reference_data
from tools import synthetic_camera as camera
from tools.chart_accuracy import chart_shots, verdict
from tools.chart_drawing import (
    KINDS,
    LOOK_ALIKES,
    STEP,
    draw_chart,
    draw_grid,
    draw_look_alike,
    misplacement,
    patch_colors,
    set_into,
)

SHAPE = (240, 360)
SKIN = (0.5, 0.28, 0.2)
PAPER = (0.5, 0.45, 0.33)  # so nearly gray that over one patch it passes for one


def placed(drawing, step=16, **pose):
    return set_into(lit((1, 1, 1)), drawing, step, **pose)


def found(scene, exposure=1):
    pixels = exposure * camera.expose(scene.pixels, TUNGSTEN)
    return find_chart(pixels.clip(0, 1), pixels.max(axis=2) < 0.98)


def error(chart, scene):
    return misplacement(chart.corners * scene.pixels.shape[1::-1], scene.corners)


def read(path):
    return read_chart(open_picture(path, ReadOptions()))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_any_chart_in_any_pose(kind, seed):
    random = np.random.default_rng(seed)
    turn, axis = random.uniform(0, 360, 2)
    pose = {"turn": turn, "tilt": 11 * seed, "tilt_axis": axis, "mirrored": seed % 2}
    scene = placed(draw_chart(kind), random.uniform(10, 28), **pose)
    chart = found(scene)
    assert error(chart, scene) < 0.15
    assert degrees(chart.light, TUNGSTEN) < 0.5
    assert np.linalg.norm(chart.light) == pytest.approx(1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_outline_holds_the_whole_chart_and_little_more(kind):
    scene = placed(draw_chart(kind), 14, turn=70)
    is_chart = np.abs(scene.pixels - lit((1, 1, 1))).max(axis=2) > 0.02
    masked = polygons_cover(SHAPE, SHAPE, [found(scene).outline])
    assert masked[is_chart].mean() > 0.99
    assert masked.sum() < 1.7 * is_chart.sum()


def test_a_chart_that_the_frame_cuts():
    scene = placed(draw_chart(), 30, center=(0.09, 0.5))
    chart = found(scene)
    assert chart.corners[0, 0] < 0
    assert error(chart, scene) < 0.2


@pytest.mark.parametrize("covered", [[1], [1, 2], [0, 1, 2], [2, 3, 4]])
@pytest.mark.parametrize(("color", "most"), [(SKIN, 0.5), (PAPER, 1.5)])
def test_covered_grays_are_left_out(covered, color, most):
    colors = patch_colors()
    colors[3, covered] = color
    assert degrees(found(placed(draw_chart(colors=colors))).light, TUNGSTEN) < most


def test_no_light_when_every_gray_is_covered():
    drawing = draw_chart()
    drawing.pixels[-STEP - 12 :] = SKIN
    scene = placed(drawing)
    chart = found(scene)
    assert error(chart, scene) < 0.2
    assert chart.light is None


def test_clipped_grays_are_left_out():
    assert degrees(found(placed(draw_chart()), exposure=4).light, TUNGSTEN) < 0.5


@pytest.mark.parametrize("kind", LOOK_ALIKES)
def test_a_look_alike_is_no_chart(kind):
    random = np.random.default_rng(0)
    for _ in range(8):
        assert found(placed(draw_look_alike(kind, random), turn=random.uniform(0, 90))) is None


def test_a_few_patches_are_no_chart():
    assert found(placed(draw_grid(patch_colors()[2:, :4]))) is None


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (24, 24), (25, 700), (100, 100)])
def test_pictures_of_nothing(shape):
    noise = np.random.default_rng(0).normal(0.1, 1, (*shape, 3)).astype(np.float32)
    for pixels in (noise, 0 * noise, 0 * noise + 1, 1e30 * noise):
        assert find_chart(pixels, np.ones(shape, bool)) is None


def test_a_small_chart_in_a_raw(tmp_path):
    ground = lit((1, 1, 1)).repeat(5, axis=0).repeat(5, axis=1)
    scene = set_into(ground, draw_chart(), 15, center=(0.8, 0.3), turn=25, tilt=30)
    chart = read(dng(tmp_path / "a.dng", camera.expose(scene.pixels, TUNGSTEN)))
    assert error(chart, scene) < 0.2
    assert degrees(chart.light, TUNGSTEN) < 0.5


@pytest.mark.parametrize("cast", [(1.3, 1, 0.6), (0.7, 1, 1.4)])
def test_its_light_makes_a_jpegs_grays_neutral(tmp_path, cast):
    scene, path = placed(draw_chart(), 30), tmp_path / "a.jpg"
    processing = Processing.from_primaries(SRGB_TO_XYZ, has_matrix=True, has_curve=True)
    shown = processing.file_colors(0.5 * scene.pixels @ processing.to_sensor.T * cast)
    path.write_bytes(
        imagecodecs.jpeg8_encode(
            quantized(SRGB_CURVE.encode(shown.clip(0, 1)), 8), 95, subsampling="444"
        )
    )
    options = ("--illuminant", ",".join(map(str, read(path).light)), "-o", tmp_path / "out")
    quickly("correct", path, *options)
    after = open_picture(tmp_path / "out/a.jpg", ReadOptions()).photo.pixels
    for x, y in np.linspace(*scene.corners[2:], 6)[1:-1].astype(int):
        assert degrees(shown[y, x]) > 10
        assert degrees(after[y - 4 : y + 4, x - 4 : x + 4].mean(axis=(0, 1))) < 1.5


@pytest.mark.parametrize(
    "name", ["canon_g2_0304.CRW", "kodak_dc120_3917.KDC", "canon_550d_magiclantern_chart.dng"]
)
def test_a_real_raws_chart_agrees_with_its_card(name):
    with open(reference_data("raw/labels.csv")) as table:
        row = next(row for row in csv.reader(table) if row[0] == name)
    source = open_picture(reference_data("raw") / name, ReadOptions())
    assert degrees(read_chart(source).light, source.photo.light_on(Box(*map(float, row[4:])))) < 1.5


def test_real_photos():
    shots = [s for s in chart_shots(reference_data("charts")) if s.facts["opencv_mcc"] != "right"]
    shots += [s for s in chart_shots(reference_data("charts")) if s.facts["note"]]
    assert {verdict(read_chart(shot.open()), shot.corners) for shot in shots} == {"right"}
