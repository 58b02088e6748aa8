"""The channels of format 1's `tuned` models: colors, and the weights that they are counted with.

A weight never changes under a tint but for one factor shared by all pixels, which the histogram's
normalization removes. So a tint shifts each histogram and does nothing else.
"""

from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..core.layout import Binner

# Each channel's colors and weights, as attributes of `Cues`.
CUE_CHANNELS = {
    "pixels": ("pixels", "valid"),
    "bright-pixels": ("pixels", "brightness"),
    "gray-pixels": ("pixels", "grayness"),
    "highlights": ("pixels", "prominence"),
    "edges": ("edges", "valid"),
    "strong-edges": ("edges", "edge_strength"),
    "steps": ("steps", "step_strength"),
}


def _geometric_mean(colors: Array) -> Array:
    logs = np.log(np.maximum(colors, 1e-20))
    mean: Array = np.exp((logs[0] + logs[1] + logs[2]) / 3)
    return mean


class Cues:
    """Computed on demand from views (3, views, height, width) that are zero where masked."""

    def __init__(self, views: Array) -> None:
        # With a masked column after each row, a neighbor is one fixed step along flat memory.
        _, count, height, width = views.shape
        padded = np.zeros((3, count, height, width + 1), np.float32)
        padded[..., :width] = views
        self.pixels = padded.reshape(3, count, -1)
        self.valid = (self.pixels[1] > 0).astype(np.float32)
        strides = [s for s in (1, width, width + 1, width + 2) if s < self.valid.shape[1]]
        self._pairs = [(s, self.valid[:, s:] * self.valid[:, :-s]) for s in strides]

    def _differences(self, image: Array) -> list[Array]:
        """From each pixel to four of its neighbors; zero if either is masked."""
        return [(image[..., s:] - image[..., :-s]) * both for s, both in self._pairs]

    def _gather(self, values: list[Array], signed: bool = False) -> Array:
        """Add each pair's value to both of its pixels."""
        total = np.zeros((*values[0].shape[:-1], self.valid.shape[1]), np.float32)
        for (stride, _), value in zip(self._pairs, values, strict=True):
            total[..., stride:] += value
            total[..., :-stride] += -value if signed else value
        return total

    @cached_property
    def _neighbors(self) -> Array:
        return np.maximum(self._gather([both for _, both in self._pairs]), 1)

    @cached_property
    def _pixel_differences(self) -> list[Array]:
        return self._differences(self.pixels)

    @cached_property
    def _log_contrast(self) -> Array:
        """Each channel's log, less that of its neighbors: the light cancels out."""
        logs = np.log(np.maximum(self.pixels, 1e-20))
        contrast: Array = self._gather(self._differences(logs), signed=True) / self._neighbors
        return contrast

    @property
    def brightness(self) -> Array:
        return _geometric_mean(self.pixels) ** 2

    @property
    def grayness(self) -> Array:
        """High where all channels share one contrast, as on a gray surface (Yang et al. 2015)."""
        mean = self._log_contrast.mean(axis=0)
        variance = ((self._log_contrast - mean) ** 2).mean(axis=0)
        agreement = (0.05 * mean) ** 2
        grayness: Array = agreement / (agreement + variance + 1e-10)
        return grayness

    @property
    def prominence(self) -> Array:
        prominence: Array = np.maximum(self._log_contrast.mean(axis=0), 0) ** 2
        return prominence

    @cached_property
    def edges(self) -> Array:
        """The mean absolute difference to the eight neighbors."""
        edges: Array = self._gather([np.abs(d) for d in self._pixel_differences]) / self._neighbors
        return edges

    @property
    def edge_strength(self) -> Array:
        return _geometric_mean(self.edges)

    @cached_property
    def steps(self) -> Array:
        """Differences to the right and down. Those whose channels disagree in sign drop out."""
        steps: Array = np.concatenate(self._pixel_differences[::2], axis=-1)
        signed: Array = steps * np.sign(steps[1])
        return signed

    @property
    def step_strength(self) -> Array:
        return np.sqrt(_geometric_mean(self.steps))


def cue_counts(views: Array, names: set[str], binning: Binner) -> dict[str, Array]:
    names = names & CUE_CHANNELS.keys()
    if not names:
        return {}
    cues, parts = Cues(views), {name: CUE_CHANNELS[name] for name in names}
    sources = {colors for colors, _ in parts.values()}
    binnings = {source: binning(getattr(cues, source)) for source in sources}
    return {
        name: binnings[colors].counts(getattr(cues, weights))
        for name, (colors, weights) in parts.items()
    }
