"""Highlights and the look."""

import colorsys

import imagecodecs
import numpy as np
import pytest

from ccc_cli.color import spaces
from ccc_cli.develop.gains import auto_exposure
from ccc_cli.develop.picture import FullPicture, Raster
from ccc_cli.files.rendering import RenderOptions, render
from tests.support import quickly, reference_data
from tools import synthetic_camera as camera

TO_SRGB = camera.COLOR.balanced_to_srgb()
SKY, PALE_SKY, SKIN, LAMP = (0.35, 0.55, 1), (0.8, 0.9, 1), (1, 0.62, 0.45), (1, 0.6, 0.2)


def photographed(colors, kelvin=5500, ceiling=1.0, stops=0.0, exposure=1.0, **options):
    """Linear sRGB (n, 3), through a sensor that clips and back."""
    light = camera.COLOR.illuminant(kelvin, 0)
    seen = (colors @ np.linalg.inv(TO_SRGB).T * light / light.max()).clip(0, ceiling)
    picture = FullPicture(
        seen[None], 1.0, ceiling=ceiling, to_srgb=TO_SRGB, baseline_exposure=stops
    )
    return (
        render(picture, light, exposure, RenderOptions(space="linear", **options)).pixels[0] / 65535
    )


def ramp(color, top=8.0):
    return np.geomspace(0.02, top, 1500)[:, None] * color


def hue_errors(colors, color):
    """In degrees, for the colors that are not yet close to white."""
    tinted = colors[np.ptp(colors, axis=1) > 0.08 * colors.max(axis=1)]
    hues = np.array([colorsys.rgb_to_hsv(*each)[0] for each in tinted])
    return np.abs((hues - colorsys.rgb_to_hsv(*color)[0] + 0.5) % 1 - 0.5) * 360


@pytest.mark.parametrize("look", ["flat", "natural"])
@pytest.mark.parametrize("ceiling", [1.0, 0.7, 1.07])
@pytest.mark.parametrize("kelvin", [3000, 5500])
@pytest.mark.parametrize("color", [SKY, PALE_SKY, SKIN, LAMP])
def test_highlights_keep_their_hue_until_they_are_white(color, kelvin, ceiling, look):
    found = photographed(ramp(color), kelvin, ceiling, look=look)
    assert hue_errors(found, color).max() < 12
    assert np.abs(np.diff(found, axis=0)).max() < 0.03  # no band
    assert found[-1].min() > 0.999


def test_a_low_ceiling_leaves_the_midtones_alone():
    colors = ramp(SKIN, top=0.6)
    np.testing.assert_allclose(photographed(colors, ceiling=0.7), colors, atol=1e-4)


def test_the_look_is_a_smooth_s_that_keeps_gray_and_hue():
    grays = np.linspace(0, 1, 101).repeat(3).reshape(-1, 3)
    found = photographed(grays, look="natural")
    slopes = np.diff(found[:, 1]) * 100
    assert np.ptp(found, axis=1).max() < 1e-4
    assert (found[0, 1], found[-1, 1]) == (0, 1)
    assert 0.25 < found[18, 1] < 0.33
    assert slopes[0] < 1 < 1.8 < slopes[12]
    assert 0.1 < slopes[-1] < 0.4
    for color in (SKY, SKIN, LAMP):
        assert hue_errors(photographed(ramp(color, 0.9), look="natural"), color).max() < 0.2


@pytest.mark.parametrize("stops", [-0.7, 3.0])
def test_only_the_look_applies_a_baseline_exposure(stops):
    grays = np.array([[0.18] * 3, [64.0] * 3])
    stored = grays / 2**stops
    found = photographed(stored, stops=stops, look="natural")
    np.testing.assert_allclose(found, photographed(grays, look="natural"), atol=0.025)
    np.testing.assert_allclose(photographed(stored, stops=stops)[0], stored[0], atol=1e-4)


def test_darkening_a_lifted_picture_leaves_its_blown_highlights_white():
    assert photographed(np.full((1, 3), 9.0), stops=2.5, exposure=0.25, look="natural").min() == 1


def test_a_large_baseline_exposure_that_is_left_out_gets_a_note():
    def notes(stops, **options):
        picture = FullPicture(np.ones((2, 2, 3)), 1.0, baseline_exposure=stops)
        return render(picture, np.ones(3), 1.0, RenderOptions(**options)).notes

    assert "+3.0 stops" in notes(3)[0]
    assert notes(0.35) == notes(3, look="natural") == notes(3, auto_bright=True) == ()


