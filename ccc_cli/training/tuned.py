"""The `tuned` recipe: how long to train its scorers, and on what."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.arrays import Array
from ..core.chroma import rgb_to_uv
from ..core.example import Example
from ..core.scorer import Scorer, thinned
from .augment import Variety
from .drawing import Drawer
from .learning import Schedule, Shape, blank_scorer, fit_scorer

# In the reference camera's log-chroma: the window reaches from candle light to blue shade.
_CENTER = (-0.32, 0.48)


@dataclass(frozen=True)
class TunedSettings:
    """The defaults are the recipe. The accuracy report changes them one at a time."""

    shape: Shape = field(default_factory=Shape)
    variety: Variety = field(default_factory=Variety)
    steps: int | None = None  # by default they follow the size of the set
    members: int | None = None  # the networks of a scorer; likewise

    def steps_for(self, pictures: int) -> int:
        return self.steps or int(np.clip(4 * pictures, 60, 4000))

    def members_for(self, pictures: int) -> int:
        return self.members or 1


def fit_member(
    examples: Sequence[Example],
    mappings: Sequence[Array] | None,
    settings: TunedSettings,
    seed: int,
) -> Scorer:
    """A scorer with one network: calibrated if there are `mappings`, and general if not."""
    start = blank_scorer(None if mappings is None else _CENTER, seed, settings.shape)
    mappings = mappings or [np.eye(3)] * len(examples)
    draw = Drawer(examples, mappings, settings.variety)
    fitted = fit_scorer(start, draw, Schedule(settings.steps_for(len(examples))), seed)
    # The drawn lights stray further than real ones.
    lights = rgb_to_uv([m @ e.illuminant for e, m in zip(examples, mappings, strict=True)])
    return replace(fitted, lights=thinned(lights))
