"""For a sensor. Takes counts; gives balanced linear light."""

import numpy as np

from ..base.arrays import Array
from .gains import Light
from .grids import stretch_to_site
from .picture import FullPicture
from .tiles import Window

_LARGEST_HALF = 65504.0  # stands in for infinity, which would spread to its neighbors


class Levels:
    def __init__(self, picture: FullPicture, light: Light | None) -> None:
        """The light is removed here, since a gray edge demosaics best when its colors are equal."""
        self._pixels = picture.pixels
        colors = np.arange(picture.colors) if picture.pattern is None else picture.pattern.ravel()
        self._gain_map = light.gain_planes[colors] if light and light.varies else None
        by_site = (
            light.overall_gains[colors] if light and not light.varies else np.ones(len(colors))
        )
        self._black = np.asarray(picture.black, np.float32)
        self._scale = (by_site / picture.span).astype(np.float32)

    def __call__(self, window: Window) -> Array:
        """Float32 planes (sites, rows, columns)."""
        counts = window.cut(self._pixels)
        sites = np.empty((len(self._black), *window.plane_shape[2:]), np.float32)
        for site, plane in enumerate(sites):
            y, x = divmod(site, 2) if counts.ndim == 2 else (0, 0)
            plane[:] = counts[y::2, x::2] if counts.ndim == 2 else counts[..., site]
            if counts.dtype.kind == "f":
                np.nan_to_num(plane, copy=False, posinf=_LARGEST_HALF)
            plane -= self._black[site]
            plane.clip(0, np.inf, out=plane)
            plane *= self._scale[site]
            if self._gain_map is not None:
                plane *= stretch_to_site(self._gain_map[site], window, y, x)
        return sites
