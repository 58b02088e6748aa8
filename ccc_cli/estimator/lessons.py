"""A user's taste in finished pictures, learned from the ones that they reviewed."""

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array

FEWEST_LESSONS = 3
# In log-chroma; about 60 mired. A larger change mends one picture, and says nothing of the others.
_MOST_TASTE = 0.3
_UNSEEN = 0.015
_ENOUGH_AGREEMENT = 2 / 3


@dataclass(frozen=True, eq=False)
class Lessons:
    """All are kept, so that they add up over shoots, however few each has."""

    prints: Array = field(default_factory=lambda: np.zeros(0, np.uint64))  # of the pictures
    # (count, 2): the wanted light less the estimate, in the reference camera's log-chroma.
    shifts: Array = field(default_factory=lambda: np.zeros((0, 2)))

    def __len__(self) -> int:
        return len(self.prints)

    def joined(self, later: "Lessons") -> "Lessons":
        """A picture that is taught again counts once, as it was taught last."""
        stays = ~np.isin(self.prints, later.prints)
        return Lessons(
            np.concatenate([self.prints[stays], later.prints]),
            np.concatenate([self.shifts[stays], later.shifts]),
        )

    @property
    def taste(self) -> Array | None:
        """The shift for every finished picture, if it would bring most of these nearer."""
        shifts = self.shifts[np.linalg.norm(self.shifts, axis=1) <= _MOST_TASTE]
        if len(shifts) < FEWEST_LESSONS:
            return None
        usual: Array = np.median(shifts, axis=0)
        is_nearer = np.linalg.norm(shifts - usual, axis=1) < np.linalg.norm(shifts, axis=1)
        is_clear = is_nearer.mean() >= _ENOUGH_AGREEMENT and np.linalg.norm(usual) > _UNSEEN
        return usual if is_clear else None
