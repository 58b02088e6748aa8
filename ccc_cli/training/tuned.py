"""The `tuned` recipe: how many networks to train, for how long, and with how much variety."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..color.reference import camera_key
from ..estimator.example import Example
from ..estimator.scorer import Scorer, thinned
from .augment import Variety
from .drawing import Drawer
from .learning import NetworkShape, Schedule, blank_scorer, fit_scorer
from .lining_up import mapped_lights

# In the reference camera's log-chroma: the window reaches from candle light to blue shade.
_CENTER = (-0.32, 0.48)
_LONG_RUN = 20_000  # views; a shorter one does better with more, smaller steps


@dataclass(frozen=True)
class Aim:
    variety: Variety
    calibrated: NetworkShape
    dropout: float
    general_share: float  # of the calibrated scorer's views: the general one has no prior to learn


_REAL_FOLDERS = Variety(
    smooth=0.15, spliced=0.3, colored_ground=0.35, noise=0.3, black_level=0.3, clipping=0.3
)
# Another camera's matrix will misplace its lights, so they are blurred, and fine bins are wasted.
ANY_CAMERA = Aim(
    replace(_REAL_FOLDERS, sensor=0.035, tint=0.02, warmth=0.045, tails=0.7),
    NetworkShape(warm_bank=True),
    dropout=0.0,
    general_share=0.8,
)
OWN_CAMERAS = Aim(
    replace(_REAL_FOLDERS, sensor=0.03, tint=0.007, warmth=0.03),
    NetworkShape(bins=64, bin_size=0.05, window=40, warm_bank=True, readout="sharp-mean"),
    dropout=0.05,
    general_share=0.6,
)


@dataclass(frozen=True)
class TunedSettings:
    """The defaults are the recipe, in which all three follow the set. Experiments fix them."""

    aim: Aim | None = None
    views: int | None = None  # that a calibrated network learns from
    networks: tuple[int, int] | None = None  # of the general and the calibrated scorer


def network_counts(pictures: int) -> tuple[int, int]:
    """A small set is soon learned by heart, so its time goes into several short runs."""
    if pictures >= 1000:
        return 2, 2
    return 1, 1 if pictures < 100 else 2 if pictures < 250 else 3


def _views(pictures: int) -> float:
    for_few = min(320 + 56 * pictures, 4800 + 336 * math.sqrt(pictures))
    return min(max(for_few, 15 * pictures), 160_000)


def _aim(examples: Sequence[Example]) -> Aim:
    """A set from one or two cameras is taken to be for those."""
    cameras = {camera_key(example.sensor.camera) for example in examples}
    return OWN_CAMERAS if len(cameras) <= 2 else ANY_CAMERA


def fit_member(
    examples: Sequence[Example],
    mappings: Sequence[Array] | None,
    settings: TunedSettings,
    seed: int,
) -> Scorer:
    """A scorer with one network: calibrated if there are `mappings`, and general if not."""
    aim, views = settings.aim or _aim(examples), settings.views or _views(len(examples))
    batch = 16 if views > _LONG_RUN else 8
    if mappings is None:
        start, views = blank_scorer(None, seed), aim.general_share * views
        mappings = [np.eye(3)] * len(examples)
    else:
        start = blank_scorer(_CENTER, seed, aim.calibrated)
    draw = Drawer(examples, mappings, aim.variety)
    schedule = Schedule(round(views / batch), batch, dropout=aim.dropout)
    fitted = fit_scorer(start, draw, schedule.within(draw.typical_side), seed)
    # The drawn lights stray further than real ones.
    return replace(fitted, lights=thinned(mapped_lights(examples, mappings)))
