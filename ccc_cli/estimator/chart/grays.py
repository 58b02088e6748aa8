"""The light on a chart's grays."""

import numpy as np

from ...base.arrays import Array, Mask
from ...color.chroma import angular_error, unit
from ...color.processing import Processing, light_of_gray
from .cells import is_within, square
from .grids import project
from .layouts import BLACK, LAYOUTS, LOOKS, PLACES, WHITE
from .matching import Match

_MIDDLE = square(np.linspace(-0.22, 0.22, 15))
_LEAST_VALID = 0.9  # what is left of a patch that clips in part is too dark in that channel
_LEAST_STEP = 1.08  # in brightness from gray to gray; the chart's own is 1.5 or more
_AGREEMENT = 4.0  # degrees between two grays
_PLAUSIBLE, _PLAUSIBLE_ALONE = 15.0, 7.0  # degrees from what the colored patches suggest


def gray_light(
    pixels: Array, valid: Mask, match: Match, processing: Processing | None
) -> Array | None:
    """At unit norm. White is a little yellow, so it is the last resort; black is mostly glare."""
    seen = np.flatnonzero(match.agrees)
    colors, is_sound = _read(pixels, valid, project(match.grid, PLACES[seen, None] + _MIDDLE))
    is_gray = (seen >= WHITE) & (seen < BLACK) & is_sound
    patches, grays = seen[is_gray], colors[is_gray]
    doubts = angular_error(grays, _suggested(colors, seen, match.layout, patches))
    is_bare = _steps_down(grays.sum(axis=1)) & (doubts < _PLAUSIBLE)
    if not is_bare.any():
        return None
    patches, grays, doubts = patches[is_bare], grays[is_bare], doubts[is_bare]
    lights = light_of_gray(grays, processing)
    agree = angular_error(lights[:, None], lights) < _AGREEMENT
    used = agree[(agree.sum(axis=1) - doubts / _PLAUSIBLE).argmax()]
    if used.sum() == 1 and doubts[used].item() > _PLAUSIBLE_ALONE:
        return None
    weights = np.where(patches == WHITE, 1e-6, np.sqrt(grays.sum(axis=1)))
    return unit((weights * used) @ lights)


def _read(pixels: Array, valid: Mask, points: Array) -> tuple[Array, Array]:
    """The color at each patch's points (n, samples, 2), and whether it is unclipped and in view."""
    x, y = np.moveaxis(points.clip(0, np.array(valid.shape[::-1]) - 1).astype(np.intp), -1, 0)
    samples = pixels[y, x].astype(np.float64).clip(1e-9)
    # The nearer three quarters leave out dust, a glint, or the tip of a finger.
    distances = np.abs(samples - np.median(samples, axis=1, keepdims=True)).sum(axis=2)
    is_near = distances <= np.quantile(distances, 0.75, axis=1, keepdims=True)
    is_sound = (valid[y, x] & is_within(valid.shape, points)).mean(axis=1) >= _LEAST_VALID
    return samples.mean(axis=1, where=is_near[..., None]), is_sound


def _suggested(colors: Array, seen: Array, layout: int, grays: Array) -> Array:
    """Roughly how the grays should look, going by the colored patches alone."""
    terms = np.column_stack([np.sqrt(LOOKS[:2].mean(axis=0))[LAYOUTS[layout]], np.ones(24)])
    is_color = seen < WHITE
    fit = np.linalg.lstsq(terms[seen[is_color]], np.sqrt(colors[is_color]))[0]
    suggested: Array = (terms[grays] @ fit).clip(1e-4) ** 2
    return suggested


def _steps_down(levels: Array) -> Array:
    """Something that lies over two grays makes them alike."""
    is_step = np.ones(len(levels) + 1, bool)
    is_step[1:-1] = np.abs(np.diff(np.log(levels))) > np.log(_LEAST_STEP)
    return is_step[:-1] & is_step[1:]
