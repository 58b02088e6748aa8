"""Run `predict` or `correct` from the options that they share."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

import click

from ..base.errors import FileError
from ..batch.batch import Batch
from ..batch.fixes import Drop, Fixes, saved_fixes, typed_fixes
from ..batch.given import read_reference
from ..batch.inputs import Input, find_inputs
from ..batch.job import Job
from ..batch.plan import Remakes, check_folders
from ..batch.record import Record
from ..batch.run import Lights, planned_records
from ..batch.saved_estimates import SavedEstimates
from ..batch.series import SeriesOptions
from ..batch.settings import Settings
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
from ..outputs.safe_write import check_writable
from ..outputs.single import refuse_to_replace
from . import options
from .messages import progress, say
from .print_records import RecordPrinter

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
    estimates: Path | None
    illuminant: Finding | SavedEstimate | None
    output_format: str
    report: Path | None
    jobs: int | None

    def __post_init__(self) -> None:
        if not self.paths and not self.files_from:
            raise click.UsageError("Give a PATH, or --files-from.")
        options.exclusive("series", "reference", "estimates", "illuminant")
        for given in ("card", "estimates", "illuminant"):
            options.exclusive("area", given)
            options.exclusive("neutralize", given)
        options.needs({"card": "reference", "gap": "series", "window": "series"})
        options.check_levels(self.black_level, self.white_level)

    @property
    def other_inputs(self) -> list[Path]:
        return [path for path in (self.model, self.reference, self.estimates) if path]

    @cached_property
    def _all_paths(self) -> list[Path]:
        return [*self.paths, *(read_path_list(self.files_from) if self.files_from else ())]

    def inputs(self, output: Path | None = None) -> list[Input]:
        found = find_inputs(self._all_paths, self.recursive, output)
        if found.own_outputs:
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
            neutralize=self.neutralize,
            render=render,
            editor=editor,
            overwrite=overwrite,
        )

    def batch(
        self,
        planner: Callable[[Remakes], list[Job]],
        settings: Settings,
        fixes: Path | None = None,
        drop_fixes: bool = False,
        dry_run: bool = False,
    ) -> Batch:
        lights = self._given_lights(settings, dry_run)
        if self.series:
            lights = replace(lights, series=SeriesOptions(self.series, self.gap, self.window))
        if fixes:
            first = saved_fixes(SavedEstimates(fixes), is_final=True)
            lights = replace(lights, fixes=_either(first, lights.fixes))
        if drop_fixes:
            lights = replace(lights, fixes=_either(lights.fixes, lambda _: Drop()))
        return Batch(planner, settings, lights, self.jobs)

    def _given_lights(self, settings: Settings, dry_run: bool) -> Lights:
        if self.estimates:
            saved = SavedEstimates(self.estimates)
            return Lights(saved_fixes(saved, is_final=False), saved.find_unless_new)
        if (light := self.illuminant) is not None:
            return Lights(typed_fixes(light, set(self._all_paths)), lambda _: light)
        if self.reference and not os.path.isfile(self.reference):
            raise FileError(self.reference, "no such file")
        if self.reference and not dry_run:
            reference = read_reference(self.reference, self.card, settings)
            return Lights(given=lambda _: reference)
        return Lights()

    def run(
        self, batch: Batch, with_output: bool, dry_run: bool = False, keeps_records: bool = False
    ) -> tuple[int, list[Record]]:
        """Do the jobs and print their records. Returns the exit status, and the records if kept."""
        jobs = batch.plan()
        self._check(jobs)
        printer = RecordPrinter(self.output_format, with_output, jobs)
        if dry_run:
            for record in planned_records(jobs, batch.settings, batch.lights):
                printer.print(record)
            say("dry run: no picture was read, and nothing was written")
            return printer.finish(), []
        if self.report:
            from ..previews.preview import preview_side

            settings = replace(batch.settings, preview_side=preview_side(len(jobs)))
            batch = replace(batch, settings=settings)
        kept = []
        cameras = set()
        with contextlib.closing(batch.run(jobs, progress)) as records:
            for record in records:
                printer.print(record)
                cameras.add(record.camera if record.status == "ok" else None)
                if self.report or keeps_records:
                    kept.append(record)
        status = printer.finish()
        if isinstance(self.illuminant, Finding) and len(cameras - {None}) > 1:
            say("warning: one r,g,b was used for several cameras, whose RGB differs; give kelvin")
        if self.report:
            from .review_report import write_report

            write_report(self.report, kept, self._all_paths, batch)
        return status, kept

    def _check(self, jobs: list[Job]) -> None:
        """What is bound to fail does so once, before the batch."""
        if self.report:
            refuse_to_replace(self.report, [*(job.path for job in jobs), *self.other_inputs])
            check_writable(self.report)
        check_folders(jobs)


def _either(first: Fixes, second: Fixes) -> Fixes:
    return lambda path: first(path) or second(path)