def test_auto_bright_reaches_a_picture_that_is_stored_dark_and_counts_its_baseline_once():
    pixels, light = np.geomspace(1e-5, 1e-3, 200).repeat(3).reshape(1, -1, 3), np.ones(3)
    assert auto_exposure(pixels, light) == 64
    exposure = auto_exposure(pixels, light, baseline_exposure=10)
    assert 1000 < exposure < 1100
    options = RenderOptions(look="natural", auto_bright=True)
    plain, tagged = (
        render(FullPicture(pixels, 1.0, baseline_exposure=stops), light, exposure, options).pixels
        for stops in (0, 10)
    )
    np.testing.assert_array_equal(plain, tagged)


def test_a_developed_picture_is_not_curved_twice():
    codes = np.random.default_rng(0).integers(0, 65536, (9, 9, 3), np.uint16)

    def rendered(space, is_developed, look):
        picture = FullPicture(codes, 65535, raster=Raster(space, None, 65535, (), is_developed))
        return render(picture, np.ones(3), 1.0, RenderOptions(look=look))

    kept = rendered(spaces.SRGB, True, "natural")
    np.testing.assert_array_equal(kept.pixels, codes)
    assert "developed already" in kept.notes[0]
    assert not kept.has_tone_curve
    toned = rendered(spaces.LINEAR_SRGB, False, "natural")
    assert toned.has_tone_curve
    assert toned.profile
    assert toned.pixels.mean() > 1.3 * codes.mean()


@pytest.mark.parametrize("stops", [1.0, 2.0, 2.7, 5.0])
def test_each_stop_of_a_lifted_pictures_headroom_stays_visible(stops):
    def shown(levels):
        grays = levels.repeat(3).reshape(-1, 3)
        return spaces.SRGB.encode(photographed(grays, stops=stops, look="natural"))[:, 1] * 255

    assert np.diff(shown(np.array([0.25, 0.5, 1]))).min() > 12 / stops
    assert np.diff(shown(np.geomspace(0.002, 1, 300))).min() > 0
    assert shown(np.array([0.18 / 2**stops, 1])) == pytest.approx((145, 255), abs=1)


def scanned(colors, light, **options):
    """Linear colors (n, 3), through a sixteen-bit sRGB scan and back."""
    codes = np.rint(spaces.SRGB.encode(colors.clip(0, 1)) * 65535).astype(np.uint16)
    picture = FullPicture(codes[None], 65535, raster=Raster(spaces.SRGB, None, 65535, (), True))
    pixels = render(picture, np.array(light), 1.0, RenderOptions(**options)).pixels[0]
    return pixels if options.get("exact") else spaces.SRGB.decode(pixels / 65535)


@pytest.mark.parametrize("light", [(1, 0.63, 0.37), (0.6, 0.8, 1), (0.8, 1, 0.8), (1, 1, 0.6)])
def test_a_scan_keeps_its_brightness_and_its_highlights(light):
    grays = np.linspace(0.02, 3, 300)[:, None] * light
    found, is_sound = scanned(grays, light), grays.max(axis=1) <= 1
    luminance = grays[is_sound] @ spaces.SRGB.to_d50[1]
    np.testing.assert_allclose(found[is_sound], luminance[:, None].repeat(3, 1), atol=2e-4)
    assert np.ptp(found, axis=1).max() < 0.02  # also where only some channels are blown
    assert found[-1].min() > 0.999
    colors = np.random.default_rng(0).uniform(0, 0.97, (2000, 3))
    assert scanned(colors, light).max() < 0.9995
    exact = scanned(colors, light, exact=True)
    np.testing.assert_allclose(exact, colors / light * np.linalg.norm(light), atol=2e-4)


def test_the_sun_of_a_scanned_sunset_stands_out_from_its_glow(tmp_path):
    path = reference_data("everyday/081.jpg")
    (record,) = quickly("correct", path, "-o", tmp_path, "--illuminant", ".807,.511,.297")
    picture = imagecodecs.imread(record["output"])
    assert np.mean(picture.min(axis=-1) >= 250) < 0.002
    assert picture[83, 122:134].mean() > picture[74, 122:134].mean() + 8
