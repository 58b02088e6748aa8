"""The `tuned` recipe: how many networks to train, for how long, and with how much variety."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array
from ..core.chroma import rgb_to_uv
from ..core.example import Example
from ..core.reference import camera_key
from ..core.scorer import Scorer, thinned
from .augment import Variety
from .drawing import Drawer
from .learning import Schedule, Shape, blank_scorer, fit_scorer

# In the reference camera's log-chroma: the window reaches from candle light to blue shade.
_CENTER = (-0.32, 0.48)
_CENTERING = 0.03
_GENERAL_SHARE = 0.75  # of the steps: that scorer has no prior to learn


@dataclass(frozen=True)
class Aim:
    variety: Variety
    calibrated: Shape


# Another camera's matrix will misplace its lights, so they are blurred, and fine bins are wasted.
ANY_CAMERA = Aim(Variety(colored_ground=0.35, sensor=0.05, tint=0.03, warmth=0.07), Shape())
OWN_CAMERAS = Aim(
    replace(ANY_CAMERA.variety, sensor=0.03, tint=0.007, warmth=0.03),
    Shape(bins=64, bin_size=0.05, window=40, warm_bank=True),
)


@dataclass(frozen=True)
class TunedSettings:
    """The defaults are the recipe, in which all three follow the set. Experiments fix them."""

    aim: Aim | None = None
    steps: int | None = None
    networks: tuple[int, int] | None = None  # of the general and the calibrated scorer


def network_counts(pictures: int) -> tuple[int, int]:
    """Several short runs generalize better than one long one, which learns scenes by heart."""
    return (1, 1) if pictures < 100 else (1, 2) if pictures < 1000 else (2, 3)


def _steps(pictures: int) -> int:
    return round(min(40 + 7 * pictures, 600 + 42 * math.sqrt(pictures), 10_000))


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
    aim, steps = settings.aim or _aim(examples), settings.steps or _steps(len(examples))
    if mappings is None:
        start, steps = blank_scorer(None, seed), round(_GENERAL_SHARE * steps)
        mappings = [np.eye(3)] * len(examples)
    else:
        start = blank_scorer(_CENTER, seed, aim.calibrated)
    draw = Drawer(examples, mappings, aim.variety)
    fitted = fit_scorer(start, draw, Schedule(steps, centering=_CENTERING), seed)
    # The drawn lights stray further than real ones.
    lights = rgb_to_uv([m @ e.illuminant for e, m in zip(examples, mappings, strict=True)])
    return replace(fitted, lights=thinned(lights))
