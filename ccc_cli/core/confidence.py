"""How far an estimate can be trusted, from 0 to 1."""

import numpy as np

from .arrays import Array

# Estimates below this are flagged.
WEAK = 0.3
# The spread in log-chroma, about 3 degrees, at which confidence is one half.
_HALF_SPREAD = 0.12
# A frame whose colors spread less than this in log-chroma is all one color.
_ONE_COLOR = 0.035
_ENOUGH_SHARE = 0.05  # of the pixels
_BLOCK = 4


def chroma_spread(views: Array) -> float:
    """How much the colors of views (3, views, height, width) vary, with noise averaged out."""
    height, width = (length // _BLOCK * _BLOCK for length in views.shape[2:])
    rows = views[..., :height, :width].sum(axis=1).reshape(3, height // _BLOCK, _BLOCK, width)
    blocks = rows.sum(axis=2).reshape(3, -1, _BLOCK).sum(axis=2)
    blocks = blocks[:, blocks[1] > 0].astype(np.float64)
    if not blocks.size:
        return 0.0
    logs = np.log(blocks)
    chroma, weights = logs[1] - logs[::2], np.exp(logs.mean(axis=0) / 2)
    offsets = chroma - np.average(chroma, 1, weights)[:, None]
    return float(np.sqrt(np.average((offsets**2).sum(axis=0), weights=weights)))


def richness(views: Array) -> float:
    """Near 1 if there is enough to go on. Near 0 for a frame that is nearly all masked, or all of
    one color, where paint and light cannot be told apart."""
    spread, share = chroma_spread(views), np.count_nonzero(views[1]) / views[1].size
    return spread**3 / (spread**3 + _ONE_COLOR**3) * min(1.0, float(share) / _ENOUGH_SHARE)


def variance_to_confidence(variance: float) -> float:
    return 1 / (1 + variance / _HALF_SPREAD**2)


def confidence_to_variance(confidence: Array) -> Array:
    """The variance along one axis of log-chroma that a confidence stands for."""
    variance: Array = _HALF_SPREAD**2 * (1 / np.maximum(confidence, 1e-3) - 1) / 2
    return variance
