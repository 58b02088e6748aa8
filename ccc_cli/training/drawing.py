"""Draw batches of varied views from labeled pictures."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..color.reference import map_colors
from ..estimator.example import Example
from ..estimator.views import THUMBNAIL_SIDE, make_views
from .augment import Variety, degrade, other_sensor, random_view, splice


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
        shares = np.array([sizes[example.sensor.camera] ** -0.15 for example in examples])
        self._ends = np.cumsum(shares / shares.sum())
        self._queue: list[int] = []

    @property
    def typical_side(self) -> int:
        """The shorter side of most of its pictures."""
        return int(np.median([min(views.shape[2:]) for views in self._views]))

    def _next_index(self, random: np.random.Generator) -> int:
        """Deal the pictures out in shuffled rounds, each about as often as its share says."""
        if not self._queue:
            count = len(self._views)
            spaced = (np.arange(count) + random.random()) / count
            self._queue = random.permutation(np.searchsorted(self._ends[:-1], spaced)).tolist()
        return self._queue.pop()

    def _view(self, index: int, side: int, random: np.random.Generator) -> Array:
        views = self._views[index]
        whole = views[:, random.integers(views.shape[1])]
        return random_view(whole, side, random, self._variety.smooth)

    def _relighting(self, source: int, target: int) -> Array:
        """The map from one example's camera and light to another's."""
        theirs, ours = self._mappings[source], self._mappings[target]
        gains = (ours @ self._lights[target]) / (theirs @ self._lights[source])
        return np.linalg.solve(ours, gains[:, None] * theirs)

    def __call__(self, random: np.random.Generator, count: int, side: int) -> tuple[Array, Array]:
        views, lights = np.empty((3, count, side, side), np.float32), np.empty((count, 3))
        for slot in range(count):
            index = self._next_index(random)
            light, mapping = self._lights[index], self._mappings[index]
            view = self._view(index, side, random)
            if random.random() < self._variety.spliced:
                other = int(random.integers(len(self._views)))
                relit = map_colors(self._relighting(other, index), self._view(other, side, random))
                view = splice(view, relit, random)
            view = degrade(view, light, self._variety, random)
            mapping = other_sensor(mapping @ light, self._variety, random) @ mapping
            views[:, slot], lights[slot] = map_colors(mapping, view), mapping @ light
        return views, lights
