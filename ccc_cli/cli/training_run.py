"""Run `train`, from scratch or from a model, and lose no earlier model."""

import io
import os
from pathlib import Path

from ..base.errors import FileError
from ..estimator.model import Model
from ..experiments.teaching import teach
from ..files.models.model_file import load_model, model_path, write_model
from ..outputs.fingerprint import file_id
from ..outputs.models import save_model
from ..outputs.single import refuse_to_replace
from ..review.command import shell_line
from ..training.recipes import Recipe, train
from .labeled_run import LabeledRun, warn_of_overlap
from .messages import say
from .replacing import spare


def train_model(run: LabeledRun, plan: Recipe, output: Path) -> None:
    shots = run.load(plan.reads, [output], None)
    say(f"training {plan.name} on {len(shots)} pictures")
    _save(train([shot.example for shot in shots], plan, run.crew.run), output)


def teach_model(run: LabeledRun, plan: Recipe, base: Path, output: Path) -> None:
    path = model_path(base)
    if os.path.abspath(path) == os.path.abspath(output) and not os.path.lexists(output):
        say(f"there is no {output} yet, so it starts from the bundled model")
        path = model_path(None)
    start = load_model(path)
    if start.provenance.recipe != "tuned":
        raise FileError(path, "only a model of the tuned recipe can be adapted")
    refuse_to_replace(output, [model_path(None)])
    shots = run.load(plan.reads, [output], None)
    is_review = any(shot.label.saved and shot.label.saved.review for shot in shots)
    if not (is_review or _is_taught(start) or _holds(model_path(None), start)):
        refuse_to_replace(output, [path])  # a training run's result is an input like any other
    warn_of_overlap(start, shots)
    model = teach(start, shots, run.options, plan.seed, run.crew, say)
    if model is start and file_id(output) != file_id(path) and _holds_teaching(output):
        say(f"left {output} as it is, with its earlier teaching; {_how_to_use(output)}")
    else:
        _save(model, output, "wrote" if model is not start else "copied the unchanged model to")


def _save(model: Model, output: Path, done: str = "wrote") -> None:
    if _holds(output, model):
        say(f"{output} stays as it is; {_how_to_use(output)}")
        return
    save_model(model, output, before_replacing=spare)
    say(f"{done} {output}; {_how_to_use(output)}")


def _how_to_use(path: Path) -> str:
    return f"to use it: {shell_line(['correct', 'PHOTOS', '-o', 'out', '--model', str(path)])}"


def _holds(path: Path, model: Model) -> bool:
    if not path.is_file():
        return False
    write_model(model, stream := io.BytesIO())
    return path.read_bytes() == stream.getvalue()


def _is_taught(model: Model) -> bool:
    return model.provenance.adapted or bool(model.lessons)


def _holds_teaching(path: Path) -> bool:
    try:
        return _is_taught(load_model(path))
    except FileError:
        return False
