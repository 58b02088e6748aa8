"""Turn the options that `predict` and `correct` share into a batch."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

import click

from ..base.errors import FileError
from ..batch.batch import Batch
from ..batch.fixes import Drop, Fixes, no_fixes, saved_fixes, typed_fixes
from ..batch.given import read_reference
from ..batch.inputs import Input, find_inputs
from ..batch.job import Job
from ..batch.plan import Remakes
from ..batch.run import Lights
from ..batch.saved_estimates import SavedEstimates
from ..batch.series import SeriesOptions
from ..batch.settings import Settings
from ..batch.survey import ChartSurvey, SeriesSurvey
from ..batch.taste import Taste
from ..color.camera import GivenMatrices
from ..estimator.model import Finding
from ..estimator.regions import Box
from ..files.models.model_file import load_model, model_path
from ..files.photo import WORKING_SIDE, ReadOptions
from ..files.rendering import RenderOptions
from ..files.tables.path_list import read_path_list
from ..files.tables.saved_records import SavedEstimate
from ..outputs.fingerprint import source_fingerprint
from . import options
from .messages import say

_MOST_AREA_ZOOM = 4


@dataclass(frozen=True)
class BatchOptions:
    """The shared options' values."""

    paths: tuple[Path, ...]
    recursive: bool
    files_from: BinaryIO | None
    black_level: float | None
    white_level: float | None
    encoding: str | None
    tone_curve: str
    matrix: GivenMatrices | None
    model: Path | None
    neutralize: bool
    area: Box | None
    min_confidence: float
    strength: float
    warmth: float
    series: str | None
    gap: float
    window: int
    reference: Path | None
    card: Box | None
    chart: bool
    estimates: Path | None
    illuminant: Finding | SavedEstimate | None
    output_format: str
    report: Path | None
    jobs: int | None
    quiet: bool
    fixes: Path | None = None
    drop_fixes: bool = False

    def __post_init__(self) -> None:
        if not self.paths and not self.files_from:
            raise click.UsageError("Give a PATH, or --files-from.")
        options.exclusive("series", "reference", "estimates", "illuminant")
        for given in ("card", "estimates", "illuminant"):
            options.exclusive("area", given)
            options.exclusive("neutralize", given)
        for other in ("series", "estimates", "illuminant"):
            options.exclusive("card", "chart", other)
        options.needs({"window": "series"} | ({} if self.chart else {"gap": "series"}))
        options.check_levels(self.black_level, self.white_level)

    @property
    def other_inputs(self) -> list[Path]:
        return [path for path in (self.model, self.reference, self.estimates) if path]

    @cached_property
    def all_paths(self) -> list[Path]:
        return [*self.paths, *(read_path_list(self.files_from) if self.files_from else ())]

    @cached_property
    def fix_table(self) -> SavedEstimates | None:
        return SavedEstimates(self.fixes) if self.fixes else None

    def inputs(self, output: Path | None = None) -> list[Input]:
        found = find_inputs(self.all_paths, self.recursive, output)
        if found.own_outputs and not self.quiet:
            say(f"passed over {found.own_outputs} of ccc's own outputs; name one to use it")
        # These are in one kind of file's own units, and would ruin a JPEG that lies among them.
        names = ["black_level", "white_level", "encoding", "matrix"]
        names += ["illuminant"] * isinstance(self.illuminant, Finding)
        if not (given := next(filter(options.is_given, names), None)):
            return found.inputs
        reason = f"--{given.replace('_', '-')} is taken to be for the other pictures; name this one"
        return [replace(each, skip=reason) if each.is_stray else each for each in found.inputs]

    def settings(
        self,
        render: RenderOptions | None = None,
        editor: str | None = None,
        overwrite: bool = False,
    ) -> Settings:
        model = load_model(self.model)
        read = ReadOptions(
            black_level=self.black_level,
            white_level=self.white_level,
            encoding=self.encoding,
            tone_curve=self.tone_curve,
            matrices=self.matrix,
        )
        # A small area still needs as many pixels as the model reads.
        zoom = min(0.5 / self.area.shorter_side, _MOST_AREA_ZOOM) if self.area else 1
        return Settings(
            model=model,
            model_fingerprint=source_fingerprint(model_path(self.model)),
            read=read.for_size(max(model.size, round(zoom * WORKING_SIDE))),
            taste=Taste(self.min_confidence, self.strength, self.warmth),
            area=self.area,
            card=None if self.reference else self.card,
            neutralize=self.neutralize,
            render=render,
            editor=editor,
            overwrite=overwrite,
        )

    def batch(
        self,
        planner: Callable[[Remakes], list[Job]],
        settings: Settings,
        dry_run: bool = False,
    ) -> Batch:
        lights = self._given_lights(settings, dry_run)
        if self.series:
            lights = replace(
                lights,
                survey=SeriesSurvey(
                    SeriesOptions(self.series, self.gap, self.window, not self.neutralize)
                ),
            )
        if self.chart and not self.reference:
            lights = replace(lights, survey=ChartSurvey(self.gap))
        if self.fix_table:
            first = saved_fixes(self.fix_table, is_final=True)
            lights = replace(lights, fixes=_either(first, lights.fixes))
        if self.drop_fixes:
            lights = replace(lights, fixes=_either(lights.fixes, lambda _: Drop()))
        return Batch(planner, settings, lights, self.jobs)

    def _given_lights(self, settings: Settings, dry_run: bool) -> Lights:
        if self.estimates:
            saved = SavedEstimates(self.estimates)
            return Lights(saved_fixes(saved, is_final=False), saved.find_unless_new)
        if (light := self.illuminant) is not None:
            return Lights(typed_fixes(light, self._named), lambda _: light)
        if self.reference and not os.path.isfile(self.reference):
            raise FileError(self.reference, "no such file")
        if self.reference and not dry_run:
            reference = read_reference(self.reference, self.card, self.chart, settings)
            return Lights(given=lambda _: reference)
        is_shared = self.series or self.chart or self.reference or settings.mixed_light
        return Lights(
            typed_fixes(None, self._named) if self.neutralize and not is_shared else no_fixes
        )

    @property
    def _named(self) -> set[Path]:
        """The pictures that a command can fix. `predict` has no output to keep a fix in."""
        is_correcting = click.get_current_context().command.name == "correct"
        return set(self.all_paths) if is_correcting else set()


def _either(first: Fixes, second: Fixes) -> Fixes:
    return lambda path: first(path) or second(path)
