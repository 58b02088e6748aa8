"""How far an estimate can be trusted, from 0 to 1."""

import numpy as np

from ..base.arrays import Array

# Estimates below this are flagged.
WEAK = 0.3
# The spread in log-chroma, about 3 degrees, at which confidence is one half.
_HALF_SPREAD = 0.12
# A frame whose chroma contrast is below this is all one color.
_ONE_COLOR = 0.036
_ENOUGH_SHARE = 0.05  # of the pixels
_BLOCK = 4
# A small subject's outline is about this many pairs of blocks, whose contrast counts in part.
_OUTLINE, _OUTLINE_SHARE = 12, 0.25


def _block_differences(views: Array) -> tuple[Array, Array]:
    """The squared change of color between each two neighboring blocks of views (3, views, height,
    width), and the pair's weight. Neither noise nor a smooth shading counts for much in it."""
    height, width = (length // _BLOCK for length in views.shape[2:])
    whole = views[..., : height * _BLOCK, : width * _BLOCK].sum(axis=1)
    rows = whole.reshape(3, height, _BLOCK, width * _BLOCK).sum(axis=2)
    blocks = sum((rows[..., x::_BLOCK] for x in range(_BLOCK)), np.zeros((3, height, width)))
    logs = np.log(np.maximum(blocks, 1e-30))
    chroma, weights = logs[1] - logs[::2], np.exp(logs.mean(axis=0) / 2) * (blocks[1] > 0)
    squares = [(np.diff(each, axis=1) ** 2).sum(axis=0).ravel() for each in (chroma, chroma.mT)]
    pairs = [np.minimum(each[1:], each[:-1]).ravel() for each in (weights, weights.T)]
    return np.concatenate(squares), np.concatenate(pairs)


def richness(views: Array, trusts_subjects: bool = False) -> float:
    """Near 1 if there is enough to go on. Near 0 for a frame that is nearly all masked, or all of
    one color, where paint and light cannot be told apart.

    `trusts_subjects` is for scorers that can read a small subject on a plain ground.
    """
    squares, weights = _block_differences(views)
    if not weights.any():
        return 0.0
    contrast = float(np.sqrt(squares @ weights / weights.sum()))
    if trusts_subjects:
        outline = np.sort(squares[weights > 0])[-_OUTLINE:]
        contrast = max(contrast, _OUTLINE_SHARE * float(np.sqrt(outline.mean())))
    share = np.count_nonzero(views[1]) / views[1].size
    return contrast**6 / (contrast**6 + _ONE_COLOR**6) * min(1.0, float(share) / _ENOUGH_SHARE)


def variance_to_confidence(variance: float) -> float:
    return 1 / (1 + variance / _HALF_SPREAD**2)


def trust(variance: float, evidence: float, enough: float) -> float:
    """The share of a cast to remove: all of it, unless the confidence is less than `enough`."""
    return min(1.0, variance_to_confidence(variance) * evidence / enough)


def confidence_to_variance(confidence: Array) -> Array:
    """The variance along one axis of log-chroma that a confidence stands for."""
    variance: Array = _HALF_SPREAD**2 * (1 / np.maximum(confidence, 1e-3) - 1) / 2
    return variance
