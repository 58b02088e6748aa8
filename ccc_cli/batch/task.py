"""What a worker is handed: a job, and what is known of its light beforehand."""

from dataclasses import dataclass

from ..color.chroma import angular_error
from ..estimator.regions import Box
from ..files.tables.saved_records import SavedEstimate
from ..outputs.stamp import Stamp
from .chart_shots import Charted
from .fixes import Drop, Fix
from .given import Given, Reference
from .job import Keep, Measure, Work
from .series import Settled
from .settings import Settings, digest

SAME_LIGHT = 0.05  # degrees; more than the rounding of saved estimates


@dataclass(frozen=True, eq=False)
class Task:
    job: Work
    balance_key: str
    given: Given | None = None
    settled: Settled | Charted | None = None  # by a first pass over the whole batch
    fix: Fix | Drop | None = None
    target: Box | str | None = None  # a card's box, or "chart", to be read in the pictures

    @property
    def earlier(self) -> Stamp | None:
        """The stamp of the source's latest output."""
        return None if isinstance(self.job, Measure) else self.job.slot.stamp

    @property
    def given_key(self) -> str | None:
        """Tells one given light from another. A row that nobody reviewed gives nothing new."""
        if self.target:
            return digest(self.target)
        given = self.given.estimate.illuminant if isinstance(self.given, Reference) else self.given
        is_untouched = isinstance(given, SavedEstimate) and given.is_untouched
        return None if given is None or is_untouched else digest(given)

    @property
    def standing_fix(self) -> Stamp | None:
        """An earlier fix holds, even against the given light that it once overruled."""
        earlier = self.earlier
        if self.fix or earlier is None or not earlier.is_by_hand:
            return None
        is_new = self.given_key not in (None, earlier.given)
        if isinstance(self.settled, Charted):
            is_new &= "chart" in self.settled.light.light_from
        if (
            isinstance(self.given, SavedEstimate) and earlier.unfixed
        ):  # perhaps saved before the fix
            light = self.given.illuminant
            is_new &= light is None or bool(angular_error(light, earlier.unfixed) > SAME_LIGHT)
        return None if is_new else earlier

    @property
    def is_by_hand(self) -> bool:
        return isinstance(self.fix, Fix) or self.standing_fix is not None

    def needs_work(self, settings: Settings) -> bool:
        """False where the stamp of a finished output has the whole record."""
        if not isinstance(self.job, Keep) or settings.preview_side is not None:
            return True
        stamp = self.job.slot.stamp
        if not (stamp and stamp.facts) or self.job.slot.is_presumed:
            return True
        if stamp.is_by_hand and stamp.light_from:
            return self.standing_fix is None
        return stamp.balance != self.balance_key

    def needs_pixels(self, settings: Settings) -> bool:
        is_rendered = settings.render is not None and not isinstance(self.job, Keep)
        return self.settled is None or is_rendered or settings.preview_side is not None
