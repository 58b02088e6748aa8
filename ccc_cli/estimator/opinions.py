"""From the scorers' opinions about a picture to one light, and the doubt about it."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..color.chroma import rgb_to_uv, unit, uv_to_rgb
from ..color.reference import map_colors
from .scorer import Scorer

# A camera's matrix misplaces its daylight by about this much in log-chroma, and the prior with it.
# So for a camera that training saw little of, the scorer without a prior has a say too.
_MATRIX_ERROR = 0.03
# Distances in log-chroma from the lights seen in training. Beyond the first, confidence falls.
# Beyond the second, the matrix is wrong or the light is colored, and the prior is set aside.
_FAMILIAR, _FOREIGN = 0.1, 0.3
# Sensors differ by this much in their own RGB.
_FAMILIAR_WITHOUT_MATRIX = 0.4
_FOREIGN_NOTE = "the light is unlike any usual one, or the color matrix does not fit"


@dataclass(frozen=True, eq=False)
class Opinion:
    light: Array  # (u, v) in the picture's own RGB
    variance: float  # the expected squared distance from the true light
    notes: tuple[str, ...] = ()

    def doubted(self, novelty: float, familiar: float) -> "Opinion":
        """Less sure, the further its light lies beyond those seen in training."""
        return Opinion(self.light, self.variance + max(0, novelty - familiar) ** 2, self.notes)


def without_matrix(general: Scorer, views: Array) -> Opinion:
    found = Opinion(*general.locate(views))
    novelty = min(general.novelty(found.light), float(np.linalg.norm(found.light)))
    return found.doubted(novelty, _FAMILIAR_WITHOUT_MATRIX)


def with_matrix(
    general: Scorer,
    calibrated: Scorer,
    views: Array,
    mapping: Array,
    evidence: float,
    is_known: bool,
) -> Opinion:
    """Ask both scorers. `evidence` is the picture's richness, and `is_known` says whether
    training saw its camera."""
    # As a second opinion, one view is enough.
    free = Opinion(*general.locate(views[:, :1]))
    novelty = calibrated.novelty(rgb_to_uv(np.maximum(unit(mapping @ uv_to_rgb(free.light)), 1e-3)))
    usual = _in_own_rgb(calibrated, views, mapping)
    # A one-color frame points at a foreign light too, but proves nothing.
    if usual is None or novelty * evidence > _FOREIGN + np.sqrt(free.variance):
        found = Opinion(free.light, free.variance, (_FOREIGN_NOTE,))
    else:
        found = _blend(usual, free, say=0 if is_known else evidence)
    return found.doubted(novelty, _FAMILIAR)


def _in_own_rgb(calibrated: Scorer, views: Array, mapping: Array) -> Opinion | None:
    """The calibrated scorer's opinion, unless the camera could not record such a light."""
    light, variance = calibrated.locate(map_colors(mapping, views))
    own = np.linalg.solve(mapping, uv_to_rgb(light))
    return Opinion(rgb_to_uv(own), variance) if own.min() > 0 else None


def _blend(usual: Opinion, free: Opinion, say: float) -> Opinion:
    """Weigh two opinions by their inverse variances, with the second's share times `say`."""
    gap, doubt = free.light - usual.light, usual.variance + _MATRIX_ERROR**2
    return Opinion(
        usual.light + say * doubt / (doubt + free.variance) * gap,
        (usual.variance + free.variance + float(gap @ gap)) / 2,
    )
