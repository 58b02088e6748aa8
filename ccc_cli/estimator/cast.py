"""Weigh what a developed picture's pixels show against what its circumstances make likely.

Views and lights are in the reference camera's RGB.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..color.chroma import WARMTH_AND_TINT, rgb_to_uv
from .cast_prior import camera_odds, looks_of_right_pictures
from .circumstances import Circumstances
from .confidence import variance_to_confidence
from .opinions import Opinion
from .scorer import Scorer

UNSEEN = 0.012  # a smaller change is not worth making
STRONGEST_USUAL_CAST = 0.8  # beyond it, confidence falls
# As the chance that a picture is right rises from the first to the second, the change fades out.
_LIKELY_WRONG, _LIKELY_RIGHT = 0.42, 0.5
_EXTREME, _UNSURE = (0.9, 1.0), (0.25, 0.3)  # in log-chroma, and in confidence
_SHARPNESS = 1.2  # training's degraded views make a posterior wider than a photo's errors are
# Real photos are bluer than the labeled sets, and real cameras' curves hide more of a cast.
_BIAS, _GAIN = np.array([0.015, 0.005]) @ WARMTH_AND_TINT, 1.08
_SOFTENING = 0.02  # keeps the median from sticking to the grid's nodes
# A plain ground: how near its pixels' chroma is to its own, and the least share of them.
_GROUND_SPREAD, _LEAST_GROUND = 0.06, 0.5
_GROUND_LEVEL = 0.5  # of the highlights'
_FEATURELESS = 0.2  # a richness below which even a dark ground is all there is to go by
_FURTHEST_GROUND = 0.3  # from the scorer's light; a sky or a colored wall is further


@dataclass(frozen=True, eq=False)
class Posterior:
    lights: Array  # (count, 2): the candidates' log-chroma
    weights: Array  # (count,), which sum to 1

    @classmethod
    def of(cls, scorer: Scorer, views: Array) -> "Posterior":
        probabilities, center = scorer.posterior(views)
        return cls(center + scorer.layout.offsets.reshape(-1, 2), probabilities.ravel())

    @property
    def casts(self) -> Array:
        """The candidates as warmth and tint."""
        casts: Array = self.lights @ WARMTH_AND_TINT.T
        return casts

    def median(self) -> Opinion:
        """The light that is least wrong on average, by Weiszfeld's iteration."""
        light = self.weights @ self.lights
        for _ in range(12):
            pulls = self.weights / np.sqrt(self._squares(light) + _SOFTENING**2)
            light = pulls @ self.lights / pulls.sum()
        return Opinion(light, float(self.weights @ self._squares(light)))

    def given(self, odds: Array) -> tuple[float, "Posterior"]:
        """The share of a cast to remove, under a prior's odds for each candidate, and the
        posterior if there is a cast."""
        likelihood = self.weights**_SHARPNESS
        right, wrong = likelihood @ looks_of_right_pictures(self.casts), likelihood * odds + 1e-300
        share = np.interp(right / (right + wrong.sum()), (_LIKELY_WRONG, _LIKELY_RIGHT), (1, 0))
        return float(share), replace(self, weights=wrong / wrong.sum())

    def _squares(self, light: Array) -> Array:
        squares: Array = ((self.lights - light) ** 2).sum(axis=1)
        return squares


def camera_cast(seen: Posterior, evidence: float, circumstances: Circumstances) -> Opinion:
    """All of a cast that is likely there, and nothing of one that a right picture might have."""
    alone = seen.median()
    seen = replace(seen, lights=_GAIN * (seen.lights + _BIAS))
    confidence = variance_to_confidence(alone.variance)
    odds = camera_odds(seen.casts, circumstances, confidence)
    share, wrong = seen.given(evidence**2 * odds)
    light = share * wrong.median().light if share else np.zeros(2)
    # So strong a color, so weakly read, is more likely the subject's: an autumn leaf, a flame.
    is_extreme = np.interp(np.linalg.norm(light), _EXTREME, (0, 1))
    light = light * (1 - is_extreme * np.interp(confidence, _UNSURE, (1, 0)))
    size = float(np.linalg.norm(light))
    return Opinion(light * (size >= UNSEEN), alone.variance).doubted(size, STRONGEST_USUAL_CAST)


def with_white_ground(found: Opinion, views: Array, evidence: float) -> Opinion:
    """Take a page or a backdrop for white: a bright surface that most pixels show, and whose color
    the rest of the picture does not speak against. Works in any RGB."""
    colors = views[:, views[1] > 0].T.clip(1e-6)
    chromas = rgb_to_uv(colors)
    is_ground = np.linalg.norm(chromas - np.median(chromas, axis=0), axis=1) < _GROUND_SPREAD
    if is_ground.mean() < _LEAST_GROUND:
        return found
    ground = colors[is_ground].mean(axis=0, dtype=np.float64)
    is_bright = ground[1] > _GROUND_LEVEL * np.quantile(colors[:, 1], 0.98)
    is_bright |= evidence < _FEATURELESS
    is_near = evidence * np.linalg.norm(rgb_to_uv(ground) - found.light) < _FURTHEST_GROUND
    return Opinion(rgb_to_uv(ground), found.variance) if is_bright and is_near else found
