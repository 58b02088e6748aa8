"""Find what is left of the light in a developed picture. Most are nearly right already."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.sampling import reduce_picture
from ..color.chroma import GREENER, WARMER, rgb_to_uv, uv_to_rgb
from ..color.processing import Processing
from ..color.reference import map_colors
from .confidence import WEAK, variance_to_confidence
from .opinions import Opinion, without_matrix
from .scorer import Scorer
from .tone_evidence import looks_backlit
from .views import make_views, reading_shape

WARMTH_AND_TINT = np.stack([WARMER, GREENER])
# A right picture has a camera's or an editor's balance: a little off, and more often warm than
# cool. These are the middle and the spread of such casts, in warmth and tint.
_RIGHT_CAST, _RIGHT_SPREAD = np.array([0.03, 0.0]), np.array([0.08, 0.056])
# As the chance that a picture is right rises from the first to the second, the change fades out.
_SURELY_WRONG, _LIKELY_RIGHT = 0.15, 0.4
_SURELY_RIGHT = 0.6  # for scans, whose faint casts are real more often
# Below this confidence a change harms the right pictures more than it helps the wrong ones.
_GUESS = 0.15
_UNSEEN = 0.012  # a smaller change is not worth making
_SOFTENING = 0.02  # keeps the median from sticking to the grid's nodes
# In a scan, a weak estimate beyond this is more likely the subject's color than a cast.
_STRONGEST_DOUBTFUL_CAST = 0.5
_STRONGEST_USUAL_CAST = 0.8  # beyond it, confidence falls
_MEAN_VARIANCE = 0.02  # of a picture's mean color around its light, in log-chroma
_CLEAR_FIELD_SPREAD = 0.1  # in log-chroma: glass and mounting have a tint of their own


@dataclass(frozen=True, eq=False)
class _Cast(Opinion):
    chance_right: float = 0.0  # that the picture needs no change


def developed_views(picture: Array, processing: Processing, size: int, squashed: bool) -> Array:
    """A file's linear pixels (height, width, 3), zero where masked, as views in the RGB that its
    cast came about in: the sensor's for a camera's picture, its own for a scan."""
    if processing.has_matrix:
        reduced = reduce_picture(picture, reading_shape(picture.shape[:2], size, squashed))
        picture = processing.sensor_colors(reduced).clip(0, None)
    return make_views(picture, size, squashed)


def developed_light(
    general: Scorer, trained: Scorer | None, views: Array, processing: Processing, evidence: float
) -> Opinion:
    """The light in the file's RGB, from `developed_views` and their richness."""
    if not processing.has_matrix:
        return _scan_light(general, trained, views, processing, evidence)
    found = cast_to_remove(trained or general, views, evidence, looks_twice=trained is not None)
    if not found.light.any():
        return found
    return Opinion(rgb_to_uv(processing.file_light(uv_to_rgb(found.light))), found.variance)


def cast_to_remove(scorer: Scorer, views: Array, evidence: float, looks_twice: bool) -> Opinion:
    """The light in the sensor's RGB: all of a clear cast, part of a doubtful one, and nothing of
    one that a right picture might have."""
    cast = _look(scorer, views)
    share = evidence * _trust(cast.variance, evidence, _GUESS)
    share *= float(np.interp(cast.chance_right, (_SURELY_WRONG, _LIKELY_RIGHT), (1, 0)))
    light = cast.light
    if share * np.linalg.norm(light) < _UNSEEN:
        return Opinion(np.zeros(2), cast.variance)
    if looks_twice:  # a prior holds the first look back, and the balanced picture shows the rest
        balanced = map_colors(np.diag(1 / uv_to_rgb(light)), views[:, -1:])
        light = light + _look(scorer, balanced).light
    return Opinion(share * light, cast.variance)


def _scan_light(
    general: Scorer, trained: Scorer | None, views: Array, processing: Processing, evidence: float
) -> Opinion:
    """A scan's cast follows no camera's presets, so the scorer without a prior finds it. The
    trained one only says whether a faint one is there at all."""
    found = _clear_field(views) or without_matrix(general, views)
    if trained is None:
        return found
    if variance_to_confidence(found.variance) < WEAK:
        found = _second_opinion(general, views, processing)
    size = float(np.linalg.norm(found.light))
    if size**2 < found.variance / 2:  # within its own doubt
        check = _look(trained, map_colors(processing.to_sensor, views))
        if check.chance_right > _SURELY_RIGHT:
            return Opinion(np.zeros(2), check.variance)
    if size > _STRONGEST_DOUBTFUL_CAST:
        return Opinion(_trust(found.variance, evidence, WEAK) * found.light, found.variance)
    return found


def _clear_field(views: Array) -> Opinion | None:
    """A slide's clear field shows the lamp itself. A scorer might take it for colored paper."""
    colors = views[:, views[1] > 0].T / 2  # views reach 1, which would pass for clipping
    if not looks_backlit(colors):
        return None
    return Opinion(rgb_to_uv(np.percentile(colors, 90, axis=0)), _CLEAR_FIELD_SPREAD**2)


def _second_opinion(general: Scorer, views: Array, processing: Processing) -> Opinion:
    """The scorer knows a sensor's dull colors, so it sees those, once the mean color is removed.
    A scan can show anything, and the less sure the scorer is, the more of that mean stands."""
    mean = views.reshape(3, -1).mean(axis=1, dtype=np.float64)
    seen = without_matrix(general, map_colors(processing.to_sensor / mean, views))
    rest = np.linalg.solve(processing.to_sensor, uv_to_rgb(seen.light))
    say = _MEAN_VARIANCE / (_MEAN_VARIANCE + seen.variance)
    light = rgb_to_uv(mean) + say * rgb_to_uv(np.maximum(rest, 0.02 * rest.max()))
    size = float(np.linalg.norm(light))
    return Opinion(light, seen.variance).doubted(size, _STRONGEST_USUAL_CAST)


def _trust(variance: float, evidence: float, enough: float) -> float:
    """The share of a cast to remove: all of it, unless the confidence is less than `enough`."""
    return min(1.0, variance_to_confidence(variance) * evidence / enough)


def _look(scorer: Scorer, views: Array) -> _Cast:
    """Sum up the posterior. Its geometric median is the light that is least wrong on average."""
    probabilities, center = scorer.posterior(views)
    axis = scorer.layout.axis
    candidates = center + np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)
    weights = probabilities.ravel()
    light = _geometric_median(candidates, weights)
    oddness = (((candidates @ WARMTH_AND_TINT.T - _RIGHT_CAST) / _RIGHT_SPREAD) ** 2).sum(axis=1)
    return _Cast(
        light,
        variance=float(weights @ ((candidates - light) ** 2).sum(axis=1)),
        chance_right=float(weights @ np.exp(-oddness / 2)),
    )


def _geometric_median(points: Array, weights: Array) -> Array:
    """Weiszfeld's iteration, for points (count, 2) whose weights sum to 1."""
    median: Array = weights @ points
    for _ in range(12):
        pulls = weights / np.sqrt(((points - median) ** 2).sum(axis=1) + _SOFTENING**2)
        median = pulls @ points / pulls.sum()
    return median
