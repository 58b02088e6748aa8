"""A light that varies over the picture, on each way that a RAW is developed."""

import numpy as np
import pytest

from ccc_cli.develop.orientation import turn_upright
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions
from tests.files.raw.test_makers import GAINS, MERGERS
from tests.support import dng, reference_data
from tools import synthetic_camera as camera

SHAPE, TURN = (96, 144), 6
OPTIONS = [{}, {"demosaic": "ahd"}, {"half_size": True}, {"look": "natural"}]


def turned(path, pixels, **tags):
    return dng(path, turn_upright(pixels, 8), extra=[(274, "H", 1, TURN)], **tags)


WRITERS = {
    "bayer": turned,
    "x-trans": lambda path, pixels: turned(path, pixels, pattern=camera.X_TRANS),
    "linear": lambda path, pixels: turned(path, pixels, pattern=None),
    "baked nef": lambda path, pixels: MERGERS["nikon"](path, pixels * GAINS, True),
    "baked pef": lambda path, pixels: MERGERS["newer pentax"](path, pixels * GAINS, True),
}


def lights(shape):
    """From tungsten on the left to shade on the right."""
    across = np.broadcast_to((np.arange(shape[1]) + 0.5) / shape[1], shape)
    return np.stack([0.9 - 0.55 * across, np.ones(shape), 0.35 + 0.55 * across], axis=-1)


def rendered(path, light, **options):
    options = RenderOptions(**{"space": "linear", **options})
    pixels = open_picture(path, ReadOptions()).render(light, 1.0, options).pixels
    return pixels if options.exact else pixels / 65535


@pytest.mark.parametrize("kind", WRITERS)
def test_gray_is_even_and_what_is_blown_is_white(tmp_path, kind):
    scene, light = 0.2 * lights(SHAPE), lights((8, 48))
    scene[:40] = 5
    path = WRITERS[kind](tmp_path / "a.raw", scene)
    for options in OPTIONS:
        picture = rendered(path, light, **options)
        third = len(picture) // 3
        assert picture[:third].min() > 0.995
        gray = 0.32 if "look" in options else 0.2
        np.testing.assert_allclose(picture[2 * third : -4, 6:-6], gray, rtol=0.025)
    expected = 0.2 * np.linalg.norm(lights(SHAPE), axis=-1, keepdims=True)
    found = rendered(path, light, exact=True) / expected
    np.testing.assert_allclose(found[60:-4, 6:-6], 1, rtol=0.02)


@pytest.mark.parametrize("exact", [False, True])
def test_a_four_color_sensor_takes_a_map_too(exact):
    path = reference_data("raw/canon_g1_cygm_house.CRW")
    warm, cool = np.array([1.6, 1, 0.4]), np.array([0.9, 1, 1.1])
    options = {"exact": exact, "half_size": True}
    both = rendered(path, np.array([[warm] * 4 + [cool] * 4]), **options)
    np.testing.assert_allclose(both[:, :300], rendered(path, warm, **options)[:, :300], atol=0.002)
