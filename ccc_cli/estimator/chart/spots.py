"""Spots that may be patches: small, flat and compact, with edges and other colors around them.

SciPy labels regions too, but importing it takes longer than the whole search.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Mask

_FLAT = 0.6  # of the mean edge strength nearby
_LEAST_AREA, _MOST_AREA = 3, 400
_MOST_SPOTS = 400
_LEAST_PROMISE = 0.7  # most specks of noise and texture have less
_AROUND = np.array([(np.cos(a), np.sin(a)) for a in np.arange(8) * np.pi / 4])


@dataclass(frozen=True, eq=False)
class Spots:
    centers: Array  # (n, 2): x and y, with the first pixel's center at 0.5
    sizes: Array  # (n,): about a patch's side, in pixels
    hues: Array  # (n, 3): each channel's share of the color


def halved(planes: Array) -> Array:
    """Average (..., height, width) down to half the size."""
    height, width = (length // 2 * 2 for length in planes.shape[-2:])
    rows = planes[..., 0:height:2, :width] + planes[..., 1:height:2, :width]
    quarter: Array = rows[..., ::2] + rows[..., 1::2]
    quarter *= 0.25
    return quarter


def find_spots(tones: Array) -> Spots:
    """In (3, height, width), for patches from about 5 to 20 pixels apart."""
    edges = _edge_strength(tones)
    nearby = _mean_nearby(edges)
    rows, columns = nearby.shape
    blocks = edges[: 4 * rows, : 4 * columns].reshape(rows, 4, -1)
    flat = blocks < (_FLAT * nearby).repeat(4, axis=1)[:, None]
    centers, areas = _compact_regions(flat.reshape(4 * rows, -1))
    x, y = (centers - 1).round().astype(np.intp).T
    flatness = 1 - edges[y, x] / (nearby[y // 4, x // 4] + 1e-9)
    promise = flatness.clip(0) ** 2 * np.sqrt(np.minimum(areas, 16))
    likely = promise > _LEAST_PROMISE
    centers, promise = centers[likely], promise[likely]
    sizes = np.sqrt(areas[likely]) + 2  # edges take a pixel from each side
    around = _hues(tones, centers[:, None] + 1.4 * sizes[:, None, None] * _AROUND)
    variety = np.abs(around - around.mean(axis=1, keepdims=True)).sum(axis=(1, 2))
    best = np.argsort(-promise * variety)[:_MOST_SPOTS]
    return Spots(centers[best], sizes[best], _hues(tones, centers[best]))


def _hues(tones: Array, points: Array) -> Array:
    x, y = np.moveaxis(points.astype(np.intp), -1, 0)
    _, height, width = tones.shape
    index = y.clip(0, height - 1) * width + x.clip(0, width - 1)
    colors = tones.reshape(3, -1).take(index, axis=1) + 0.01
    hues: Array = np.moveaxis(colors / colors.sum(axis=0), 0, -1)
    return hues


def _edge_strength(tones: Array) -> Array:
    """At the corners between pixels, so that a patch three pixels wide still has an inside."""
    edges = np.zeros((tones.shape[1] - 1, tones.shape[2] - 1), np.float32)
    step = np.empty_like(edges)
    for plane in tones:
        edges += np.abs(np.subtract(plane[1:, 1:], plane[:-1, :-1], out=step), out=step)
        edges += np.abs(np.subtract(plane[1:, :-1], plane[:-1, 1:], out=step), out=step)
    return edges


def _mean_nearby(edges: Array) -> Array:
    """The mean over 12 × 12 pixels, for each block of 4 × 4."""
    blocks = np.pad(halved(halved(edges)), 1, mode="edge")
    rows = blocks[:-2] + blocks[1:-1] + blocks[2:]
    means: Array = (rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) / 9
    return means


def _compact_regions(flat: Mask) -> tuple[Array, Array]:
    """The centers and areas of the connected regions that are shaped like a patch."""
    stride = flat.shape[1] + 1
    line = np.pad(flat, ((0, 0), (1, 0))).ravel()
    changes = np.flatnonzero(line != np.append(line[1:], False))
    starts, ends = changes[::2], changes[1::2]  # of the runs along the rows
    regions = _join_runs(starts, ends, stride)
    lengths = (ends - starts).astype(np.float64)
    areas = np.bincount(regions, lengths)
    fits = (areas >= _LEAST_AREA) & (areas <= _MOST_AREA)
    kept, areas = fits[regions], areas[fits]
    regions, lengths = (np.cumsum(fits) - 1)[regions[kept]], lengths[kept]
    y, x = np.divmod(starts[kept], stride)
    x = x + (lengths - 1) / 2
    mean_x, mean_y, xx, yy, xy = (
        np.bincount(regions, lengths * values) / areas
        for values in (x, y, x * x + lengths**2 / 12, y * y + 1 / 12, x * y)
    )
    xx, yy, xy = xx - mean_x**2, yy - mean_y**2, xy - mean_x * mean_y
    # Any parallelogram has this area, and a ragged region with the same moments has less.
    full = 12 * np.sqrt(xx * yy - xy**2)
    compact = (areas > 0.75 * full) & (6 * (xx + yy) < 3 * areas + 4)
    return np.stack([mean_x, mean_y], axis=1)[compact] + 1, areas[compact]


def _join_runs(starts: Array, ends: Array, stride: int) -> Array:
    """For each run, the first run of its region. Runs join where they touch in the next row."""
    first = np.searchsorted(ends, starts + stride, side="right")
    counts = np.searchsorted(starts, ends + stride) - first
    upper = np.repeat(np.arange(len(starts)), counts)
    lower = np.arange(len(upper)) + np.repeat(first - np.cumsum(counts) + counts, counts)
    roots = np.arange(len(starts))
    while len(upper):
        roots[np.maximum(upper, lower)] = np.minimum(upper, lower)
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        upper, lower = roots[upper], roots[lower]
        apart = upper != lower
        upper, lower = upper[apart], lower[apart]
    return roots
