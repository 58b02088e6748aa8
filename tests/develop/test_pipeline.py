"""The one path from pixels and a light to pixels, on arrays."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from ccc_cli.color import spaces
from ccc_cli.color.chroma import unit
from ccc_cli.develop.blown import whiten_blown_mosaic
from ccc_cli.develop.orientation import turn_upright
from ccc_cli.develop.picture import FullPicture, Raster
from ccc_cli.files.rendering import RenderOptions, render
from tests.support import DAYLIGHT, TUNGSTEN, lit
from tools import synthetic_camera as camera
from tools.demosaic_quality import PHASES

TO_SRGB = camera.COLOR.balanced_to_srgb()
LIGHTS = np.random.default_rng(0).uniform(0.4, 1, (5, 7, 3))


def mosaic(pixels, pattern=camera.BAYER, **facts):
    counts = camera.to_counts(pixels, pattern)
    span = camera.WHITE - camera.BLACK
    return FullPicture(counts, span, camera.BLACK, pattern=pattern, to_srgb=TO_SRGB, **facts)


def raster(pixels, space=spaces.SRGB, **facts):
    full_scale = np.iinfo(pixels.dtype).max
    return FullPicture(pixels, full_scale, raster=Raster(space, None, full_scale, **facts))


def developed(picture, light=TUNGSTEN, exposure=1.0, **options):
    return render(picture, np.array(light), exposure, RenderOptions(**options)).pixels


@pytest.mark.parametrize("light", [TUNGSTEN, LIGHTS], ids=["one light", "a map"])
@pytest.mark.parametrize(
    "options", [{}, {"exact": True}, {"half_size": True}, {"look": "natural", "file_type": "jpeg"}]
)
def test_tiles_and_threads_change_no_bit(light, options, monkeypatch):
    scene = lit()[:71, :133] * 3  # odd sides, and some of it clipped
    codes = np.rint(scene.clip(0, 1) * 255).astype(np.uint8)
    for picture in (mosaic(scene, ceiling=0.8, orientation=6), raster(codes)):
        bands = render(picture, light, 1.2, RenderOptions(**options)).bands
        monkeypatch.setenv("OMP_NUM_THREADS", "1")
        whole = bands.whole()
        monkeypatch.setenv("OMP_NUM_THREADS", "3")
        for tile in ((2, 64), (22, 18)):
            assert np.concatenate(list(replace(bands, tile=tile))).tobytes() == whole.tobytes()


@pytest.mark.parametrize("orientation", range(2, 9))
@pytest.mark.parametrize("shape", [(40, 60), (41, 60), (41, 61)])
def test_levels_turn_with_the_mosaic(orientation, shape):
    picture = mosaic(lit()[100:, 100:][: shape[0], : shape[1]])
    picture = replace(picture, black=np.array([300, 400, 500, 600]))
    turned = developed(replace(picture, orientation=orientation), exact=True)
    expected = turn_upright(developed(picture, exact=True), orientation)
    np.testing.assert_allclose(turned, expected, atol=2e-4)


@pytest.mark.parametrize("pattern", PHASES)
@pytest.mark.parametrize("shape", [(2, 2), (3, 5), (131, 1030)])
def test_an_even_color_stays_even_to_the_borders(pattern, shape):
    color = np.array([0.2, 0.5, 0.1])
    picture = mosaic(np.ones((*shape, 3)) * color, pattern)
    for half_size in (False, True):
        found = developed(picture, exact=True, half_size=half_size)
        np.testing.assert_allclose(found / (color / unit(TUNGSTEN)), 1, atol=1e-3)


@pytest.mark.parametrize("pattern", PHASES)
@pytest.mark.parametrize("is_upright", [False, True])
def test_gray_bars_get_no_zipper_and_no_color(pattern, is_upright):
    bars = np.tile(np.where(np.arange(60) % 11 < 4, 0.05, 0.7), (60, 1))
    bars = bars if is_upright else bars.T
    light = TUNGSTEN / TUNGSTEN.max()
    found = developed(mosaic(bars[..., None] * light, pattern), space="linear") / 65535
    assert np.abs(found - bars[..., None]).max() < 0.002


def test_exact_divides_one_picture_by_any_light():
    picture = mosaic(lit())
    first, second = (
        developed(picture, light, exact=True) * unit(light) for light in (TUNGSTEN, LIGHTS[0, 0])
    )
    np.testing.assert_allclose(first, second, rtol=1e-5)
    counts = (picture.pixels[::2, ::2] - float(camera.BLACK)) / picture.span
    np.testing.assert_allclose(first[::2, ::2, 0], counts.clip(0), atol=1e-6)


def test_a_varying_light_is_removed_where_it_lies():
    across = (np.arange(90) + 0.5) / 90
    lights = np.ones((60, 90, 3))
    lights[..., 0], lights[..., 2] = 0.5 + 0.4 * across, np.linspace(0.9, 0.5, 60)[:, None]
    reduced = lights.reshape(20, 3, 30, 3, 3).mean(axis=(1, 3))
    found = developed(mosaic(0.4 * lights), reduced, space="linear")
    np.testing.assert_allclose(found[3:-3, 3:-3] / 65535, 0.4, atol=2e-3)


@pytest.mark.parametrize(
    ("name", "space"),
    [("srgb", spaces.SRGB), ("adobe", spaces.ADOBE), ("linear", spaces.LINEAR_SRGB)],
)
@pytest.mark.parametrize(("file_type", "top"), [("tiff", 65535), ("jpeg", 255)])
def test_encoding_is_as_precise_as_the_samples(name, space, file_type, top):
    grays = np.geomspace(1e-6, 1, 3000).repeat(3).reshape(1, -1, 3)
    found = developed(FullPicture(grays, 1.0), (1, 1, 1), space=name, file_type=file_type)
    assert np.abs(found - space.encode(grays) * top).max() < (1.6 if top > 255 else 0.6)


def test_a_float_sensors_nan_and_infinity_stay_local():
    pixels = np.full((40, 40), 0.2, np.float32)
    pixels[20, 20], pixels[21, 20] = np.nan, np.inf
    found = developed(FullPicture(pixels, 1.0, pattern=camera.BAYER), (1, 1, 1), exact=True)
    assert np.isfinite(found).all()
    np.testing.assert_allclose(found[:12], 0.2 * 3**0.5, rtol=1e-5)


def test_rendering_leaves_the_pixels_as_they_were():
    for picture in (mosaic(lit()), FullPicture(lit().astype(np.float32), 1.0)):
        before = picture.pixels.copy()
        developed(picture)
        np.testing.assert_array_equal(picture.pixels, before)


@pytest.mark.parametrize("pattern", PHASES)
@pytest.mark.parametrize("is_whitened_whole", [False, True])
def test_twigs_before_a_blown_sky_get_no_magenta_fringe(pattern, is_whitened_whole):
    y, x = np.indices((60, 60))
    twigs = gaussian_filter(np.where((y + x // 3) % 15 < 6, 0.02, 4.0), 0.7)
    light = DAYLIGHT / DAYLIGHT.max()
    picture = mosaic(twigs[..., None] * light, pattern)
    if is_whitened_whole:  # as for LibRaw's methods; `exact` adds no whitening of its own
        whiten_blown_mosaic(picture.pixels, pattern, picture.black + picture.span * light[pattern])
        found = developed(picture, light, 1 / np.linalg.norm(light), exact=True).clip(0, 1)
    else:
        found = developed(picture, light, space="camera") / 65535
    assert abs(np.mean(found[..., ::2].mean(axis=-1) - found[..., 1])) < 0.01
