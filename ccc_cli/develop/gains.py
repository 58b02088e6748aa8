"""Takes linear colors under a light; gives them as they would be under a white one."""

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..base.sampling import brightest
from ..color.chroma import unit
from .destination import Destination
from .grids import stretch
from .picture import FullPicture
from .tiles import Window

_MOST_BRIGHTENING = 64.0


def gains_for(illuminant: Array, *, exact: bool = False) -> Array:
    """Per-channel gains. The smallest is 1, so that what was clipped stays clipped to white.

    With `exact` they are 1 / L for the unit-norm L.
    """
    gains: Array = 1 / unit(illuminant)
    return gains if exact else gains / float(gains.min())


def auto_exposure(pixels: Array, illuminant: Array, baseline_exposure: float = 0.0) -> float:
    """The factor that takes the brightest 1% of the balanced pixels (..., 3) to white.

    A black frame is not brightened without limit. A file that says it is stored dark, by its
    baseline exposure in stops, may go that much further.
    """
    most = _MOST_BRIGHTENING * 2 ** max(baseline_exposure, 0)
    level = float(np.percentile(brightest(pixels * gains_for(illuminant)), 99))
    return 1 / float(np.clip(level, 1 / most, 1))


class Light:
    """One light (3,), or an upright map of it (rows, columns, 3), as a window's planes see it."""

    def __init__(self, light: Array, picture: FullPicture, *, exact: bool = False) -> None:
        self.varies = light.ndim == 3
        lights = light.reshape(-1, 3) / np.linalg.norm(light.reshape(-1, 3), axis=1, keepdims=True)
        if picture.to_sensor is not None and not exact:
            lights = lights @ picture.to_sensor.T
            if lights.min() <= 0:
                raise CccError("this sensor cannot see a light of that color")
        baked = 1.0 if picture.baked_gains is None else picture.baked_gains
        gains = (1 if exact else lights.max(axis=1, keepdims=True)) / lights / baked
        self.overall_gains = gains_for(lights.mean(axis=0), exact=exact) / baked
        self.least_gains: Array = gains.min(axis=0)
        # The first balanced level at which any color clips. Only baked gains can lower it.
        self.ceiling = picture.ceiling * float(gains.min())
        shape = (-1, *light.shape[:2]) if self.varies else (-1, 1, 1, 1, 1)
        self._color, self.gain_planes = (
            values.T.reshape(shape).astype(np.float32, order="C") for values in (lights, gains)
        )

    def color(self, window: Window) -> Array:
        return stretch(self._color, window) if self.varies else self._color

    def gains(self, window: Window) -> Array:
        return stretch(self.gain_planes, window) if self.varies else self.gain_planes


def balance_raster(
    colors: Array, gains: Array, picture: FullPicture, destination: Destination
) -> Array:
    """Apply gains and exposure to colors (3, ...), and keep blown highlights white."""
    balanced: Array = colors * gains
    if destination.dtype.kind != "f":
        balanced.clip(0, picture.ceiling, out=balanced)
    elif not destination.exact:  # floats keep their headroom, so only blown pixels are spared
        is_blown = np.abs(colors - picture.ceiling).max(axis=0) < 0.001
        np.copyto(balanced, colors, where=is_blown)
    balanced *= np.float32(destination.exposure)
    return balanced
