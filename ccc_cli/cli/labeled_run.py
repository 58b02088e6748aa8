"""What `train` and `evaluate` do alike: read labeled sets, and report every bad row."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import FileError
from ..batch.resources import default_jobs
from ..estimator.model import Model
from ..experiments.crew import Crew
from ..experiments.datasets import (
    LabeledPhoto,
    Reading,
    black_level_warnings,
    collect_labels,
    load_shots,
)
from ..experiments.pair_trials import PairTrial, try_pairs
from ..files.photo import ReadOptions
from ..files.tables.delimited import Table
from ..files.tables.pairs import read_pairs
from ..outputs.safe_write import check_writable
from ..outputs.single import refuse_to_replace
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
    tone_curve: str = "auto"
    bad_rows: int = 0

    def __post_init__(self) -> None:
        check_levels(self.black_level, self.white_level)

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(self.black_level, self.white_level, self.encoding, self.tone_curve)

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
    ) -> list[LabeledPhoto]:
        """Read the sets for a model of this size and shape, once the outputs are known safe."""
        labels = collect_labels(self.datasets, self.labels, self._complain)
        for note in labels.notes:
            say(note)
        _check_outputs(outputs, [*labels.files, model])
        reading = Reading(self.options.for_size(reads[0]), *reads, with_baselines)
        workers = self.jobs or default_jobs(labels.files)
        shots = load_shots(labels, reading, workers, progress, self._complain, say)
        for shot in shots:
            for note in shot.notes:
                say(f"{shot.label.where}: {note}")
        for warning in black_level_warnings(shots):
            say(f"warning: {warning}")
        self._go_on(len(shots), "pictures")
        return shots

    def try_pairs(
        self, tables: Sequence[Table], outputs: Sequence[Path | None], model: Model, path: Path
    ) -> list[PairTrial]:
        """Measure the model from `path` on lists of pairs, once the outputs are known safe."""
        pairs = []
        for found in map(read_pairs, tables):
            for problem in found.problems:
                self._complain(problem)
            for note in found.notes:
                say(note)
            pairs += found.pairs
        pictures = [picture for pair in pairs for picture in (pair.wrong, pair.right)]
        _check_outputs(outputs, [*pictures, *(table.path for table in tables), path])
        options, workers = self.options.for_size(model.size), self.jobs or default_jobs(pictures)
        trials = try_pairs(model, pairs, options, workers, progress, self._complain)
        self._go_on(len(trials), "pairs")
        return trials

    def _go_on(self, count: int, kind: str) -> None:
        if self.bad_rows:
            say(f"going on with {count} {kind}, without those named above")

    def _complain(self, problem: FileError) -> None:
        self.bad_rows += 1
        say(str(problem))


def _check_outputs(outputs: Sequence[Path | None], inputs: Sequence[Path | None]) -> None:
    for output in filter(None, outputs):
        refuse_to_replace(output, filter(None, inputs))
        check_writable(output)


def warn_of_overlap(model: Model, shots: Sequence[LabeledPhoto]) -> int:
    seen = sum(model.provenance.has_seen(shot.example) for shot in shots)
    if seen:
        say(
            f"warning: the model was trained on {seen} of these {len(shots)} images, "
            "so its errors here are too low"
        )
    return seen
