"""The light on a chart's grays."""

import numpy as np

from ...base.arrays import Array, Mask
from ...color.chroma import angular_error, unit
from ...color.processing import Processing
from .cells import is_within, square
from .grids import project
from .layouts import MIDDLE_GRAYS, PLACES, WHITE
from .matching import Match

_MIDDLE = square(np.linspace(-0.22, 0.22, 15))
_LEAST_VALID = 0.9  # what is left of a patch that clips in part is too dark in that channel
_AGREEMENT = 4.0  # degrees


def gray_light(
    pixels: Array, valid: Mask, match: Match, processing: Processing | None
) -> Array | None:
    """At unit norm. White is a little yellow, so it is the last resort; black is mostly glare."""
    for patches in (MIDDLE_GRAYS, [WHITE]):
        places = [PLACES[patch] for patch in patches if match.agrees[patch]]
        read = (_color(pixels, valid, project(match.grid, place + _MIDDLE)) for place in places)
        if grays := [gray for gray in read if gray is not None]:
            return _common_light(np.array(grays), processing)
    return None


def _color(pixels: Array, valid: Mask, points: Array) -> Array | None:
    x, y = points[is_within(valid.shape, points)].astype(np.intp).T
    colors = pixels[y, x][valid[y, x]].astype(np.float64)
    if len(colors) < _LEAST_VALID * len(points):
        return None
    # The nearer three quarters leave out dust, a glint, or the tip of a finger.
    distances = np.abs(colors - np.median(colors, axis=0)).sum(axis=1)
    color: Array = colors[distances <= np.quantile(distances, 0.75)].mean(axis=0)
    return color


def _common_light(grays: Array, processing: Processing | None) -> Array:
    lights = (
        processing.gray_to_light(grays) if processing and processing.has_matrix else unit(grays)
    )
    weights = np.sqrt(grays.sum(axis=1))
    apart = angular_error(lights[:, None], lights)
    near = apart[(apart @ weights).argmin()] < _AGREEMENT
    return unit((weights * near) @ lights)
