"""Estimates beside the truth, and their statistics."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..color.chroma import angular_error
from .scoreboard import Scores, group_by_camera
from .statistics import Stats


@dataclass(frozen=True, eq=False)
class Trial:
    """One labeled picture, with each method's estimate of its light."""

    file: str
    camera: str | None
    fold: str | None
    truth: Array
    estimates: dict[str, Array]
    confidence: float

    def error(self, method: str) -> float:
        return float(angular_error(self.estimates[method], self.truth))


@dataclass(frozen=True)
class Evaluation:
    trials: list[Trial]
    per_camera: bool = False

    @cached_property
    def scores(self) -> Scores:
        truths, missing = [trial.truth for trial in self.trials], np.full(3, np.nan)
        methods = dict.fromkeys(name for trial in self.trials for name in trial.estimates)
        columns = {
            name: angular_error([t.estimates.get(name, missing) for t in self.trials], truths)
            for name in methods
        }
        return Scores([trial.camera for trial in self.trials], columns, self.per_camera)

    def errors(self, method: str) -> Array:
        return self.scores.errors(method)

    def stats(self) -> dict[str, Stats]:
        return self.scores.stats()

    def by_camera(self) -> dict[str, "Evaluation"]:
        groups = group_by_camera(trial.camera for trial in self.trials)
        return {name: Evaluation([self.trials[i] for i in each]) for name, each in groups.items()}
