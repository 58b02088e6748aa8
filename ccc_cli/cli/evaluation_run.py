"""Run `evaluate` in one of its three ways, and give out the results."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..experiments.datasets import LabeledPhoto
from ..experiments.evaluation import Evaluation
from ..experiments.evaluation_files import write_errors, write_pair_errors
from ..experiments.evaluation_report import (
    describe_model,
    fixed_protocol,
    folds_protocol,
    write_labeled_report,
    write_pairs_report,
)
from ..experiments.pair_trials import pair_scores
from ..experiments.trials import cross_validate, try_model
from ..files.models.model_file import load_model, model_path
from ..files.tables.delimited import Table
from ..training.recipes import Recipe, train
from .labeled_run import LabeledRun, warn_of_overlap
from .messages import say
from .print_evaluation import print_evaluation
from .replacing import spare_errors, spare_page


@dataclass(frozen=True)
class EvaluationRun:
    run: LabeledRun
    per_camera: bool
    output_format: str
    errors: Path | None
    report: Path | None

    def test(self, path: Path | None) -> None:
        model, outputs = load_model(path), [self.errors, self.report]
        reads = (model.size, model.squashed)
        shots = self.run.load(reads, outputs, model_path(path), with_baselines=True)
        seen = warn_of_overlap(model, shots)
        cameras = {shot.example.sensor.camera for shot in shots}
        for note in {note for each in cameras for note in model.provenance.camera_warnings(each)}:
            say(f"warning: {note}")
        evaluation = Evaluation(try_model(model, shots), self.per_camera)
        self._finish(evaluation, shots, describe_model(model, path), fixed_protocol(seen), seen)

    def cross_validate(self, recipe: Recipe) -> None:
        shots = self.run.load(recipe.reads, [self.errors, self.report], None, with_baselines=True)
        trainer = partial(train, recipe=recipe)
        trials = cross_validate(trainer, shots, recipe.seed, self.per_camera, self.run.crew)
        evaluation = Evaluation(trials, self.per_camera)
        side = recipe.reads[0]
        tested = {
            "Recipe": f"{recipe.name}, seed {recipe.seed}, reading up to {side} pixels a side"
        }
        self._finish(evaluation, shots, tested, folds_protocol(evaluation, shots), seen=0)

    def test_on_pairs(self, path: Path | None, tables: Sequence[Table]) -> None:
        model, run = load_model(path), self.run
        trials = run.try_pairs(tables, [self.errors, self.report], model, model_path(path))
        scores = pair_scores(trials, self.per_camera)
        self._spare_outputs()
        if self.errors:
            write_pair_errors(self.errors, trials)
        if self.report:
            tested = describe_model(model, path)
            write_pairs_report(self.report, trials, scores, run.options, tested, run.bad_rows)
        print_evaluation(scores, self.output_format)

    def _spare_outputs(self) -> None:
        if self.errors:
            spare_errors(self.errors)
        if self.report:
            spare_page(self.report)

    def _finish(
        self,
        evaluation: Evaluation,
        shots: Sequence[LabeledPhoto],
        tested: dict[str, str],
        protocol: str,
        seen: int,
    ) -> None:
        self._spare_outputs()
        if self.errors:
            write_errors(self.errors, evaluation)
        if self.report:
            options, bad_rows = self.run.options, self.run.bad_rows
            write_labeled_report(
                self.report, evaluation, shots, options, tested, protocol, bad_rows
            )
        print_evaluation({"light": evaluation.scores}, self.output_format, seen)
