"""Draw batches of varied views from labeled pictures."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array
from ..core.example import Example
from ..core.reference import map_colors
from ..core.views import THUMBNAIL_SIDE, make_views
from .augment import Variety, degrade, other_sensor, random_view


class Drawer:
    """A `learning.Draw`. Each example's mapping takes its RGB to the scorer's."""

    def __init__(
        self, examples: Sequence[Example], mappings: Sequence[Array], variety: Variety
    ) -> None:
        self._views = [make_views(each.picture(), THUMBNAIL_SIDE, True) for each in examples]
        self._lights = [example.illuminant for example in examples]
        self._mappings, self._variety = mappings, variety
        # A large set has many shots of each scene, so each of them counts for less.
        sizes = Counter(example.sensor.camera for example in examples)
        shares = np.array([sizes[example.sensor.camera] ** -0.3 for example in examples])
        self._ends = np.cumsum(shares / shares.sum())
        self._queue: list[int] = []

    def _next_index(self, random: np.random.Generator) -> int:
        """Deal the pictures out in shuffled rounds, each about as often as its share says."""
        if not self._queue:
            count = len(self._views)
            spaced = (np.arange(count) + random.random()) / count
            self._queue = random.permutation(np.searchsorted(self._ends[:-1], spaced)).tolist()
        return self._queue.pop()

    def __call__(self, random: np.random.Generator, count: int, side: int) -> tuple[Array, Array]:
        views, lights = np.empty((3, count, side, side), np.float32), np.empty((count, 3))
        for slot in range(count):
            index = self._next_index(random)
            own, light, mapping = self._views[index], self._lights[index], self._mappings[index]
            view = random_view(
                own[:, random.integers(own.shape[1])], side, random, self._variety.smooth
            )
            view = degrade(view, light, self._variety, random)
            mapping = other_sensor(mapping @ light, self._variety, random) @ mapping
            views[:, slot], lights[slot] = map_colors(mapping, view), mapping @ light
        return views, lights
