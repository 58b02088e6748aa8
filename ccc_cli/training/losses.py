"""Training losses. Each returns its sum over the images, and its gradient."""

import numpy as np

from ..base.arrays import Array
from ..color.chroma import unit
from ..core.pyramid import Pyramid
from ..core.scores import posterior_mean, softmax

# Squared degrees of angular error for a small step in (u, v), near neutral.
_METRIC = np.array([[2, -1], [-1, 2]]) * np.degrees(1) ** 2 / 9
_SMOOTHING_DEGREES = 0.3


def angular_costs(candidates: Array, illuminants: Array) -> Array:
    """The paper's C, in radians, for unit candidates (rows, columns, 3) and lights (images, 3)."""
    cosines = np.tensordot(unit(illuminants), candidates, axes=(1, 2))
    costs: Array = np.arccos(np.minimum(cosines, 1))
    return costs


def expected_error(scores: Array, costs: Array) -> tuple[float, Array]:
    """The paper's discriminative loss, and its gradient in the scores (images, rows, columns)."""
    probabilities = softmax(scores)
    expected = (probabilities * costs).sum(axis=(1, 2), keepdims=True)
    return float(expected.sum(dtype=np.float64)), probabilities * (costs - expected)


def negative_log_likelihood(
    pyramid: Pyramid, filters: Array, lights: Array, histograms: Array
) -> tuple[float, Array]:
    """The paper's generative loss, and its gradient in the filters.

    `lights` (images, window, window) are one-hot. A color's logit is the score that a histogram
    of that color alone would give to the true light.
    """
    logits = pyramid.histogram_gradient(filters, lights)
    logits -= logits.max(axis=(2, 3), keepdims=True)
    powers = np.exp(logits)
    totals = powers.sum(axis=(2, 3), keepdims=True)
    masses = histograms.sum(axis=(2, 3), keepdims=True)
    loss = (masses * np.log(totals)).sum() - (histograms * logits).sum()
    excess = powers * (masses / totals) - histograms
    return float(loss), pyramid.filter_gradient(pyramid.build(excess), lights)


def error_of_mean(
    scores: Array, targets: Array, axis: Array, cross_entropy: float
) -> tuple[float, Array]:
    """The `tuned` loss, and its gradient in the scores.

    It is the error in degrees of the posterior's mean from `targets` (images, 2), plus some
    cross-entropy, which keeps the posterior's spread honest.
    """
    probabilities = softmax(scores)
    means = posterior_mean(probabilities, axis)
    pulls = (means - targets) @ _METRIC.astype(scores.dtype)
    errors = np.sqrt((pulls * (means - targets)).sum(axis=1) + _SMOOTHING_DEGREES**2)
    slopes = (pulls / errors[:, None])[..., None] * (axis - means[..., None])
    distances = np.abs(targets.clip(axis[0], axis[-1])[..., None] - axis)
    shares = np.maximum(0, 1 - distances / (axis[1] - axis[0]))
    truth = shares[:, 0, :, None] * shares[:, 1, None, :]
    loss = errors.sum() - cross_entropy * (truth * np.log(probabilities)).sum()
    gradient = probabilities * (slopes[:, 0, :, None] + slopes[:, 1, None, :] + cross_entropy)
    return float(loss), gradient - cross_entropy * truth
