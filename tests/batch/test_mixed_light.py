"""A lamp on the left and daylight on the right, through the commands."""

import imagecodecs
import numpy as np
import pytest
import tifffile

from ccc_cli.color.chroma import angular_error
from tests.support import (
    DAYLIGHT,
    TUNGSTEN,
    by_name,
    ccc,
    degrees,
    dng,
    linear_output,
    lit,
    quantized,
    quickly,
    reference_data,
    tiff,
)

pytestmark = pytest.mark.usefixtures("no_workers")
SHARE = (0.5 + 0.5 * np.tanh(np.linspace(-3, 3, 360)))[:, None]
LIGHTS = TUNGSTEN / TUNGSTEN[1] * (1 - SHARE) + DAYLIGHT / DAYLIGHT[1] * SHARE
SCENE = 0.6 * lit((1, 1, 1)).clip(1e-3)
MIXED = SCENE * LIGHTS


def sides(pixels, right):
    """The mean angle between a picture and the right one, in its left and right thirds."""
    thirds = (np.s_[8:-8, 8:120], np.s_[8:-8, 240:-8])
    return [float(angular_error(pixels[s].clip(1e-4), right[s].clip(1e-4)).mean()) for s in thirds]


def test_records_tell_two_lights_from_one(tmp_path):
    dng(tmp_path / "two.dng", MIXED), dng(tmp_path / "one.dng", SCENE * LIGHTS[0])
    for options in ((), ("--series", "shoot")):
        found = by_name(quickly("predict", tmp_path, *options))
        assert (found["one.dng"]["mixed_light"], found["two.dng"]["mixed_light"]) == (False, True)
        assert "two lights" in found["two.dng"]["message"]
    one, two = quickly("predict", tmp_path)
    assert two["confidence"] < 0.5 * one["confidence"]
    assert quickly("predict", tmp_path, "--illuminant", "4000K")[1]["mixed_light"] is None


@pytest.mark.parametrize("write", [dng, lambda path, pixels: tiff(path, quantized(pixels))])
@pytest.mark.parametrize("options", [("--space", "camera"), ("--exact",)])
def test_both_sides_come_out_right(tmp_path, write, options):
    path = write(tmp_path / ("a.dng" if write is dng else "a.tif"), MIXED)
    (single,) = quickly("correct", path, "-o", tmp_path / "one", *options)
    (mapped,) = quickly("correct", path, "-o", tmp_path / "map", *options, "--mixed-light")
    before, after = (sides(linear_output(r["output"]), SCENE) for r in (single, mapped))
    assert max(after) < 0.55 * max(before)
    assert mapped["illuminant"] == single["illuminant"]
    (again,) = quickly("correct", path, "-o", tmp_path / "one", *options, "--mixed-light")
    assert "another --mixed-light" in again["message"]


def test_a_developed_picture_is_evened_out_too(tmp_path):
    def shown(pixels):
        return quantized((1.4 * pixels / (1 + pixels)) ** (1 / 2.2), 8)

    cast = LIGHTS / LIGHTS[-1] / (LIGHTS / LIGHTS[-1]).mean(axis=-1, keepdims=True)
    (tmp_path / "a.jpg").write_bytes(imagecodecs.jpeg8_encode(shown(SCENE * cast), 95))
    errors = []
    for name, options in (("one", ()), ("map", ("--mixed-light",))):
        (record,) = quickly("correct", tmp_path / "a.jpg", "-o", tmp_path / name, *options)
        errors.append(max(sides(imagecodecs.imread(record["output"]), shown(SCENE))))
    assert errors[1] < 0.8 * errors[0]  # a faint overall cast is left, as in any JPEG


def test_strength_and_warmth_act_on_the_whole_map(tmp_path):
    path = dng(tmp_path / "a.dng", MIXED)

    def picture(*options):
        out = tmp_path / "-".join(options)
        return tifffile.imread(
            quickly("correct", path, "-o", out, "--exact", *options)[0]["output"]
        )

    assert picture("--mixed-light", "--strength", "0") == pytest.approx(
        picture("--strength", "0"), rel=1e-3, abs=1e-5
    )
    warmed = picture("--mixed-light", "--warmth", "30").clip(1e-6) / picture("--mixed-light").clip(
        1e-6
    )
    left, right = (np.median(part, axis=(0, 1)) for part in (warmed[:, :100], warmed[:, -100:]))
    assert left[0] > 1.1 * left[2]
    assert degrees(left, right) < 0.1


def test_skies_and_lawns_under_one_light_are_left_as_they_are(tmp_path):
    names = ("canon_g2_park.CRW", "nikon_d1_park.nef", "blackmagic_lake.dng")
    paths = [reference_data("raw") / name for name in names]
    wall = lit(DAYLIGHT)
    wall[:, :150] = wall[:, :150].mean(axis=-1, keepdims=True) * [0.6, 0.25, 0.1]
    paths += [dng(tmp_path / "wall.dng", wall), dng(tmp_path / "sky.dng", lit(DAYLIGHT, "village"))]
    plain, asked = (
        quickly("correct", *paths, "-o", tmp_path / name, "--half-size", *options)
        for name, options in (("one", ()), ("map", ("--mixed-light",)))
    )
    for first, second in zip(plain, asked, strict=True):
        assert second["mixed_light"] is False, second["file"]
        assert np.array_equal(tifffile.imread(first["output"]), tifffile.imread(second["output"]))


def test_a_real_chart_before_a_window_has_two_lights():
    (record,) = quickly("predict", reference_data("raw") / "canon_550d_magiclantern_chart.dng")
    assert record["mixed_light"]


@pytest.mark.parametrize("other", ["--sidecar=darktable", "--type=dng", "--illuminant=3200K"])
def test_what_cannot_carry_a_map_says_so(tmp_path, other):
    result = ccc("correct", ".", "-o", "out", "--mixed-light", other, status=2, cwd=tmp_path)
    assert "cannot carry the map" in result.stderr
