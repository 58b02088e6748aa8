import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccc_cli.color.chroma import unit
from ccc_cli.experiments.baselines import baseline_estimates
from ccc_cli.experiments.folds import neighbor_folds
from ccc_cli.experiments.statistics import across_cameras, summarize
from tests.support import TUNGSTEN, degrees


def test_statistics_worked_out_on_paper():
    # Quartiles 2.75 and 6.25; the 95th percentile is 65% of the way from 7 to 20.
    assert summarize(np.array([20.0, 1, 7, 2, 6, 3, 5, 4])) == pytest.approx(
        {
            "mean": 6,
            "median": 4.5,
            "trimean": 4.5,
            "best25": 1.5,
            "worst25": 13.5,
            "q95": 15.45,
            "average": 2460.375**0.2,
        }
    )


def test_cameras_are_combined_by_geometric_mean():
    assert across_cameras([{"mean": 2}, {"mean": 8}]) == pytest.approx({"mean": 4})


def test_every_baseline_finds_the_light_of_a_gray_scene_with_a_hole():
    picture = np.random.default_rng(0).uniform(0.1, 0.9, (30, 30, 1)) * TUNGSTEN
    picture[10:15, 10:15] = 0
    assert max(degrees(light, TUNGSTEN) for light in baseline_estimates(picture).values()) < 1e-6


def test_baselines_on_two_pixels():
    found = baseline_estimates(np.array([[[1.0, 2, 4], [3, 2, 2]]]))
    assert found["gray-world"] == pytest.approx(unit([4, 4, 6]))
    assert found["white-patch"] == pytest.approx(unit([3, 2, 4]))
    assert found["shades-of-gray"] == pytest.approx(unit(np.array([730, 128, 4160]) ** (1 / 6)))


@given(st.integers(3, 400), st.integers(0, 99))
def test_folds_are_seeded_even_and_keep_neighbors_together(count, seed):
    lights = np.random.default_rng(0).random((count, 3))
    folds = neighbor_folds(lights, seed)
    assert (folds == neighbor_folds(lights, seed)).all()
    assert np.ptp(np.bincount(folds, minlength=3)) <= 1 + count // 40
    assert np.count_nonzero(np.diff(folds)) <= 2 + count // 13


def test_pictures_that_share_a_label_share_a_fold():
    lights = np.random.default_rng(0).random((20, 3)).repeat(7, axis=0)
    assert not np.ptp(neighbor_folds(lights, 0).reshape(20, 7), axis=1).any()
