"""Teach a model: its filters from sensors' pictures, and a taste from finished ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..batch.estimating import estimate_photo
from ..color.camera import SRGB_COLOR
from ..color.chroma import GREENER, rgb_to_uv
from ..color.processing import FLAT_SRGB
from ..color.reference import camera_key
from ..estimator.lessons import FEWEST_LESSONS, Lessons
from ..estimator.model import Model
from ..estimator.provenance import fingerprint
from ..files.photo import ReadOptions
from ..outputs.fingerprint import Identity
from .crew import Crew
from .datasets import LabeledPhoto, open_labeled, without_answer
from .folds import FOLDS
from .trials import adapt_if_better

_NOTABLE_MIRED, _NOTABLE_TINT = 2, 0.01


def teach(
    base: Model,
    shots: Sequence[LabeledPhoto],
    options: ReadOptions,
    seed: int,
    crew: Crew,
    tell: Callable[[str], None],
) -> Model:
    """`base` itself if there is nothing to learn."""
    finished = [shot for shot in shots if shot.example.sensor.processing]
    linear = [shot for shot in shots if not shot.example.sensor.processing]
    model = base
    if len(linear) >= FOLDS or not finished:
        model = _adapted(base, linear, seed, crew, tell)
    elif linear:
        tell(f"learning from RAWs takes at least {FOLDS} of them, so {len(linear)} went unused")
    # A row that nobody reviewed holds the model's own light, which is no one's taste.
    finished = [
        each for each in finished if not (each.label.saved and each.label.saved.is_untouched)
    ]
    if finished:
        untaught = replace(model, lessons=Lessons())
        calls = [partial(_lesson, untaught, options, shot) for shot in finished]
        prints, shifts = zip(*crew.run(calls, "comparing"), strict=True)
        lessons = model.lessons.joined(Lessons(np.array(prints, np.uint64), np.array(shifts)))
        model = replace(model, lessons=lessons)
        tell(_describe_taste(lessons))
    elif len(linear) < len(shots):
        tell("none of the finished pictures was reviewed, so they teach nothing")
    return model


def _adapted(
    base: Model, shots: Sequence[LabeledPhoto], seed: int, crew: Crew, tell: Callable[[str], None]
) -> Model:
    outcome = adapt_if_better(base, shots, seed, crew)
    verdict = "adapted" if outcome.helps else "no gain, so the model is kept as it was"
    tell(
        f"mean error {outcome.before:.2f}° before adapting and {outcome.after:.2f}° after, "
        f"by cross-validation: {verdict}"
    )
    model, before = outcome.model, base.provenance
    if before.adapted and camera_key(before.made_for) != camera_key(model.provenance.made_for):
        return replace(model, provenance=replace(model.provenance, made_for=None))  # for both now
    return model


def _lesson(model: Model, options: ReadOptions, shot: LabeledPhoto) -> tuple[int, Array]:
    """Against the light that `correct` would give it, since that is what the user changed."""
    photo = without_answer(open_labeled(shot.label, options), shot.label)
    lights = np.array([shot.example.illuminant, estimate_photo(model, photo).illuminant])
    processing = photo.origin.processing
    wanted, found = rgb_to_uv(processing.sensor_light(lights) if processing else lights)
    return fingerprint(Identity(shot.label.path).picture.encode()), wanted - found


def _describe_taste(lessons: Lessons) -> str:
    source = f"{len(lessons)} finished picture{'s' * (len(lessons) != 1)} so far"
    if (taste := lessons.taste) is None:
        return (
            f"no taste yet from {source}: JPEGs teach only an overall warmth and tint, once "
            f"{FEWEST_LESSONS} or more, and most of them, call for the same small change"
        )
    per_mired = rgb_to_uv(FLAT_SRGB.to_sensor @ SRGB_COLOR.warmed(np.ones(3), 10)) / 10
    mired, tint = np.linalg.solve(np.stack([per_mired, GREENER], axis=1), taste)
    ways = []
    if abs(mired) >= _NOTABLE_MIRED:
        ways.append(f"{abs(mired):.0f} mired {'warmer' if mired > 0 else 'cooler'}")
    if abs(tint) >= _NOTABLE_TINT:
        ways.append("more magenta" if tint > 0 else "greener")
    return f"from {source}: this model makes every JPEG {' and '.join(ways)}"
