"""Find what is left of the light in a developed picture. Most are right already."""

import numpy as np

from ..base.arrays import Array
from ..base.sampling import reduce_picture
from ..color.chroma import rgb_to_uv, uv_to_rgb
from ..color.processing import Processing
from ..color.reference import map_colors
from .cast import STRONGEST_USUAL_CAST, Posterior, camera_cast, with_white_ground
from .cast_prior import scan_odds
from .circumstances import Circumstances
from .confidence import WEAK, trust, variance_to_confidence
from .old_cast import old_camera_cast, old_scan_share
from .opinions import Opinion, without_matrix
from .scorer import Scorer
from .tone_evidence import looks_backlit
from .views import make_views, reading_shape

# In a scan, a weak estimate beyond this is more likely the subject's color than a cast.
_STRONGEST_DOUBTFUL_CAST = 0.5
_MEAN_VARIANCE = 0.02  # of a picture's mean color around its light, in log-chroma
_CLEAR_FIELD_SPREAD = 0.1  # in log-chroma: glass and mounting have a tint of their own


def developed_views(picture: Array, processing: Processing, size: int, squashed: bool) -> Array:
    """A file's linear pixels (height, width, 3), zero where masked, as views in the RGB that its
    cast came about in: the sensor's for a camera's picture, its own for a scan."""
    if processing.has_matrix:
        reduced = reduce_picture(picture, reading_shape(picture.shape[:2], size, squashed))
        picture = processing.sensor_colors(reduced).clip(0, None)
    return make_views(picture, size, squashed)


def developed_light(
    general: Scorer,
    trained: Scorer | None,
    views: Array,
    processing: Processing,
    evidence: float,
    circumstances: Circumstances | None,
) -> Opinion:
    """The light in the file's RGB, from `developed_views` and their richness. `circumstances` is
    None for a model that does not read tags."""
    if not processing.has_matrix:
        return _scan_light(general, trained, views, processing, evidence, circumstances)
    scorer = trained or general
    if circumstances is None:
        found = old_camera_cast(scorer, views, evidence, looks_twice=trained is not None)
    elif circumstances.is_wrong:
        found = with_white_ground(Posterior.of(scorer, views).median(), views, evidence)
    else:
        found = camera_cast(Posterior.of(scorer, views), evidence, circumstances)
    if not found.light.any():
        return found
    return Opinion(rgb_to_uv(processing.file_light(uv_to_rgb(found.light))), found.variance)


def _scan_light(
    general: Scorer,
    trained: Scorer | None,
    views: Array,
    processing: Processing,
    evidence: float,
    circumstances: Circumstances | None,
) -> Opinion:
    """A scan's cast follows no camera's presets, so the scorer without a prior finds it. The
    trained one only says whether one is there at all."""
    clear = _clear_field(views)
    found = clear or without_matrix(general, views)
    if trained is None and circumstances is None:
        return found
    if variance_to_confidence(found.variance) < WEAK:
        found = _second_opinion(general, views, processing)
    if circumstances and circumstances.is_wrong:
        return clear or with_white_ground(found, views, evidence)
    seen = Posterior.of(trained or general, map_colors(processing.to_sensor, views))
    if circumstances is None:
        share = old_scan_share(found, seen)
    else:
        odds = scan_odds(seen.casts, variance_to_confidence(seen.median().variance))
        share = 1.0 if clear else seen.given(evidence**2 * odds)[0]
    if not share:
        return Opinion(np.zeros(2), seen.median().variance)
    if np.linalg.norm(found.light) > _STRONGEST_DOUBTFUL_CAST:
        share *= trust(found.variance, evidence, WEAK)
    return Opinion(share * found.light, found.variance)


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
    return Opinion(light, seen.variance).doubted(size, STRONGEST_USUAL_CAST)
