"""Read the pictures of labeled sets."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError, FileError
from ..base.sampling import reduce_picture
from ..batch.given import NO_CHART, NO_GRAYS, resolve
from ..batch.run import Progress
from ..estimator.example import Example
from ..estimator.model import check_usable
from ..estimator.provenance import fingerprint
from ..estimator.regions import polygons_cover
from ..estimator.views import reading_shape
from ..files.kinds import RAW_SUFFIXES
from ..files.photo import ReadOptions, SmallPhoto, Source
from ..files.pictures import open_picture
from ..files.tables.labels import Label, read_labels
from ..outputs.fingerprint import file_id
from .crew import good_results
from .shadows import Shadows, leftover_black, measure_shadows

# Larger pictures are read again when needed, so that a full-size set need not fit in memory.
_MOST_KEPT_BYTES = 2**20
_LEAST_SCENE = 0.05  # of the pixels
_CARD_MARGIN = 1.5  # pixels


@dataclass(frozen=True)
class Reading:
    """How a model wants its pictures."""

    options: ReadOptions
    size: int
    squashed: bool
    with_baselines: bool = False


@dataclass(frozen=True, eq=False)
class LabeledPhoto:
    label: Label
    example: Example
    baselines: dict[str, Array]
    shadows: Shadows | None = None  # if nothing says where its black is
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Unlabeled:
    """A picture of a plain folder that has no light to give. That is no fault."""

    path: Path
    reason: str


@dataclass(frozen=True)
class Labels:
    rows: list[tuple[str, Label]]  # each with its dataset's name
    files: list[Path]  # everything that is read
    notes: list[str]


def collect_labels(
    datasets: Sequence[Path], source: str, complain: Callable[[FileError], None]
) -> Labels:
    rows, files, notes = [], [], []
    firsts: dict[object, Label] = {}
    for dataset in datasets:
        try:
            found = read_labels(dataset, source)
        except FileError as error:
            complain(error)
            files.append(dataset)
            continue
        for problem in found.problems:
            complain(problem)
        for label in found.labels:
            # A picture that is there twice could be trained on and tested on.
            first = firsts.setdefault(file_id(label.path), label)
            if first is label:
                rows.append((found.name, label))
            else:
                complain(FileError(label.where, f"{label.path.name} has a label at {first.where}"))
        files += found.files + [label.path for label in found.labels]
        notes += found.notes
    return Labels(rows, files, notes)


def load_shots(
    labels: Labels,
    reading: Reading,
    workers: int,
    progress: Progress,
    complain: Callable[[FileError], None],
    mention: Callable[[str], None] = lambda _: None,
) -> list[LabeledPhoto]:
    places = [(label.where, label.path) for _, label in labels.rows]
    shots = []
    for each in good_results(
        partial(_load, reading), labels.rows, places, workers, progress, complain
    ):
        if isinstance(each, Unlabeled):
            mention(f"{each.path}: left out, since {each.reason}")
        else:
            shots.append(each)
    if not shots:
        raise CccError("there are no usable labeled pictures")
    return shots


def black_level_warnings(shots: Sequence[LabeledPhoto]) -> Iterator[str]:
    groups: dict[tuple[str, str | None], list[tuple[Shadows, Array]]] = defaultdict(list)
    for shot in shots:
        if shot.shadows:
            key = shot.example.dataset, shot.example.sensor.camera
            groups[key].append((shot.shadows, shot.example.illuminant))
    for (dataset, camera), members in groups.items():
        shadows, lights = zip(*members, strict=True)
        if level := leftover_black(shadows, np.array(lights)):
            yield (
                f"{dataset}{f', {camera}' if camera else ''}: the pictures' shadows end in gray at "
                f"about {level:.0f} (in 16-bit counts), like a black level left in the data; "
                "give it with --black-level or a black_level column"
            )


def open_labeled(label: Label, options: ReadOptions) -> SmallPhoto:
    return _open(label, options).photo


def _open(label: Label, options: ReadOptions) -> Source:
    """Open a picture with its label's levels, unless the command line overrides them."""
    black = label.black_level if options.black_level is None else options.black_level
    white = options.white_level or label.white_level
    return open_picture(label.path, replace(options, black_level=black, white_level=white))


