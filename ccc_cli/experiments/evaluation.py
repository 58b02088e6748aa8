"""Estimates beside the truth, and their statistics."""

from dataclasses import dataclass

from ..core.arrays import Array
from ..core.chroma import angular_error
from ..report.results import UNKNOWN_CAMERA
from .statistics import Stats, across_cameras, summarize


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

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(name for trial in self.trials for name in trial.estimates))

    def errors(self, method: str) -> Array:
        """Over the pictures that have this estimate: not all have an as-shot balance."""
        trials = [trial for trial in self.trials if method in trial.estimates]
        return angular_error([t.estimates[method] for t in trials], [t.truth for t in trials])

    def by_camera(self) -> dict[str, "Evaluation"]:
        groups: dict[str, list[Trial]] = {}
        for trial in self.trials:
            groups.setdefault(trial.camera or UNKNOWN_CAMERA, []).append(trial)
        return {camera: Evaluation(trials) for camera, trials in groups.items()}

    def stats(self) -> dict[str, Stats]:
        if not self.per_camera:
            return {method: summarize(self.errors(method)) for method in self.methods}
        cameras = [each.stats() for each in self.by_camera().values()]
        return {
            method: across_cameras([stats[method] for stats in cameras if method in stats])
            for method in self.methods
        }
