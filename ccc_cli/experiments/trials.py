"""Train, test and cross-validate, with independent fits side by side."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..base.errors import CccError, FileError
from ..color.reference import camera_key
from ..estimator.example import Example
from ..estimator.model import Finding, Model
from ..estimator.sensor import UNKNOWN_CAMERA
from ..files.tables.text import natural_key
from ..training import recipes as training
from .crew import Crew
from .datasets import LabeledPhoto
from .evaluation import Evaluation, Trial
from .folds import FOLDS, neighbor_folds

Trainer = Callable[[Sequence[Example]], Model]


def _estimates(model: Model, examples: Sequence[Example]) -> list[Finding]:
    return [model.estimate(example.picture(), example.sensor) for example in examples]


def _trial(shot: LabeledPhoto, estimate: Finding, fold: str | None) -> Trial:
    example, estimates = shot.example, {"ccc": estimate.illuminant, **shot.baselines}
    return Trial(
        str(shot.label.path),
        example.sensor.camera,
        fold,
        example.illuminant,
        estimates,
        estimate.confidence,
    )


def try_model(model: Model, shots: Sequence[LabeledPhoto]) -> list[Trial]:
    estimates = _estimates(model, [shot.example for shot in shots])
    return [_trial(shot, estimate, None) for shot, estimate in zip(shots, estimates, strict=True)]


def _train_and_test(
    trainer: Trainer, seen: Sequence[Example], unseen: Sequence[Example]
) -> list[Finding]:
    return _estimates(trainer(seen), unseen)


def cross_validate(
    trainer: Trainer, shots: Sequence[LabeledPhoto], seed: int, per_camera: bool, crew: Crew
) -> list[Trial]:
    """Test each shot with a model that was trained on the other folds."""
    folds = _assign_folds(shots, seed)
    groups = defaultdict(list)
    for index, shot in enumerate(shots):
        groups[camera_key(shot.example.sensor.camera) if per_camera else ""].append(index)
    calls, tested = [], []
    for members in groups.values():
        names = sorted({folds[index] for index in members})
        if len(names) < 2:
            camera = shots[members[0]].example.sensor.camera or UNKNOWN_CAMERA
            whose = f" of {camera}" if per_camera else ""
            raise CccError(f"cross-validation needs pictures{whose} in at least two folds")
        for name in names:
            seen = [shots[index].example for index in members if folds[index] != name]
            unseen = [index for index in members if folds[index] == name]
            calls.append(
                partial(_train_and_test, trainer, seen, [shots[i].example for i in unseen])
            )
            tested += unseen
    estimates = [estimate for part in crew.run(calls, "cross-validation") for estimate in part]
    by_index = dict(zip(tested, estimates, strict=True))
    return [_trial(shot, by_index[index], folds[index]) for index, shot in enumerate(shots)]


def _assign_folds(shots: Sequence[LabeledPhoto], seed: int) -> list[str]:
    """The labels' own folds or, for a dataset without any, seeded ones for each camera."""
    folds = [shot.label.fold or "" for shot in shots]
    with_folds = {shot.example.dataset for shot in shots if shot.label.fold}
    groups = defaultdict(list)
    for index, shot in enumerate(shots):
        if not shot.label.fold:
            if shot.example.dataset in with_folds:
                raise FileError(shot.label.where, "it has no fold, and other rows have one")
            groups[shot.example.dataset, camera_key(shot.example.sensor.camera)].append(index)
    # Cameras with too few pictures to fill the folds are dealt out together.
    leftovers = [index for members in groups.values() if len(members) < FOLDS for index in members]
    large = [members for members in groups.values() if len(members) >= FOLDS]
    for members in filter(None, [*large, leftovers]):
        members.sort(key=lambda index: natural_key(str(shots[index].label.path)))
        lights = np.array([shots[index].example.illuminant for index in members])
        for index, fold in zip(members, neighbor_folds(lights, seed), strict=True):
            folds[index] = str(fold + 1)
    return folds


@dataclass(frozen=True)
class Adaptation:
    model: Model
    before: float  # mean error in degrees
    after: float  # cross-validated

    @property
    def helps(self) -> bool:
        return self.after < self.before


def adapt_if_better(
    base: Model, shots: Sequence[LabeledPhoto], seed: int, crew: Crew
) -> Adaptation:
    """Adapt a model, or keep it as it is if cross-validation shows no gain."""
    if len(shots) < FOLDS:
        raise CccError(
            f"adapting takes at least {FOLDS} labeled pictures, so that it can be checked"
        )
    unfolded = [replace(shot, label=replace(shot.label, fold=None)) for shot in shots]
    held_out = cross_validate(partial(training.adapt, base, seed=seed), unfolded, seed, False, crew)
    before, after = (
        float(Evaluation(trials).errors("ccc").mean())
        for trials in (try_model(base, shots), held_out)
    )
    outcome = Adaptation(base, before, after)
    if not outcome.helps:
        return outcome
    examples = [shot.example for shot in shots]
    return replace(outcome, model=training.adapt(base, examples, seed, crew.run))
