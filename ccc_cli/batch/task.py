"""What a worker is handed: a job, and what is known of its light beforehand."""

from dataclasses import dataclass

from .given import Given
from .job import Keep, Work
from .series import Settled
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Task:
    job: Work
    balance_key: str
    given: Given | None = None
    settled: Settled | None = None  # by a first pass over the whole batch

    def needs_work(self, settings: Settings) -> bool:
        """False where the stamp of a finished output has the whole record."""
        if not isinstance(self.job, Keep) or settings.preview_side is not None:
            return True
        stamp = self.job.slot.stamp
        return not (stamp and stamp.facts and stamp.balance == self.balance_key)

    def needs_pixels(self, settings: Settings) -> bool:
        is_rendered = settings.render is not None and not isinstance(self.job, Keep)
        return self.settled is None or is_rendered or settings.preview_side is not None
