import numpy as np
import pytest

from ccc_cli.networks.drift_network import LAYERS
from ccc_cli.training.drift import fit_drift, loss_and_gradient
from ccc_cli.training.mixtures import light_field, two_lamps
from tests.support import lit

SECOND = np.array([1.5, 1, 0.5])


def balanced(seed):
    return np.moveaxis(lit((1, 1, 1), seed=seed, shape=(64, 64)).clip(1e-3), -1, 0).astype("f4")


def test_the_gradient_matches_finite_differences():
    random = np.random.default_rng(0)
    layers = {name: random.normal(size=s) / np.sqrt(s[1]) for name, s in LAYERS.items()}
    views, drifts = random.uniform(0.1, 1, (3, 2, 32, 32)), random.normal(0, 0.1, (2, 2, 32, 32))
    views[:, 0, :9, :5] = 0
    _, slopes = loss_and_gradient(layers, views, drifts)
    for name, layer in layers.items():
        step = 1e-7 * random.normal(size=layer.shape)
        up, down = (
            loss_and_gradient({**layers, name: layer + each}, views, drifts)[0]
            for each in (step, -step)
        )
        assert (up - down) / 2 == pytest.approx((slopes[name] * step).sum(), rel=1e-3), name


@pytest.mark.parametrize("seed", range(6))
def test_a_mixture_lies_between_its_two_lights(seed):
    random, view = np.random.default_rng(seed), balanced(0)
    for field in (light_field(view, SECOND, seed % 2, random), two_lamps(view, SECOND, random)):
        red, blue = field[0] / field[1] - 1, 1 - field[2] / field[1]
        assert red == pytest.approx(blue, abs=1e-4)
        assert -1e-5 <= red.min() < red.max() <= 0.5 + 1e-5


def test_training_lowers_the_error_on_other_mixtures():
    random, view = np.random.default_rng(0), balanced(3)
    fields = np.stack([light_field(view, SECOND, False, random) for _ in range(8)], axis=1)
    drifts = np.log(fields[1] / fields[::2]).swapaxes(0, 1)
    pictures = [balanced(seed) for seed in range(3)]
    before, after = (
        loss_and_gradient(fit_drift(pictures, steps, 0), view[:, None] * fields, drifts)[0]
        for steps in (0, 70)
    )
    assert after < 0.8 * before
