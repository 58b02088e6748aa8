import numpy as np

from ccc_cli.color.chroma import angular_error, rgb_to_uv
from ccc_cli.estimator.example import Example
from ccc_cli.estimator.sensor import Sensor
from ccc_cli.training.camera_pictures import JpegLoss
from ccc_cli.training.cast_scorer import RenderingDrawer, fit_developed
from tests.support import DAYLIGHT, TUNGSTEN, lit
from tools import synthetic_camera as camera

SENSOR = Sensor("synthetic", camera.COLOR.matrix)


def example(pixels, light):
    return Example(lambda: pixels.astype(np.float32), light, SENSOR)


def test_a_rendering_of_grays_shows_its_label():
    grays = np.random.default_rng(0).uniform(0.05, 0.5, (64, 64, 1))
    draw = RenderingDrawer([example(grays * light, light) for light in (TUNGSTEN, DAYLIGHT)])
    views, lights = draw(np.random.default_rng(0), 120, 32)
    assert (views.shape, views.dtype) == ((3, 120, 32, 32), np.float32)
    assert (
        np.percentile(angular_error(views.sum(axis=(2, 3)).T + 1e-9, lights), 50) < 2
    )  # not skies
    casts = np.linalg.norm(rgb_to_uv(lights), axis=1)
    assert 0.1 < np.mean(casts < 0.15) < 0.5
    assert np.mean(casts > 0.5) > 0.1


def test_a_small_jpeg_blurs_chroma_and_keeps_luma():
    codes = np.full((32, 32, 3), 128, np.float32)
    codes[:, ::2] = (170, 110, 110)
    lossy = JpegLoss.drawn(32, np.random.default_rng(0)).applied(codes)
    assert np.abs((lossy - codes) @ [0.299, 0.587, 0.114]).max() < 2
    assert np.std(lossy[..., 0] - lossy[..., 1]) < 0.7 * np.std(codes[..., 0] - codes[..., 1])


def test_a_short_training_finds_the_casts_of_another_scene():
    *seen, unseen = (example(lit(DAYLIGHT, seed=n, shape=(64, 64)), DAYLIGHT) for n in range(5))
    scorer = fit_developed(seen, seed=0, steps=60)
    views, lights = RenderingDrawer([unseen])(np.random.default_rng(1), 30, 64)
    found = np.array([scorer.locate(views[:, [index]])[0] for index in range(30)])
    errors, casts = (np.linalg.norm(x - rgb_to_uv(lights), axis=1).mean() for x in (found, 0))
    assert errors < 0.6 * casts
