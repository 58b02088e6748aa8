"""What pixels alone say about how they were toned. Pictures are linear (height, width, 3)."""

import numpy as np

from ..base.arrays import Array
from ..base.sampling import brightest, darkest
from ..color.chroma import rgb_to_uv
from ..color.processing import undo_curve

_MEASURABLE = (0.005, 0.97)
_LEAST_STEP = 0.1  # in log brightness; smaller ones are noise
_LEAST_TELLING, _TOLERANCE = 0.015, 0.25  # squared sizes, of the two predictions' difference

# A slide's clear field: how near its pixels are to the brightest, and the least share they take.
_CLEAR, _LEAST_FIELD = 0.9, 0.1
_DENSEST_STAIN = 0.05  # what it lets through in its clearest channel

# Of the highlights' level: linear light seldom has its darkest tenth and its median so high.
_LIFTED_SHADOWS, _LIFTED_MIDDLE = 0.13, 0.38
_LEAST_HIGHLIGHTS = 0.55  # of full scale
# In u + v. A sensor sees nearly every scene greener than this, even a hazy one.
_SENSOR_GREEN = 0.35


def curve_evidence(picture: Array) -> float:
    """Above zero for a picture with a tone curve, below for one that is proportional to light.

    Where a colored surface passes into shade, its channels all fall by one factor. A curve makes
    the brighter ones fall less. This is the log of the ratio of the steps that fit each account.
    """
    is_sound = (darkest(picture) > _MEASURABLE[0]) & (brightest(picture) < _MEASURABLE[1])
    shown = np.where(is_sound, np.moveaxis(picture, -1, 0), np.float32(np.nan))
    steps, undone = _steps(np.log(shown)), _steps(np.log(undo_curve(shown)))
    is_large = np.abs(steps).min(axis=0) > _LEAST_STEP
    is_large &= np.abs(np.sign(steps).sum(axis=0)) == 3
    steps, slopes = steps[:, is_large], steps[:, is_large] / undone[:, is_large]
    seen, curved = (each / each.mean(axis=0) - 1 for each in (steps, slopes))
    telling = (curved**2).sum(axis=0)
    is_telling = telling > _LEAST_TELLING

    def fitting(misfit: Array) -> float:
        squares = (misfit**2).sum(axis=0)[is_telling] / telling[is_telling]
        return 1 + float(np.exp(-squares / _TOLERANCE).sum())

    return float(np.log(fitting(seen - curved) / fitting(seen)))


def _steps(planes: Array) -> Array:
    """The differences (3, pairs) between pixels that are one or two apart."""
    pairs = [
        each[:, gap:] - each[:, :-gap] for each in (planes, planes.swapaxes(1, 2)) for gap in (1, 2)
    ]
    return np.concatenate([pair.reshape(3, -1) for pair in pairs], axis=1)


def looks_backlit(picture: Array) -> bool:
    """Whether it has an even, unclipped field brighter than all else, and no shadows.

    So does a microscope's slide, whose stains would pass for a tone curve in `curve_evidence`.
    """
    colors = picture.reshape(-1, 3)
    field = np.percentile(colors, 98, axis=0)
    is_even = np.mean(np.all(colors > _CLEAR * field, axis=1)) > _LEAST_FIELD
    has_shadows = np.percentile(brightest(colors), 1) < _DENSEST_STAIN * field.max()
    return bool(is_even and field.min() < _MEASURABLE[1] and not has_shadows)


def looks_gamma_encoded(colors: Array) -> bool:
    """Whether usable colors (count, 3), read as linear light, are too pale to be that."""
    if len(colors) == 0:
        return False
    levels = (colors[:, 0] + colors[:, 1] + colors[:, 2]) / 3
    shadows, middle, highlights = np.percentile(levels, [10, 50, 99.5])
    is_lifted = shadows > _LIFTED_SHADOWS * highlights and middle > _LIFTED_MIDDLE * highlights
    is_flat_field = shadows > 0.8 * highlights
    is_green = rgb_to_uv(colors.mean(axis=0)).sum() > _SENSOR_GREEN
    return bool(is_lifted and highlights > _LEAST_HIGHLIGHTS and not (is_green or is_flat_field))
