"""Enlarge a coarse field so that it changes where a picture does."""

import numpy as np

from ..base.arrays import Array
from ..base.interpolation import resizing

_TAPS = 4  # nodes along each axis that have a say about a pixel
_REACH = 0.75  # in nodes
# Differences of log brightness and log-chroma at which a node counts as on the other side.
_TOLERANCES = np.array([0.5, 0.2, 0.2], np.float32)
_SHADOW = 0.03  # of the mean level; below it, color is noise


def enlarge_along_edges(field: Array, picture: Array) -> Array:
    """A field (rows, columns, n) to the size of a linear picture (height, width, 3).

    Each pixel averages the nodes around it, most of all those that look like it (joint bilateral
    upsampling, by Kopf et al.). An average never overshoots, so no halo forms.
    """
    planes = np.moveaxis(picture, -1, 0).clip(0, None).astype(np.float32)
    logs = np.log(planes + _SHADOW * planes.mean(axis=(1, 2), keepdims=True) + 1e-12)
    looks = np.stack([logs[1], logs[1] - logs[0], logs[1] - logs[2]]) / _TOLERANCES[:, None, None]
    (height, width), (rows, columns) = picture.shape[:2], field.shape[:2]
    node_looks = resizing(height, rows) @ looks @ resizing(width, columns).T
    nodes = np.concatenate([node_looks, np.moveaxis(field, -1, 0)], dtype=np.float32)
    total = np.zeros((field.shape[2], height, width), np.float32)
    mass = np.zeros((height, width), np.float32)
    for across, column_weights in _taps(width, columns):
        lines = nodes.take(across, axis=2)
        for down, row_weights in _taps(height, rows):
            near = lines.take(down, axis=1)
            near[:3] -= looks
            # A long tail: a pixel that is like none of its nodes gets their plain average.
            likeness = 1 / (1 + near[0] ** 2 + near[1] ** 2 + near[2] ** 2)
            weights = likeness * likeness * row_weights[:, None] * column_weights
            total += weights * near[3:]
            mass += weights
    return np.moveaxis(total / mass, 0, -1)


def _taps(length: int, count: int) -> list[tuple[Array, Array]]:
    """For each tap, every pixel's node and its weight, which is zero where the node drops out."""
    places = (np.arange(length, dtype=np.float32) + 0.5) * (count / length) - 0.5
    nodes = [np.floor(places) + step for step in range(1 - _TAPS // 2, 1 + _TAPS // 2)]
    edge = float(np.exp(-((_TAPS / 2 / _REACH) ** 2) / 2))
    return [
        (
            each.clip(0, count - 1).astype(np.intp),
            np.exp(-(((each - places) / _REACH) ** 2) / 2) - edge,
        )
        for each in nodes
    ]
