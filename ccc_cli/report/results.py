"""The results that commands print and reports draw."""

from dataclasses import dataclass
from typing import Any

from ..core.arrays import Array
from ..core.chroma import angular_error
from ..core.metrics import Stats, across_cameras, summarize

UNKNOWN_CAMERA = "unknown camera"


@dataclass(frozen=True, eq=False)
class Record:
    """What became of one input of `predict` or `correct`."""

    file: str
    status: str
    output: str | None = None
    message: str | None = None
    camera: str | None = None
    illuminant: Array | None = None
    kelvin: float | None = None
    tint: float | None = None
    confidence: float | None = None
    # For reports only.
    taken: float | None = None
    own_kelvin: float | None = None  # before the series was settled
    thumbnails: tuple[bytes, bytes] | None = None  # JPEGs, as shot and corrected

    def to_dict(self, with_output: bool) -> dict[str, Any]:
        light = self.illuminant
        return {
            "file": self.file,
            **({"output": self.output} if with_output else {}),
            "status": self.status,
            "message": self.message,
            "camera": self.camera,
            "illuminant": None if light is None else light.round(8).tolist(),
            "multipliers": None if light is None else (light[1] / light).round(8).tolist(),
            "kelvin": None if self.kelvin is None else round(self.kelvin),
            "tint": None if self.tint is None else round(self.tint, 1) + 0.0,
            "confidence": None if self.confidence is None else round(self.confidence, 3),
        }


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
