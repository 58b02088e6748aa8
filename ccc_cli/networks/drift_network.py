"""The network that finds how a picture's light drifts from place to place.

It reads only what a tint leaves unchanged, so it suits any camera, and says nothing about the
light's color itself: that is left to the filters. Its first layers pick the pixels and edges that
look gray, and compare their color in each neighborhood with that in the whole picture. A small
U-shaped stack then decides which of those differences are light and which are paint.
"""

from collections.abc import Mapping

from ..base.interpolation import blurring, resizing
from .pixel_traits import PixelTraits
from .traced import Traced, joined

CELL = 16  # a view's sides are multiples of this
_TRAITS = 14  # the leading ones, which no tint changes
_OWN, _FINE, _COARSE, _VOTERS = 16, 32, 48, 2
_REACHES = (0.7, 2.0, 5.0)  # of the neighborhoods, in blocks of 4 pixels
_COMPARISONS = 2 * _VOTERS * (1 + 2 * len(_REACHES))
_TINY = 1e-3

LAYERS = {
    "own": (_OWN, _TRAITS),
    "own2": (_OWN, _OWN),
    "pixels": (_VOTERS, _OWN),
    "edges": (_VOTERS, _OWN),
    "gather": (_FINE, _OWN + _COMPARISONS),
    "down4": (_FINE, 9 * _FINE),
    "down8": (_COARSE, 9 * _FINE),
    "down16": (_COARSE, 9 * _COARSE),
    "whole": (_COARSE, _COARSE),
    "up16": (_COARSE, 9 * _COARSE),
    "up8": (_FINE, 9 * _COARSE),
    "up4": (_FINE, 9 * _FINE),
    "context": (_OWN, _FINE),
    "detail": (_OWN, _OWN),
    "drift": (2, _OWN),
    "broad_drift": (2, _FINE),
    "summary": (_COARSE, _COARSE + _FINE),
    "odds": (1, _COARSE),
}


def find_drift(layers: Mapping[str, Traced], described: PixelTraits) -> tuple[Traced, Traced]:
    """The light's log-chroma up to a constant (views, 2, height / 2, width / 2), and the log-odds
    that there is more than one light (views, 1, 1, 1)."""

    def spatial(name: str, planes: Traced) -> Traced:
        return (layers[name] @ planes.neighborhoods()).relu()

    own = (layers["own2"] @ (layers["own"] @ Traced(described.traits[:, :_TRAITS])).relu()).relu()
    halved = _resized(own, 1 / 2)
    compared = [
        each
        for kind in ("pixels", "edges")
        for each in _compare(layers[kind] @ own, described, kind)
    ]
    fine = (layers["gather"] @ joined([_resized(halved, 1 / 2), *compared])).relu()
    fine = fine + spatial("down4", fine)
    middle = spatial("down8", _resized(fine, 1 / 2))
    coarse = spatial("down16", _resized(middle, 1 / 2))
    coarse = coarse + (layers["whole"] @ _mean(coarse)).relu()
    coarse = coarse + spatial("up16", coarse)
    fine = fine + _resized(spatial("up8", middle + _resized(coarse, 2)), 2)
    fine = fine + spatial("up4", fine)
    detail = (layers["detail"] @ halved + _resized(layers["context"] @ fine, 2)).relu()
    drift = layers["drift"] @ detail + _resized(layers["broad_drift"] @ fine, 2)
    summary = (layers["summary"] @ joined([_mean(coarse), _mean(fine)])).relu()
    return drift, layers["odds"] @ summary


def _compare(votes: Traced, described: PixelTraits, kind: str) -> list[Traced]:
    """How much weight each block has, and its surroundings' weighted color less the picture's."""
    shape = (len(described.valid), 1, *described.traits.shape[2:])
    weights = votes.bounded_exp(3.0) * Traced(described.valid.reshape(shape))
    mass = _resized(weights, 1 / 4)
    chromas = (Traced(2 * each.reshape(shape).clip(-2, 2)) for each in described.chroma[kind])
    sums, masses = joined([_resized(weights * c, 1 / 4) for c in chromas]), joined([mass, mass])
    overall = _mean(sums) * _mean(masses).inverse(_TINY)
    excess = sums - masses * overall
    near = (_blurred(excess, r) * _blurred(masses, r).inverse(_TINY) for r in _REACHES)
    return [mass.log(0.1), *near]


def _resized(planes: Traced, factor: float) -> Traced:
    return planes.resampled(*(resizing(n, round(n * factor)) for n in planes.value.shape[2:]))


def _mean(planes: Traced) -> Traced:
    return planes.resampled(*(resizing(length, 1) for length in planes.value.shape[2:]))


def _blurred(planes: Traced, reach: float) -> Traced:
    return planes.resampled(*(blurring(length, reach) for length in planes.value.shape[2:]))
