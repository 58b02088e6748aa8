import numpy as np
import pytest

from ccc_cli.base.sampling import usable
from ccc_cli.color.chroma import WARMER, rgb_to_uv
from ccc_cli.color.curves import SRGB_CURVE
from ccc_cli.color.processing import Processing
from ccc_cli.color.spaces import SRGB_TO_XYZ
from ccc_cli.estimator import series
from ccc_cli.estimator.flicker import glimpse, steady_lights
from tools import scenes
from tools.time_lapses import Happenings, time_lapse

PROCESSING = Processing.from_primaries(SRGB_TO_XYZ, has_matrix=True, has_curve=True)


def photo(name, seed=0):
    return 255 * SRGB_CURVE.encode(scenes.render(name, 128, 192, seed).clip(0, 1))


def shot(**what):
    """Linear frames with flicker, and the flicker as the sensor saw it."""
    pairs = time_lapse(photo("village"), photo("still_life"), Happenings(**what), seed=1)
    frames, twins = SRGB_CURVE.decode(np.array(list(pairs)) / 255).swapaxes(0, 1)
    shaken, steady = (PROCESSING.sensor_colors(each[:, ::3, ::3]) for each in (frames, twins))
    changes = rgb_to_uv(shaken + 1e-4) - rgb_to_uv(steady + 1e-4)
    return frames, np.median(changes, axis=(1, 2))


def steadied(frames, estimates=None, window=25):
    glimpses = [glimpse(frame, usable(frame, 1)) for frame in frames]
    estimates = np.zeros((len(frames), 2)) if estimates is None else estimates
    variances = np.full(len(frames), 0.005)
    return steady_lights(glimpses, PROCESSING, estimates, variances, window, keeps_drift=True)


def left(lights, flicker):
    return np.diff(lights - flicker, axis=0).std() / np.diff(flicker, axis=0).std()


@pytest.mark.parametrize(
    "what",
    [
        {"noise": 0.05, "exposure": 0.2},
        {"covered": 0.35},
        {"clouds": True},
        {"shake": 0.02},
        {"pan": 0.8},
        {"lamp": True},
        {"sunset": 0.4},
        {"frames": 6},
    ],
    ids=str,
)
def test_the_flicker_goes_and_nothing_else(what):
    frames, flicker = shot(**what)
    lights = steadied(frames)
    assert left(lights, flicker) < 0.2
    assert np.abs(lights - flicker).max() < 0.04


def test_a_balance_that_hunts_is_no_lamp():
    frames, flicker = shot(frames=40, holds=4, flicker=0.05)
    assert left(steadied(frames), flicker) < 0.3


@pytest.mark.parametrize("what", [{}, {"clouds": True}, {"pan": 0.5}, {"sunset": 0.2}], ids=str)
def test_a_steady_balance_is_left_exactly_alone(what):
    assert not steadied(shot(flicker=0, frames=12, **what)[0]).any()


def test_errors_do_not_add_up():
    frames, flicker = shot(frames=20, shake=0.01, exposure=0.1)
    order = np.random.default_rng(0).integers(20, size=150)
    errors = steadied(frames[order]) - (flicker[order] - flicker.mean(axis=0))
    assert np.abs(errors[-75:].mean(axis=0)).max() < 0.01


def test_only_a_cast_that_lasts_is_removed():
    frames, cast = shot()[0], 0.3 * WARMER
    alone, times = steadied(frames), np.arange(len(frames))[:, None]
    noisy = cast + np.random.default_rng(0).normal(0, 0.02, alone.shape)
    for estimates, wanted in [
        (noisy, cast),
        (noisy * (times % 5 != 2), cast),
        (noisy * (times % 3 == 0), 0),
        (noisy * (times > 8), 0),  # a sunset that comes to look like a cast
    ]:
        removed = steadied(frames, estimates) - alone
        assert np.ptp(removed, axis=0).max() < (0.02 if np.any(wanted) else 1e-9)
        assert removed[0] == pytest.approx(wanted, abs=0.04)


def test_each_scene_has_its_own_cast():
    frames, flicker = shot(cut=True)
    casts = np.repeat([[0, 0], 0.3 * WARMER], 12, axis=0)
    lights = steadied(frames, casts)
    assert np.abs(lights - casts - flicker).max() < 0.04
    assert max(left(lights[half], flicker[half]) for half in (np.s_[:12], np.s_[12:])) < 0.2


def test_a_scene_goes_on_behind_whatever_blocks_the_view():
    frames, flicker = shot()
    frames[7], frames[8], frames[9] = 0, 1, SRGB_CURVE.decode(photo("still_life")[:96, :144] / 255)
    lights = steadied(frames)
    assert not lights[7:10].any()
    assert left(*(np.delete(each, [7, 8, 9], axis=0) for each in (lights, flicker))) < 0.15


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (40, 60)])
def test_unrelated_pictures_only_have_their_estimates_smoothed(shape):
    random = np.random.default_rng(0)
    frames = random.uniform(0.2, 0.4, (6, *shape, 3)) * random.uniform(0.05, 2, (6, 1, 1, 3))
    frames[0] = 0
    estimates = random.normal(0, 0.05, (6, 2))
    wanted = series.smooth(estimates, np.full(6, 0.005), 25)
    assert steadied(frames, estimates) == pytest.approx(wanted)
