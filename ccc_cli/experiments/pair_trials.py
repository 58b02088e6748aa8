"""Correct wrongly balanced pictures, and measure how far they are from their right renderings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ..base.arrays import Array, Mask
from ..base.errors import CccError, FileError, cause_of
from ..base.sampling import Shape, brightest, fit_within, sample_grid
from ..batch.run import Progress
from ..batch.taste import daylight
from ..color.chroma import angular_error, unit
from ..color.difference import ciede2000, linear_srgb_to_lab
from ..color.icc import profile_to_space
from ..color.spaces import LINEAR_SRGB, SRGB
from ..estimator.model import Finding, Model
from ..files.photo import ReadOptions, Source
from ..files.pictures import open_picture
from ..files.rendering import RenderOptions, linear_space
from ..files.tables.pairs import Pair
from .crew import good_results
from .scoreboard import Scores

MEASURES = ("ciede2000", "angle")
_COMPARED_SIDE = 256  # some 40,000 pixels, which is plenty for a mean
_BLANK = 3.5 / 255  # a blanked chart is black, give or take JPEG's ringing


@dataclass(frozen=True, eq=False)
class PairTrial:
    pair: Pair
    camera: str | None
    estimate: Finding
    errors: dict[str, dict[str, float]]  # by measure, then by method


@dataclass(frozen=True, eq=False)
class _Shown:
    """Evenly spread pixels of a rendering."""

    linear: Array  # (height, width, 3), in linear sRGB
    full_shape: Shape

    @cached_property
    def encoded(self) -> Array:
        return SRGB.encode(self.linear.clip(0, 1))

    @property
    def is_lit(self) -> Mask:
        return brightest(self.encoded) > _BLANK


def try_pairs(
    model: Model,
    pairs: Sequence[Pair],
    options: ReadOptions,
    workers: int,
    progress: Progress,
    complain: Callable[[FileError], None],
) -> list[PairTrial]:
    places = [(pair.where, pair.wrong) for pair in pairs]
    trial = partial(_try_pair, model, options)
    trials = good_results(trial, pairs, places, workers, progress, complain)
    if not trials:
        raise CccError("there are no usable pairs")
    return trials


def pair_scores(trials: Sequence[PairTrial], per_camera: bool) -> dict[str, Scores]:
    return {
        measure: Scores(
            [trial.camera for trial in trials],
            {
                method: np.array([trial.errors[measure][method] for trial in trials])
                for method in trials[0].errors[measure]
            },
            per_camera,
        )
        for measure in MEASURES
    }


def pair_pictures(trial: PairTrial, options: ReadOptions, side: int) -> Iterator[Array]:
    """The wrong, corrected and right picture, as 8-bit sRGB with this longer side."""
    pair = trial.pair
    for path, light in (
        (pair.wrong, None),
        (pair.wrong, trial.estimate.illuminant),
        (pair.right, None),
    ):
        encoded = _show(open_picture(path, options), light, 2 * side).encoded
        shape = fit_within(encoded.shape[:2], side)
        yield np.rint(255 * sample_grid(encoded, shape, 2).mean(axis=0)).astype(np.uint8)


def _try_pair(model: Model, options: ReadOptions, pair: Pair) -> PairTrial:
    source = open_picture(pair.wrong, options)
    photo = source.photo
    estimate = model.estimate(photo.masked, photo.origin.sensor)
    gray_world = unit(photo.masked.mean(axis=(0, 1), dtype=np.float64))
    shown = {"ccc": _show(source, estimate.illuminant)}
    for method, light in (("uncorrected", None), ("gray-world", gray_world)):
        source = open_picture(pair.wrong, options)  # each renders only once
        shown[method] = _show(source, light)
    del source
    right = _show_right(pair.right, options, shown["uncorrected"].full_shape)
    counted = right.is_lit & shown["uncorrected"].is_lit
    if not counted.any():
        raise CccError("there is nothing to compare: every pixel is black in one of the pictures")
    right_lab, right_codes = linear_srgb_to_lab(right.linear[counted]), right.encoded[counted]
    errors: dict[str, dict[str, float]] = {measure: {} for measure in MEASURES}
    for method, picture in shown.items():
        lab = linear_srgb_to_lab(picture.linear[counted])
        errors["ciede2000"][method] = float(ciede2000(lab, right_lab).mean())
        # The offset makes a pixel that was taken to black a gray, which has an angle.
        angles = angular_error(picture.encoded[counted] + 1e-9, right_codes)
        errors["angle"][method] = float(angles.mean())
    return PairTrial(pair, pair.camera or photo.origin.metadata.camera, estimate, errors)


def _show_right(path: Path, options: ReadOptions, shape: Shape) -> _Shown:
    try:
        right = _show(open_picture(path, options), None)
    except CccError as error:
        raise CccError(f"its right picture, {path.name}: {cause_of(error)}") from error
    if right.full_shape != shape:
        sizes = [f"{width}×{height}" for height, width in (shape, right.full_shape)]
        raise CccError(f"it has {sizes[0]} pixels, and {path.name} has {sizes[1]}")
    return right


def _show(source: Source, light: Array | None, side: int = _COMPARED_SIDE) -> _Shown:
    """What `correct` writes for this light. Without one, the picture keeps its balance."""
    origin = source.photo.origin
    if light is None:
        light = origin.as_shot_light
    rendering = source.render(daylight(origin) if light is None else light, 1.0, RenderOptions())
    pixels = rendering.pixels
    shape = (pixels.shape[0], pixels.shape[1])
    stored = sample_grid(pixels, fit_within(shape, side), 1)[0, ..., :3].astype(np.float32)
    if pixels.dtype.kind != "f":
        stored /= np.iinfo(pixels.dtype).max
    space = profile_to_space(rendering.profile) if rendering.profile else LINEAR_SRGB
    to_srgb = np.linalg.solve(SRGB.to_d50, linear_space(space).to_d50)
    return _Shown(space.decode(np.nan_to_num(stored).clip(0, 1)) @ to_srgb.T, shape)