def _with_chart(label: Label, source: Source) -> Label | Unlabeled:
    """The label that the picture's chart gives: its light, and its place to mask out."""
    from ..files.chart_reading import read_chart

    chart = read_chart(source)
    if chart is None or chart.light is None:
        return Unlabeled(label.path, NO_GRAYS if chart else NO_CHART)
    return replace(label, illuminant=chart.light, mask=(*label.mask, chart.outline))


def without_answer(photo: SmallPhoto, label: Label) -> SmallPhoto:
    """The picture without its chart or card, which would give the answer away."""
    hidden = polygons_cover(photo.valid.shape, photo.full_shape, label.mask)
    if label.card:
        hidden |= label.card.covers(photo.valid.shape, _CARD_MARGIN)
    return replace(photo, valid=photo.valid & ~hidden)


def _reduced(scene: Array, reading: Reading) -> Array:
    return reduce_picture(scene, reading_shape(scene.shape[:2], reading.size, reading.squashed))


def _read_again(label: Label, reading: Reading) -> Array:
    return _reduced(without_answer(open_labeled(label, reading.options), label).masked, reading)


def _true_light(photo: SmallPhoto, label: Label) -> Array:
    if label.illuminant is not None:
        return label.illuminant
    if label.saved:
        return resolve(label.saved, photo.origin).illuminant
    if label.card and not label.from_as_shot:
        return photo.light_on(label.card)
    if photo.origin.as_shot is None:
        raise CccError("it has no as-shot balance")
    return photo.origin.as_shot


def _load(reading: Reading, row: tuple[str, Label]) -> LabeledPhoto | Unlabeled:
    dataset, given = row
    source = _open(given, reading.options)
    label, photo = _with_chart(given, source) if given.from_chart else given, source.photo
    if isinstance(label, Unlabeled):
        return label
    scene = without_answer(photo, label).masked
    picture = _reduced(scene, reading)
    if label.from_chart and np.mean(picture[..., 1] > 0) < _LEAST_SCENE:
        return Unlabeled(label.path, "its chart fills it, and the model learns from the rest")
    check_usable(picture[..., 1])
    sensor = photo.origin.sensor
    sensor = replace(
        sensor,
        camera=label.camera or sensor.camera,
        matrix=label.matrix if sensor.matrix is None else sensor.matrix,
        developed=sensor.developed and label.matrix is None,
        processing=sensor.processing if label.matrix is None else None,
    )
    baselines = {}
    if reading.with_baselines:
        from .baselines import baseline_estimates

        baselines = baseline_estimates(scene)
        if photo.origin.as_shot is not None:
            baselines["as-shot"] = photo.origin.as_shot
    with open(label.path, "rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").digest()
    is_small = picture.nbytes <= _MOST_KEPT_BYTES
    example = Example(
        picture=partial(np.asarray, picture) if is_small else partial(_read_again, label, reading),
        illuminant=_true_light(photo, label),
        sensor=sensor,
        name=label.path.stem,
        dataset=dataset,
        fingerprint=fingerprint(digest),
    )
    shadows = _shadows(picture, photo, label, reading.options)
    # Says so if a user changed one of a record's forms of the light, and left the others.
    notes = resolve(replace(label.saved, camera=None), photo.origin).notes if label.saved else ()
    return LabeledPhoto(label, example, baselines, shadows, notes)


def _shadows(
    picture: Array, photo: SmallPhoto, label: Label, options: ReadOptions
) -> Shadows | None:
    """In the counts of a 16-bit file, for linear pictures whose black level nothing gives."""
    is_given = label.black_level is not None or options.black_level is not None
    if is_given or photo.origin.developed or label.path.suffix.lower() in RAW_SUFFIXES:
        return None
    return measure_shadows(picture * (options.white_level or label.white_level or 65535))
