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
from ..batch.given import Given, read_reference
from ..batch.inputs import Input, find_inputs
from ..batch.job import Job
from ..batch.plan import check_folders
from ..batch.resources import default_jobs
from ..batch.run import planned_records, run_batch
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
from ..outputs.fingerprint import source_fingerprint
from ..outputs.safe_write import check_writable
from ..outputs.single import refuse_to_replace
from . import options
from .apply_command import apply_command
from .messages import progress, say
from .print_records import RecordPrinter

_MOST_AREA_ZOOM = 4


@dataclass(frozen=True)
class Batch:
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
    illuminant: Given | None
    output_format: str
    report: Path | None
    jobs: int | None

    def __post_init__(self) -> None:
        if not self.paths and not self.files_from:
            raise click.UsageError("Give a PATH, or --files-from.")
        options.exclusive("series", "reference", "estimates", "illuminant")
        for given in ("card", "estimates", "illuminant"):
            options.exclusive("area", given)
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
            render=render,
            editor=editor,
            overwrite=overwrite,
        )

    def run(
        self, jobs: list[Job], settings: Settings, with_output: bool, dry_run: bool = False
    ) -> int:
        """Do the jobs, print their records, and return the exit status."""
        self._check(jobs)
        saved = SavedEstimates(self.estimates).find if self.estimates else None
        printer = RecordPrinter(self.output_format, with_output, jobs)
        if dry_run:
            for record in planned_records(jobs, settings, saved):
                printer.print(record)
            say("dry run: no picture was read, and nothing was written")
            return printer.finish()
        given = saved or self._one_light(settings)
        if self.report:
            from ..previews.preview import preview_side

            settings = replace(settings, preview_side=preview_side(len(jobs)))
        series = SeriesOptions(self.series, self.gap, self.window) if self.series else None
        workers = self.jobs or default_jobs([job.path for job in jobs])
        kept = []
        cameras = set()
        with contextlib.closing(
            run_batch(jobs, settings, workers, progress, series, given)
        ) as records:
            for record in records:
                printer.print(record)
                cameras.add(record.camera if record.status == "ok" else None)
                if self.report:
                    kept.append(record)
        status = printer.finish()
        if isinstance(self.illuminant, Finding) and len(cameras - {None}) > 1:
            say("warning: one r,g,b was used for several cameras, whose RGB differs; give kelvin")
        if self.report:
            from ..review.write import write_review_page

            command = apply_command(self._all_paths)
            write_review_page(self.report, kept, command, is_series=series is not None)
        return status

    def _check(self, jobs: list[Job]) -> None:
        """What is bound to fail does so once, before the batch."""
        if self.report:
            refuse_to_replace(self.report, [*(job.path for job in jobs), *self.other_inputs])
            check_writable(self.report)
        check_folders(jobs)
        if self.reference and not os.path.isfile(self.reference):
            raise FileError(self.reference, "no such file")

    def _one_light(self, settings: Settings) -> Callable[[Path], Given] | None:
        light = self.illuminant
        if self.reference:
            light = read_reference(
                self.reference, self.card, settings.model, settings.read, self.area
            )
        return None if light is None else lambda _: light
