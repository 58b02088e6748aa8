"""What the weight network is told about each pixel, and the colors that it gives weights to.

All traits are ratios within one color channel, or differences of log-chroma, so a tint changes none
of them. The exception is the last pair, if the histograms have a fixed center. The traits are part
of the model format: a change takes a new format version.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array

TRAITS = 18
BLOCK = 4  # the network pools squares of this side
# Logs of (r, g, b) to log brightness, u and v.
_OPPONENT = np.array([[1 / 3, 1 / 3, 1 / 3], [-1, 1, 0], [0, 1, -1]], np.float32)
# An edge fainter than this share of its pixel takes on the pixel's color.
_FAINTEST_EDGE = 1e-3


@dataclass(frozen=True, eq=False)
class PixelTraits:
    traits: Array  # (views, TRAITS, height, width), of about unit size, and zero where masked
    chroma: dict[str, Array]  # of "pixels" and "edges": (2, views, pixels), less the center
    valid: Array  # (views, pixels), 1 or 0
    centers: Array  # (views, 2): the log-chroma of each view's histogram center


def pad_to_blocks(views: Array) -> Array:
    """Add masked rows and columns at the bottom and right, to fill whole blocks."""
    extra = [(0, -length % BLOCK) for length in views.shape[-2:]]
    return np.pad(views, [(0, 0)] * (views.ndim - 2) + extra) if np.any(extra) else views


def describe_pixels(views: Array, center: tuple[float, float] | Array | None) -> PixelTraits:
    """Describe views (3, views, height, width) of whole blocks, zero where masked.

    Without a `center`, each view's histograms lie around its own mean color.
    """
    _, count, height, width = views.shape
    pixels = views.reshape(3, count, -1)
    valid = (pixels.min(axis=0) > 0).astype(views.dtype)
    pixels = pixels * valid + (1 - valid)  # a masked pixel has a log of zero
    logs = _opponent(np.log(pixels))
    neighbors = _Neighbors(valid, width)
    contrast = neighbors.excess(logs)
    edges = _opponent(np.log(neighbors.distance(pixels) / pixels + _FAINTEST_EDGE))

    brightness = np.exp(logs[0]) * valid
    brightness /= np.maximum(brightness.max(axis=1, keepdims=True), 1e-30)
    typical, brightest = _mean(logs, np.sqrt(brightness)), _mean(logs, (brightness**2) ** 2)
    centers = typical[1:] if center is None else np.reshape(center, (2, 1, 1)).astype(views.dtype)
    chroma = logs[1:] - centers
    edge_chroma = chroma + edges[1:]
    # The edges' mean color is nearer to the light than the pixels' is.
    gray_edge = _mean(edge_chroma, brightness * np.exp(np.minimum(edges[0], 0)))

    traits = np.empty((count, TRAITS, height * width), views.dtype)
    planes = traits.swapaxes(0, 1)
    planes[0] = 1
    planes[1] = 2 * brightness - 0.5
    planes[2] = np.maximum(logs[0] - typical[0], -6) + 0.4
    planes[3:5] = _squash(logs[1:] - typical[1:], 0.5)
    planes[5:7] = _squash(logs[1:] - brightest[1:], 0.5)
    planes[7] = _squash(contrast[0], 0.3)
    planes[8:10] = _squash(contrast[1:], 0.08)
    planes[10] = 0.4 * np.log(contrast[1] ** 2 + contrast[2] ** 2 + 1e-5) + 2.4
    planes[11] = 0.8 * edges[0] + 1.4
    planes[12:14] = _squash(edges[1:], 0.3)
    planes[14:16] = _squash(chroma - gray_edge, 0.25)
    planes[16:18] = 2 * chroma.clip(-1.5, 1.5)
    planes *= valid
    return PixelTraits(
        traits.reshape(count, TRAITS, height, width),
        {"pixels": chroma, "edges": edge_chroma},
        valid,
        np.broadcast_to(centers[..., 0].T, (count, 2)),
    )


def _opponent(logs: Array) -> Array:
    mixed: Array = (_OPPONENT @ logs.reshape(3, -1)).reshape(logs.shape)
    return mixed


def _mean(planes: Array, weights: Array) -> Array:
    """The weighted mean (count, views, 1) of planes (count, views, pixels)."""
    mean: Array = np.vecdot(planes, weights) / np.maximum(weights.sum(axis=1), 1e-30)
    return mean[..., None]


def _squash(values: Array, knee: float) -> Array:
    """Linear near zero, and never beyond 3."""
    squashed: Array = 3 * values / (np.abs(values) + knee)
    return squashed


class _Neighbors:
    """Means over each pixel's valid neighbors to the left and right, above and below."""

    def __init__(self, valid: Array, width: int) -> None:
        # On flattened rows a neighbor is one fixed step away, which keeps the sums contiguous.
        across = valid[:, 1:] * valid[:, :-1]
        across[:, width - 1 :: width] = 0
        self._pairs = ((1, across), (width, valid[:, width:] * valid[:, :-width]))
        count = np.zeros_like(valid)
        for step, both in self._pairs:
            count[:, step:] += both
            count[:, :-step] += both
        self._share: Array = 1 / np.maximum(count, 1)

    def excess(self, planes: Array) -> Array:
        """How far each pixel lies above its neighbors."""
        total = np.zeros_like(planes)
        for step, both in self._pairs:
            difference = (planes[..., step:] - planes[..., :-step]) * both
            total[..., step:] += difference
            total[..., :-step] -= difference
        total *= self._share
        return total

    def distance(self, planes: Array) -> Array:
        """How far each pixel lies from its neighbors, either way."""
        total = np.zeros_like(planes)
        for step, both in self._pairs:
            difference = np.abs(planes[..., step:] - planes[..., :-step]) * both
            total[..., step:] += difference
            total[..., :-step] += difference
        total *= self._share
        return total
