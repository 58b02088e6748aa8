"""For a sensor. Takes balanced colors; gives colors that fade to white, hue intact.

Clipping each channel alone turns a bright sky cyan and a lamp's glow yellow. Here the brightest
channel stops at white, the darkest goes on rising, and the third keeps its place between them.
"""

import numpy as np

from ..base.arrays import Array
from .gains import Light
from .hue import tone_keeping_hue
from .tiles import Window

_KNEE = 0.9  # of a clipping level under white, from where tones are lifted
_SHOULDER = 4  # times the headroom: how much of the top is squeezed to make room for it
_DOUBT = 0.04  # a channel this near to its clipping level starts to count as clipped


def fade_highlights(colors: Array, light: Light, window: Window) -> Array:
    """Limit a window's colors (channels, ...), so that where the sensor clipped is white.

    The midtones keep their exposure wherever that is. If it is under white, tones that are near it
    in every channel are lifted. If it is above, the brightest tones are squeezed under white.
    """
    ceiling, flat = light.ceiling, colors.reshape(len(colors), -1)
    if np.isinf(ceiling):
        return colors
    headroom = max(ceiling - 1, 0)
    shoulder = ceiling - _SHOULDER * headroom
    bright = _above(flat, min(ceiling * (_KNEE if ceiling < 1 else 1 - _DOUBT), shoulder))
    if bright is None:
        return colors
    levels = flat.take(bright, axis=1)
    levels *= 1 / ceiling
    if len(colors) == 3:
        gains = light.gains(window).reshape(3, -1)
        gains = gains.take(bright, axis=1) if light.varies else gains
        _restore_clipped(levels, gains / np.float32(light.least_gains.min()))
    tone_keeping_hue(levels, _at_most_white)
    levels *= ceiling + (levels.min(axis=0) - _KNEE).clip(0, 1) * max(1 - ceiling, 0) / (1 - _KNEE)
    if headroom:
        bend = headroom / (ceiling - shoulder) ** 2
        tone_keeping_hue(levels, lambda tones: tones - bend * (tones - shoulder).clip(0, 1) ** 2)
    _put(flat, bright, levels)
    return flat.reshape(colors.shape)


def limit_to_white(colors: Array) -> Array:
    """Bring colors (3, ...) that a matrix or an exposure took past 1 back to it."""
    flat = colors.reshape(len(colors), -1)
    bright = _above(flat, 1.0)
    if bright is not None:
        levels = flat.take(bright, axis=1).clip(0, np.inf)
        _put(flat, bright, tone_keeping_hue(levels, _at_most_white))
    return flat.reshape(colors.shape)


def _at_most_white(tones: Array) -> Array:
    return tones.clip(-np.inf, 1)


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
