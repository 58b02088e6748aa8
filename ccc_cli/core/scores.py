"""From the candidates' scores to their probabilities, and to one light."""

import numpy as np

from ..base.arrays import Array


def softmax(scores: Array) -> Array:
    """Over the last two axes. The floor keeps slow subnormal numbers out."""
    powers = np.exp(np.maximum(scores - scores.max(axis=(-2, -1), keepdims=True), -40))
    probabilities: Array = powers / powers.sum(axis=(-2, -1), keepdims=True)
    return probabilities


def posterior_mean(probabilities: Array, axis: Array) -> Array:
    """The mean (u, v) offset (..., 2) of probabilities (..., window, window)."""
    return np.stack([probabilities.sum(axis=-1) @ axis, probabilities.sum(axis=-2) @ axis], axis=-1)
