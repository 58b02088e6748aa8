import numpy as np
import pytest

from ccc_cli.experiments.shadows import leftover_black, measure_shadows
from tests.support import DAYLIGHT, TUNGSTEN, lit, reference_data


@pytest.mark.parametrize("black", [0, 512, 2048])
def test_a_black_level_is_found_where_there_is_one(black):
    lights = np.array([TUNGSTEN, DAYLIGHT] * 2)
    scenes = [lit(light, seed=seed, shape=(48, 72)) for seed, light in enumerate(lights)]
    shadows = [measure_shadows(black + 3000 * scene) for scene in scenes]
    assert leftover_black(shadows, lights) == (pytest.approx(black, rel=0.1) if black else None)


def test_simplecube_gets_a_warning_until_its_black_level_is_given(evaluate):
    labels = reference_data("cases/simplecube/gt.csv")
    assert "--black-level" in evaluate(labels).stderr
    assert not evaluate(labels, "--black-level", 2048).stderr
