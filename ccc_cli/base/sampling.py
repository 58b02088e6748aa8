"""Reduce a picture to the size that a model reads, touching only a grid of its pixels."""

import math

import numpy as np

from .arrays import Array, Mask

# Pixels this close to full scale may have lost their color to clipping.
CLIP_FRACTION = 0.98

Shape = tuple[int, int]


def darkest(pixels: Array) -> Array:
    """The least channel of pixels (..., 3); several times faster than `min` on a short axis."""
    least: Array = np.minimum(np.minimum(pixels[..., 0], pixels[..., 1]), pixels[..., 2])
    return least


def brightest(pixels: Array) -> Array:
    greatest: Array = np.maximum(np.maximum(pixels[..., 0], pixels[..., 1]), pixels[..., 2])
    return greatest


def usable(pixels: Array, white: float) -> Mask:
    """Pixels (..., 3) that have a chroma: finite, above zero and unclipped in every channel."""
    return (darkest(pixels) > 0) & (brightest(pixels) < CLIP_FRACTION * white)


def fit_within(shape: Shape, side: int) -> Shape:
    """The shape with the same proportions whose longer side is at most `side`."""
    scale = min(1.0, side / max(shape))
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def spread_indices(length: int, count: int) -> Array:
    return ((np.arange(count) + 0.5) * (length / count)).astype(np.intp)


def taps_between(source: Shape, target: Shape, most: int) -> int:
    """How many samples to take along each side of an output pixel."""
    return min(most, math.ceil(max(source[0] / target[0], source[1] / target[1])))


def sample_grid(array: Array, shape: Shape, taps: int) -> Array:
    """Pick `taps` x `taps` samples for each output pixel: (taps ** 2, *shape, ...)."""
    rows = spread_indices(array.shape[0], shape[0] * taps).reshape(-1, taps).T[:, None, :, None]
    columns = spread_indices(array.shape[1], shape[1] * taps).reshape(-1, taps).T[None, :, None]
    if array.flags.c_contiguous:  # `take` is several times faster, but would copy a view whole
        flat = array.reshape(-1, *array.shape[2:])
        samples: Array = flat.take(rows * array.shape[1] + columns, axis=0)
    elif array.shape[0] * array.shape[1] < 2 * rows.size * columns.size:  # cheap to copy
        return sample_grid(np.ascontiguousarray(array), shape, taps)
    else:
        samples = array[rows, columns]
    return samples.reshape(taps * taps, *shape, *array.shape[2:])


def _mean_weights(counts: Array, samples: int) -> Array:
    weights: Array = (2 * counts > samples) / np.maximum(counts, 1)
    return weights


def average_valid(samples: Array, valid: Mask) -> Array:
    """Average the valid samples of each pixel. A mostly masked pixel becomes zero."""
    counts = valid.sum(axis=0, dtype=np.float32)
    with np.errstate(over="ignore"):  # a masked sample can hold anything
        kept = samples.astype(np.float32)
    np.copyto(kept, 0, where=~valid[..., None])
    averages: Array = kept.sum(axis=0) * _mean_weights(counts, len(samples))[..., None]
    return averages


def reduce_picture(picture: Array, shape: Shape, most_taps: int = 4) -> Array:
    """Resample a picture (height, width, 3) whose masked pixels are zero."""
    if picture.shape[:2] == shape:
        return picture
    taps = taps_between(picture.shape[:2], shape, most_taps)
    rows, columns = (
        spread_indices(length, count * taps).reshape(-1, taps).T
        for length, count in zip(picture.shape[:2], shape, strict=True)
    )
    # Summing whole rows first is several times faster than picking each sample.
    sums = np.zeros((4, shape[0], picture.shape[1]), np.float32)
    for chosen in rows:
        lines = picture[chosen]
        valid = darkest(lines) > 0
        for channel in range(3):
            np.add(sums[channel], lines[..., channel], out=sums[channel], where=valid)
        sums[3] += valid
    totals = sums.take(columns, axis=2).sum(axis=2)
    averages: Array = np.stack(list(totals[:3] * _mean_weights(totals[3], taps**2)), axis=-1)
    return averages
