"""From histograms to a score for every candidate light, and from the scores to one light."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .layout import Layout


def softmax(scores: Array) -> Array:
    """Over the last two axes. The floor keeps slow subnormal numbers out."""
    powers = np.exp(np.maximum(scores - scores.max(axis=(-2, -1), keepdims=True), -40))
    probabilities: Array = powers / powers.sum(axis=(-2, -1), keepdims=True)
    return probabilities


def posterior_mean(probabilities: Array, axis: Array) -> Array:
    """The mean (u, v) offset (..., 2) of probabilities (..., window, window)."""
    return np.stack([probabilities.sum(axis=-1) @ axis, probabilities.sum(axis=-2) @ axis], axis=-1)


@dataclass(frozen=True, eq=False)
class Scorer:
    """Learned pyramid filters. The paper's has one bank of them, a gate of one and no prior."""

    layout: Layout
    filters: Array  # (banks, levels, channels, 5, 5)
    gates: Array  # (banks, window, window): each bank's say about each candidate
    prior: Array  # (window, window), added to the scores
    readout: str  # "argmax" or "mean"
    lights: Array  # (count, 2): the log-chroma of the lights that it was trained on, thinned out

    def scores(self, features: Array) -> Array:
        """Pyramids (images, channels, cells) to scores (images, window, window)."""
        total = self.prior
        for bank, gate in zip(self.filters, self.gates, strict=True):
            total = total + gate * self.layout.pyramid.score(bank, features)
        return total

    def locate(self, views: Array) -> tuple[Array, float]:
        """The light's (u, v), and the mean squared distance of the posterior from it."""
        histograms, center = self.layout.histograms(views)
        scores = self.scores(self.layout.pyramid.build(histograms[None]))[0]
        probabilities, axis = softmax(scores.astype(np.float64)), self.layout.axis
        if self.readout == "mean":
            offset = posterior_mean(probabilities, axis)
        else:
            offset = axis[np.array(np.unravel_index(scores.argmax(), scores.shape))]
        squares = (axis[:, None] - offset[0]) ** 2 + (axis - offset[1]) ** 2
        return center + offset, float((probabilities * squares).sum())

    def novelty(self, light: Array) -> float:
        """The distance in log-chroma to the nearest light that it was trained on."""
        return float(np.linalg.norm(self.lights - light, axis=1).min())


def thinned(lights: Array) -> Array:
    return np.unique(np.round(lights / 0.04), axis=0) * 0.04
