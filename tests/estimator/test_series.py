import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccc_cli.estimator import series

WARMER = np.array([-0.6, 0.8])
seeds = st.integers(0, 2**16)


def jitter(errors):
    return np.sqrt((np.diff(errors, axis=0) ** 2).mean())


@given(seeds, st.integers(20, 180))
def test_smoothing_follows_a_sunset_and_a_lamp_without_flicker(seed, lamp):
    frames = np.arange(200)
    truth = (0.4 / (1 + np.exp((100 - frames) / 20)) + 0.35 * (frames >= lamp))[:, None] * WARMER
    noisy = truth + np.random.default_rng(seed).normal(0, 0.015, truth.shape)
    smoothed = series.smooth(noisy, np.full(200, 0.002), 25)
    assert jitter(smoothed - truth) < jitter(noisy - truth) / 3
    assert np.linalg.norm(smoothed - truth, axis=1).max() < 0.05  # at the lamp's frames too


def test_a_few_frames_that_run_ahead_of_a_drift_are_no_step():
    rises = np.full(40, 0.02)
    rises[[10, 11, 13]] = 0.045, 0.06, 0.055
    smoothed = series.smooth(np.cumsum(rises)[:, None] * WARMER, np.full(40, 0.002), 25)
    assert np.linalg.norm(np.diff(smoothed, axis=0), axis=1).max() < 0.04


@pytest.mark.parametrize("frame", [0, 1, 20, 39])
def test_smoothing_ignores_one_wild_estimate(frame):
    lights = np.random.default_rng(0).normal(0, 0.005, (40, 2))
    lights[frame] += 0.3
    assert np.abs(series.smooth(lights, np.full(40, 0.002), 25)).max() < 0.02


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_short_steady_series_stay_as_they_are(count):
    lights, variances = np.full((count, 2), 0.3), np.full(count, 0.002)
    assert series.smooth(lights, variances, 25) == pytest.approx(lights)
    assert series.light_changes(lights, variances) == []


def test_pooling_trusts_the_confident_and_resists_an_outlier():
    lights = np.array([[0.0, 0], [0.01, 0], [0.1, 0], [0.1, 0], [0.9, 0.9]])
    center, shares = series.pool(lights, np.array([0.001, 0.001, 0.05, 0.05, 0.001]))
    assert np.abs(center).max() < 0.015
    assert shares.sum() == pytest.approx(1)


@given(seeds)
def test_runs_split_where_the_light_changes(seed):
    truth = np.repeat([0, 0.6, 0.1], [12, 5, 9])[:, None] * WARMER
    noisy = truth + np.random.default_rng(seed).normal(0, 0.03, truth.shape)
    assert series.light_changes(noisy, np.full(26, 0.002)) == [12, 17]
