import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from ccc_cli.color.chroma import uv_to_rgb
from ccc_cli.core.pyramid import Pyramid
from ccc_cli.training import losses, optimizer

seeds = st.integers(0, 2**16)


def assert_gradient(function, point, random):
    """Compare the analytic slope along a random direction with a central difference."""
    direction, step = random.normal(size=point.shape), 1e-6
    change = function(point + step * direction)[0] - function(point - step * direction)[0]
    assert np.vdot(function(point)[1], direction) == pytest.approx(change / (2 * step), rel=1e-4)


def plain_pyramid_filter(histogram, kernels):
    """The paper's description, written with SciPy's own filters."""
    response = ndimage.correlate(histogram, kernels[0], mode="constant")
    if len(kernels) == 1:
        return response
    tent, blur = np.outer([1, 3, 3, 1], [1, 3, 3, 1]) / 64, np.outer([1, 2, 1], [1, 2, 1]) / 16
    halved = 2 * ndimage.correlate(histogram, tent, mode="constant")[1::2, 1::2]
    coarse = ndimage.correlate(plain_pyramid_filter(halved, kernels[1:]), blur, mode="constant")
    return response + ndimage.zoom(coarse, 2, order=1, mode="grid-constant", grid_mode=True)


@pytest.mark.parametrize("window", [256, 112])
def test_the_window_scores_as_the_whole_pyramid_does(window):
    random = np.random.default_rng(0)
    histogram, filters = random.random((256, 256)), random.normal(size=(7, 1, 5, 5))
    pyramid, inner = Pyramid(256, window, 7, 2), slice(128 - window // 2, 128 + window // 2)
    scores = pyramid.score(filters, pyramid.build(histogram[None, None]))[0]
    expected = plain_pyramid_filter(histogram, filters[:, 0])[inner, inner]
    np.testing.assert_allclose(scores, expected, atol=1e-3)


@given(seeds, st.sampled_from([8, 20, 32]))
def test_the_pyramids_adjoints_match_finite_differences(seed, window):
    random, pyramid = np.random.default_rng(seed), Pyramid(32, window, 3, 4)
    histograms, filters = random.random((2, 2, 32, 32)), random.normal(size=(3, 2, 5, 5))
    weights = random.normal(size=(2, window, window))

    def total(f, h):
        return np.vdot(weights, pyramid.score(f, pyramid.build(h)))

    in_filters = pyramid.filter_gradient(pyramid.build(histograms), weights)
    in_histograms = pyramid.histogram_gradient(filters, weights)
    assert_gradient(lambda f: (total(f, histograms), in_filters), filters, random)
    assert_gradient(lambda h: (total(filters, h), in_histograms), histograms, random)


@given(seeds)
def test_discriminative_gradient(seed):
    random, pyramid = np.random.default_rng(seed), Pyramid(32, 16, 3, 2)
    features = pyramid.build(random.random((3, 2, 32, 32)))
    costs = losses.angular_costs(uv_to_rgb(random.normal(size=(16, 16, 2))), random.random((3, 3)))

    def loss(filters):
        value, slope = losses.expected_error(pyramid.score(filters, features), costs)
        return value, pyramid.filter_gradient(features, slope)

    assert_gradient(loss, random.normal(0, 0.1, (3, 2, 5, 5)), random)


@given(seeds)
def test_generative_gradient(seed):
    random, pyramid = np.random.default_rng(seed), Pyramid(32, 16, 3, 2)
    lights = np.eye(256)[random.integers(256, size=3)].reshape(3, 16, 16)
    histograms = random.random((3, 2, 32, 32)) / 1000
    filters = random.normal(size=(3, 2, 5, 5))
    assert_gradient(
        lambda f: losses.negative_log_likelihood(pyramid, f, lights, histograms), filters, random
    )


@given(seeds)
def test_tuned_gradient(seed):
    random, axis = np.random.default_rng(seed), np.linspace(-0.3, 0.3, 12)
    targets = random.uniform(-0.4, 0.4, (3, 2))
    scores = random.normal(size=(3, 12, 12))
    assert_gradient(lambda s: losses.error_of_mean(s, targets, axis, 0.5), scores, random)


def test_sgd_takes_the_supplements_first_two_steps():
    gradients = iter([(4.0, np.array([2.0])), (5.0, np.array([-1.0]))])
    found = optimizer.exponential_decay_sgd(
        lambda *_: next(gradients), np.zeros(1), 2, 1, np.random.default_rng(0)
    )
    g, h = 2 ** (-1 / 10), 2 ** (-1 / 100)
    second = ((2 * g - 1) / (g + 1)) / np.sqrt((4 * h + 1) / (h + 1))
    assert found == pytest.approx(-1e-3 * 1.0001 * (1 + 0.999 * second))


@settings(max_examples=5)
@given(seeds)
def test_sgd_then_lbfgs_find_a_minimum(seed):
    random = np.random.default_rng(seed)
    points = random.normal(0.3, 0.1, (40, 3))

    def loss(x, chosen=slice(None)):
        return float(((x - points[chosen]) ** 2).sum()), 2 * (x - points[chosen]).sum(axis=0)

    warm = optimizer.exponential_decay_sgd(loss, np.zeros(3), 40, 50, random)
    assert warm == pytest.approx(points.mean(axis=0), abs=0.03)
    assert optimizer.lbfgs(loss, warm, 20) == pytest.approx(points.mean(axis=0), abs=1e-4)
