"""What `train` and `evaluate` do alike: read labeled sets, and report every bad row."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..batch.plan import refuse_to_replace
from ..batch.resources import default_jobs
from ..core.errors import FileError
from ..core.model import Model
from ..experiments.datasets import Reading, Shot, collect_labels, load_shots
from ..experiments.trials import Crew
from ..files.photo import ReadOptions
from .messages import progress, say
from .options import check_levels


@dataclass
class LabeledRun:
    datasets: tuple[Path, ...]
    labels: str
    black_level: float | None
    white_level: float | None
    encoding: str | None
    jobs: int | None
    bad_rows: int = 0

    def __post_init__(self) -> None:
        check_levels(self.black_level, self.white_level)

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(self.black_level, self.white_level, self.encoding)

    @property
    def crew(self) -> Crew:
        return Crew(self.jobs or default_jobs(()), progress)

    @property
    def status(self) -> int:
        return 1 if self.bad_rows else 0

    def load(
        self,
        reads: tuple[int, bool],
        outputs: Sequence[Path | None],
        model: Path | None,
        with_baselines: bool = False,
    ) -> list[Shot]:
        """Read the sets for a model of this size and shape, once the outputs are known safe."""
        labels = collect_labels(self.datasets, self.labels, self._complain)
        for note in labels.notes:
            say(note)
        for output in filter(None, outputs):
            refuse_to_replace(output, [*labels.files, *([model] if model else [])])
        reading = Reading(self.options.for_size(reads[0]), *reads, with_baselines)
        workers = self.jobs or default_jobs(labels.files)
        shots = load_shots(labels, reading, workers, progress, self._complain)
        if self.bad_rows:
            say(f"going on with {len(shots)} pictures, without the {self.bad_rows} named above")
        return shots

    def _complain(self, problem: FileError) -> None:
        self.bad_rows += 1
        say(str(problem))


def warn_of_overlap(model: Model, shots: Sequence[Shot]) -> int:
    seen = sum(model.provenance.has_seen(shot.example) for shot in shots)
    if seen:
        say(
            f"warning: the model was trained on {seen} of these {len(shots)} images, "
            "so its errors here are too low"
        )
    return seen
