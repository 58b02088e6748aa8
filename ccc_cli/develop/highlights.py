"""For a sensor. Takes balanced colors; gives colors that fade to white, hue intact.

Clipping each channel alone turns a bright sky cyan and a lamp's glow yellow. Here the brightest
channel stops at white, the darkest goes on rising, and the third keeps its place between them.
"""

import numpy as np

from ..core.arrays import Array

_KNEE = 0.9  # of the clipping level; see `fade_highlights`
_DOUBT = 0.04  # a channel this near to its clipping level starts to count as clipped
_TINY = np.float32(1e-12)


def fade_highlights(colors: Array, gains: Array, ceiling: float) -> Array:
    """Limit colors (channels, ...) from a sensor that clips at `ceiling`, before its `gains`.

    With a ceiling under 1, tones keep the exposure of frames that did not clip. Only those that
    are near it in every channel are lifted, so that blown highlights end up white and not gray.
    """
    flat = colors.reshape(len(colors), -1)
    bright = _above(flat, ceiling * (_KNEE if ceiling < 1 else 1 - _DOUBT))
    if bright is None:
        return colors
    levels = flat.take(bright, axis=1)
    levels *= 1 / ceiling
    if len(colors) == 3:
        _restore_clipped(levels, gains.astype(np.float32)[:, None])
    darkest = _limit(levels)
    lift = (darkest - _KNEE).clip(0, 1) * (max(1 - ceiling, 0) / (1 - _KNEE))
    levels *= ceiling + lift
    _put(flat, bright, levels)
    return flat.reshape(colors.shape)


def limit_to_white(colors: Array) -> Array:
    """Bring colors (3, ...) that a matrix or an exposure took past 1 back to it."""
    flat = colors.reshape(len(colors), -1)
    bright = _above(flat, 1.0)
    if bright is not None:
        levels = flat.take(bright, axis=1).clip(0, np.inf)
        _limit(levels)
        _put(flat, bright, levels)
    return flat.reshape(colors.shape)


def _above(flat: Array, level: float) -> Array | None:
    if not flat.max() > level:
        return None
    return np.flatnonzero(flat.max(axis=0) > level)


def _put(flat: Array, places: Array, values: Array) -> None:
    for plane, new in zip(flat, values, strict=True):  # far faster than indexing both axes
        plane[places] = new


def _restore_clipped(levels: Array, gains: Array) -> None:
    """A clipped channel is at least what it reads, and most likely between the other two."""
    floor = levels.clip(0, np.inf)
    between = np.sqrt(floor[[1, 0, 0]] * floor[[2, 2, 1]])
    is_clipped = ((levels / gains - (1 - _DOUBT)) / _DOUBT).clip(0, 1)
    levels += (between - levels).clip(0, np.inf) * is_clipped


def _limit(levels: Array) -> Array:
    """Limit (channels, n) to 1 in place, and return the darkest channel."""
    low, high = levels.min(axis=0), levels.max(axis=0)
    darkest: Array = low.clip(-np.inf, 1)
    levels -= low
    levels *= (high.clip(-np.inf, 1) - darkest) / (high - low + _TINY)
    levels += darkest
    return darkest
