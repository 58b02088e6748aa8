"""Find what is left of the light in a developed picture. Most are nearly right already."""

import numpy as np

from .arrays import Array
from .chroma import rgb_to_uv, uv_to_rgb
from .confidence import WEAK, variance_to_confidence
from .development import Development
from .opinions import Opinion, without_matrix
from .reference import map_colors
from .sampling import reduce_picture
from .scorer import Scorer
from .views import make_views, reading_shape

# Candidates about this near to no change, in log-chroma, speak for leaving the picture alone.
_NEARLY_RIGHT = 0.04
# The weight that no change gains from them. A scorer that has seen no right pictures needs more.
_FAVOR, _SECOND_FAVOR, _GENERAL_FAVOR = 0.7, 0.2, 5.0
_UNSEEN = 0.012  # a smaller change is not worth making
_SOFTENING = 0.02  # keeps the median from sticking to the grid's nodes
# In a scan, a weak estimate beyond this is more likely the subject's color than a cast.
_STRONGEST_DOUBTFUL_CAST = 0.8


def developed_views(picture: Array, development: Development, size: int, squashed: bool) -> Array:
    """A file's linear pixels (height, width, 3), zero where masked, as views in the RGB that its
    cast came about in: the sensor's for a camera's picture, its own for a scan."""
    if development.has_matrix:
        reduced = reduce_picture(picture, reading_shape(picture.shape[:2], size, squashed))
        picture = development.sensor_colors(reduced).clip(0, None)
    return make_views(picture, size, squashed)


def developed_light(
    general: Scorer, trained: Scorer | None, views: Array, development: Development, evidence: float
) -> Opinion:
    """The light in the file's RGB, from `developed_views` and their richness."""
    if not development.has_matrix:
        return _scan_light(general, trained, views, development, evidence)
    if trained:
        found = _look_twice(trained, views, evidence)
    else:
        found = remaining_cast(general, views, _GENERAL_FAVOR, evidence)
    if not found.light.any():
        return found
    return Opinion(rgb_to_uv(development.file_light(uv_to_rgb(found.light))), found.variance)


def _look_twice(trained: Scorer, views: Array, evidence: float) -> Opinion:
    """The prior holds a first estimate back. A look at the balanced picture finds what is left."""
    first = remaining_cast(trained, views, _FAVOR, evidence)
    if not first.light.any():
        return first
    balanced = map_colors(np.diag(1 / uv_to_rgb(first.light)), views)
    rest = remaining_cast(trained, balanced, _SECOND_FAVOR, _trust(first.variance, evidence))
    return Opinion(first.light + rest.light, first.variance)


def _scan_light(
    general: Scorer, trained: Scorer | None, views: Array, development: Development, evidence: float
) -> Opinion:
    """A scan's cast follows no camera's presets, so the scorer without a prior finds it. The
    trained one only says whether a faint one is there at all."""
    found = without_matrix(general, views)
    if trained is None:
        return found
    size = float(np.linalg.norm(found.light))
    if size**2 < found.variance / 2:  # within its own doubt
        check = remaining_cast(trained, map_colors(development.to_sensor, views), _FAVOR, 1.0)
        if not check.light.any():
            return check
    if size > _STRONGEST_DOUBTFUL_CAST:
        return Opinion(_trust(found.variance, evidence) * found.light, found.variance)
    return found


def _trust(variance: float, evidence: float) -> float:
    """The share of a cast to remove: all of it, unless the estimate is weak."""
    return min(1.0, variance_to_confidence(variance) * evidence / WEAK)


def remaining_cast(scorer: Scorer, views: Array, favor: float, evidence: float) -> Opinion:
    """The light in the sensor's RGB that is the least wrong on average.

    That is the geometric median of the posterior, which is no change at all once enough of the
    probability lies there. It shrinks with `evidence`, from 1 down to 0.
    """
    probabilities, center = scorer.posterior(views)
    axis = scorer.layout.axis
    candidates = center + np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)
    weights = probabilities.ravel()
    unchanged = favor * weights @ np.exp(-(candidates**2).sum(axis=1) / (2 * _NEARLY_RIGHT**2))
    light = evidence * _geometric_median(candidates, weights, unchanged)
    if np.linalg.norm(light) < _UNSEEN:
        light = np.zeros(2)
    squares = weights @ ((candidates - light) ** 2).sum(axis=1) + unchanged * (light @ light)
    return Opinion(light, float(squares / (1 + unchanged)))


def _geometric_median(points: Array, weights: Array, weight_at_zero: float) -> Array:
    """Weiszfeld's iteration, for points (count, 2) and one more at the origin."""
    median: Array = weights @ points / (1 + weight_at_zero)
    for _ in range(25):
        pulls = weights / np.sqrt(((points - median) ** 2).sum(axis=1) + _SOFTENING**2)
        median = pulls @ points / (pulls.sum() + weight_at_zero / (np.linalg.norm(median) + 1e-9))
    return median
