"""A batch that can be run, and run again for the pictures whose light was fixed."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from .fixes import Drop, Fix, changes_output
from .job import Job, Keep
from .plan import Remakes
from .record import Record
from .resources import default_jobs
from .run import Lights, Progress, run_batch
from .settings import Settings


@dataclass(frozen=True)
class Batch:
    planner: Callable[[Remakes], list[Job]]  # looks at the output folders anew each time
    settings: Settings
    lights: Lights
    workers: int | None = None

    def plan(self) -> list[Job]:
        overwrite = self.settings.overwrite
        jobs = self.planner(lambda _: overwrite)
        fixed = {
            job.path
            for job in jobs
            if isinstance(job, Keep) and changes_output(self.lights.fixes, job.path, job.slot.stamp)
        }
        return self.planner(lambda path: overwrite or path in fixed) if fixed else jobs

    def run(self, jobs: list[Job], progress: Progress) -> Generator[Record]:
        return run_batch(jobs, self.settings, self.lights, self._workers(jobs), progress)

    def apply(self, fixes: Mapping[Path, Fix | Drop], progress: Progress) -> Generator[Record]:
        """Make just these pictures again, where a fix changes them. Paths are as in the records."""
        settings = replace(self.settings, overwrite=False)
        batch = replace(self, settings=settings, lights=replace(self.lights, fixes=fixes.get))
        jobs = batch.plan()
        return run_batch(jobs, settings, batch.lights, self._workers(jobs), progress, only=fixes)

    def _workers(self, jobs: list[Job]) -> int:
        return self.workers or default_jobs([job.path for job in jobs])
