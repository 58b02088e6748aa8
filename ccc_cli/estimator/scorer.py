"""From histograms to a score for every candidate light, and from the scores to one light."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..core.layout import Layout
from ..core.scores import posterior_mean, softmax
from ..networks.weighing import weighted_histograms
from ..networks.weight_network import Network
from .cues import cue_counts

# "sharp-mean" is the mean of the posterior raised to this power, which its tails pull on less.
_SHARPNESS = 1.4
READOUTS = ("argmax", "mean", "sharp-mean")


@dataclass(frozen=True, eq=False)
class Scorer:
    """Learned pyramid filters. The paper's has one bank of them, a gate of one and no prior."""

    layout: Layout
    filters: Array  # (banks, levels, channels, 5, 5)
    gates: Array  # (banks, window, window): each bank's say about each candidate
    prior: Array  # (window, window), added to the scores
    readout: str  # one of READOUTS
    lights: Array  # (count, 2): the log-chroma of the lights that it was trained on, thinned out
    networks: tuple[Network, ...] = ()  # without any, the channels have fixed weights

    def scores(self, features: Array) -> Array:
        """Pyramids (images, channels, cells) to scores (images, window, window)."""
        total = self.prior
        for bank, gate in zip(self.filters, self.gates, strict=True):
            total = total + gate * self.layout.pyramid.score(bank, features)
        return total

    def histograms(self, views: Array) -> tuple[Array, Array]:
        """Views (3, views, height, width) to histograms (channels, bins, bins) and their center."""
        if self.networks:
            return weighted_histograms(views, self.layout, self.networks)
        return self.layout.histograms(views, cue_counts)

    def score_histograms(self, histograms: Array) -> Array:
        """A stack (count, channels, bins, bins) to scores (count, window, window)."""
        return self.scores(self.layout.pyramid.build(histograms))

    def read_scores(self, scores: Array) -> tuple[Array, Array]:
        """Each light's offset from the center (count, 2), and the mean squared distance of its
        posterior from it (count,)."""
        probabilities, axis = softmax(scores.astype(np.float64)), self.layout.axis
        if self.readout == "mean":
            offsets = posterior_mean(probabilities, axis)
        elif self.readout == "sharp-mean":
            offsets = posterior_mean(softmax(_SHARPNESS * scores.astype(np.float64)), axis)
        else:
            best = scores.reshape(len(scores), -1).argmax(axis=1)
            offsets = axis[np.stack(np.divmod(best, len(axis)), axis=1)]
        u, v = np.moveaxis((axis - offsets[..., None]) ** 2, 1, 0)
        return offsets, (probabilities * (u[:, :, None] + v[:, None])).sum(axis=(1, 2))

    def posterior(self, views: Array) -> tuple[Array, Array]:
        """Each candidate's probability (window, window), and the (u, v) of the window's middle."""
        histograms, center = self.histograms(views)
        return softmax(self.score_histograms(histograms[None])[0].astype(np.float64)), center

    def locate(self, views: Array) -> tuple[Array, float]:
        """The light's (u, v), and the mean squared distance of the posterior from it."""
        histograms, center = self.histograms(views)
        offsets, variances = self.read_scores(self.score_histograms(histograms[None]))
        return center + offsets[0], float(variances[0])

    def novelty(self, light: Array) -> float:
        """The distance in log-chroma to the nearest light that it was trained on."""
        return float(np.linalg.norm(self.lights - light, axis=1).min())


def thinned(lights: Array) -> Array:
    return np.unique(np.round(lights / 0.04), axis=0) * 0.04
