from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccc_cli.color.chroma import rgb_to_uv, uv_to_rgb
from ccc_cli.training.augment import Variety, degrade, other_sensor, random_view
from ccc_cli.training.backprop import loss_and_gradient
from ccc_cli.training.learning import NetworkShape, blank_scorer, merge_scorers
from ccc_cli.training.losses import error_of_mean
from ccc_cli.training.optimizer import Soap
from ccc_cli.training.tuned import ANY_CAMERA
from tests.training.test_gradients import assert_gradient, seeds

SMALL = NetworkShape(pixel_channels=2, edge_channels=1, width=6, context=5)


def random_scorer(center, seed):
    """In double precision, so that finite differences are exact enough."""
    random, blank = np.random.default_rng(seed), blank_scorer(center, seed, SMALL)
    return replace(
        blank,
        filters=random.normal(size=blank.filters.shape),
        prior=random.normal(size=blank.prior.shape),
        networks=({name: layer.astype(float) for name, layer in blank.networks[0].items()},),
    )


def random_views(random, count):
    views = np.exp(random.normal(-2, 0.6, (3, count, 12, 16)))
    views[:, :, 2:5, 3:9] = 0
    return views


@settings(max_examples=4)
@given(seeds, st.sampled_from([None, (0.1, -0.1)]))
def test_the_gradient_in_every_layer_matches_finite_differences(seed, center):
    random, scorer = np.random.default_rng(seed), random_scorer(center, seed)
    batch = random_views(random, 2), random.normal(0, 0.2, (2, 2)), random.uniform(0, 2, (2, 3))
    (network,), (_, gradient) = scorer.networks, loss_and_gradient(scorer, *batch, 0.5, 0.1)

    def loss(**changes):
        return loss_and_gradient(replace(scorer, **changes), *batch, 0.5, 0.1)[0]

    assert_gradient(lambda x: (loss(filters=x), gradient.filters), scorer.filters, random)
    assert_gradient(lambda x: (loss(prior=x), gradient.prior), scorer.prior, random)
    for name, layer in network.items():

        def in_layer(x, name=name):
            return loss(networks=({**network, name: x},)), gradient.network[name]

        assert_gradient(in_layer, layer, random)


@pytest.mark.parametrize("center", [None, (0.1, -0.1)])
def test_training_scores_a_picture_as_an_estimate_does(center):
    scorer, views = random_scorer(center, 0), random_views(np.random.default_rng(0), 1)
    light = np.array([[0.2, -0.1]])
    histograms, middle = scorer.histograms(views)
    scores = scorer.score_histograms(histograms[None])
    expected, _ = error_of_mean(scores, light - middle, scorer.layout.axis, 0.5)
    found, _ = loss_and_gradient(scorer, views, light, np.ones((1, 3)), 0.5, 0)
    assert found == pytest.approx(expected, rel=1e-4)


def test_merged_scorers_give_the_mean_of_their_scores():
    members = [random_scorer(None, seed) for seed in (0, 1)]
    views = random_views(np.random.default_rng(0), 1)[..., :11, :13]
    first, second, merged = (
        each.score_histograms(each.histograms(views)[0][None])
        for each in (*members, merge_scorers(members))
    )
    np.testing.assert_allclose(merged, (first + second) / 2, atol=1e-3)


def test_a_sharp_readout_leans_to_the_likelier_light_and_keeps_its_doubt():
    scorer = blank_scorer(None, 0)
    axis, scores = scorer.layout.axis, np.full((1, *scorer.prior.shape), -50.0)
    scores[0, 10, 10], scores[0, 20, 10] = np.log(3), 0
    (light,), (variance,) = replace(scorer, readout="sharp-mean").read_scores(scores)
    assert light == pytest.approx([np.average(axis[[10, 20]], weights=[3**1.4, 1]), axis[10]])
    assert variance == pytest.approx(np.average((axis[[10, 20]] - light[0]) ** 2, weights=[3, 1]))


@given(seeds)
def test_a_varied_gray_picture_keeps_the_color_of_its_light(seed):
    random, light = np.random.default_rng(seed), uv_to_rgb([0.7, 0.3])
    picture = (light[:, None, None] * random.uniform(0.5, 1, (40, 64))).astype(np.float32)
    picture[:, 10:15, 20:30] = 0
    view = degrade(random_view(picture, 32, random), light, Variety(), random)
    change = other_sensor(light, ANY_CAMERA.variety, random)
    colors = view[:, view[1] > 0].T @ change.T
    typical = np.median(rgb_to_uv(colors[colors.min(axis=1) > 0]), axis=0)
    assert typical == pytest.approx(rgb_to_uv(change @ light), abs=0.05)


def test_soap_solves_a_badly_conditioned_problem():
    random = np.random.default_rng(0)
    inputs = random.normal(size=(6, 1)) @ random.normal(size=(1, 50))
    inputs += 0.05 * random.normal(size=inputs.shape)
    goal, found, stepper = random.normal(size=(3, 6)), np.zeros((3, 6)), Soap((3, 6))
    for step in range(300):
        found -= 0.1 * (1 - step / 300) * stepper.direction((found - goal) @ inputs @ inputs.T)
    assert found == pytest.approx(goal, abs=0.02)
