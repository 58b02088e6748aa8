"""The rules for developed pictures of a model that does not read tags, as those of 1.1 do not.

Such a model must find the lights that it always did, so nothing here may change.
"""

import numpy as np

from ..base.arrays import Array
from ..color.chroma import uv_to_rgb
from ..color.reference import map_colors
from .cast import UNSEEN, Posterior
from .confidence import trust
from .opinions import Opinion
from .scorer import Scorer

_RIGHT_CAST, _RIGHT_SPREAD = np.array([0.03, 0.0]), np.array([0.08, 0.056])
# As the chance that a picture is right rises from the first to the second, the change fades out.
_SURELY_WRONG, _LIKELY_RIGHT = 0.15, 0.4
_SURELY_RIGHT = 0.6  # for scans
_GUESS = 0.15  # below this confidence only a part of a cast is removed


def old_camera_cast(scorer: Scorer, views: Array, evidence: float, looks_twice: bool) -> Opinion:
    seen = Posterior.of(scorer, views)
    cast = seen.median()
    share = evidence * trust(cast.variance, evidence, _GUESS)
    share *= float(np.interp(_chance_right(seen), (_SURELY_WRONG, _LIKELY_RIGHT), (1, 0)))
    light = cast.light
    if share * np.linalg.norm(light) < UNSEEN:
        return Opinion(np.zeros(2), cast.variance)
    if looks_twice:  # a prior holds the first look back, and the balanced picture shows the rest
        balanced = map_colors(np.diag(1 / uv_to_rgb(light)), views[:, -1:])
        light = light + Posterior.of(scorer, balanced).median().light
    return Opinion(share * light, cast.variance)


def old_scan_share(found: Opinion, seen: Posterior) -> float:
    is_faint = found.light @ found.light < found.variance / 2
    return 0.0 if is_faint and _chance_right(seen) > _SURELY_RIGHT else 1.0


def _chance_right(seen: Posterior) -> float:
    oddness = (((seen.casts - _RIGHT_CAST) / _RIGHT_SPREAD) ** 2).sum(axis=1)
    return float(seen.weights @ np.exp(-oddness / 2))
