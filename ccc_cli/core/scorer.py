"""From a picture to a score for every candidate light, and from the scores to one light."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .channels import PAPER_CHANNELS
from .cues import CUE_CHANNELS, Cues
from .histogram import Binning
from .pyramid import Pyramid, pyramid_for


@dataclass(frozen=True)
class Layout:
    """Which histograms are made, and where they lie in log-chroma."""

    channels: tuple[str, ...]
    bins: int
    bin_size: float
    window: int  # the central bins that are candidates for the light
    levels: int
    level_gain: float
    bilinear: bool
    # None centers them on each picture's own mean color, which assumes nothing about the sensor.
    center: tuple[float, float] | None

    @property
    def pyramid(self) -> Pyramid:
        return pyramid_for(self.bins, self.window, self.levels, self.level_gain)

    @property
    def axis(self) -> Array:
        """The offset from the center of each of the window's rows (u) and columns (v)."""
        return (np.arange(self.window) - (self.window - 1) / 2) * self.bin_size

    def histograms(self, views: Array) -> tuple[Array, Array]:
        """Views (3, views, height, width) to histograms (channels, bins, bins) and their center."""
        center = _mean_chroma(views) if self.center is None else np.array(self.center)
        geometry = (center, self.bins, self.bin_size, self.bilinear)
        cues = Cues(views) if CUE_CHANNELS.keys() & set(self.channels) else None
        binnings: dict[str, Binning] = {}
        histograms = []
        for name in self.channels:
            if name in PAPER_CHANNELS:
                colors = np.stack(
                    [PAPER_CHANNELS[name](view, view[1] > 0) for view in views.swapaxes(0, 1)],
                    axis=1,
                )
                luminance = np.sqrt(np.einsum("c...,c...->...", colors, colors))
                histograms.append(Binning(colors, *geometry).features(luminance))
                continue
            source, weights = CUE_CHANNELS[name]
            if source not in binnings:
                binnings[source] = Binning(getattr(cues, source), *geometry)
            histograms.append(binnings[source].features(getattr(cues, weights)))
        return np.stack(histograms), center


def _mean_chroma(views: Array) -> Array:
    logs = np.log(np.maximum(views, 1e-20)).reshape(3, -1)
    weights = np.exp(logs.sum(axis=0) / 6) * (views[1].ravel() > 0)
    means = (logs * weights).sum(axis=1, dtype=np.float64) / max(float(weights.sum()), 1e-30)
    center: Array = means[1] - means[::2]
    return center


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
