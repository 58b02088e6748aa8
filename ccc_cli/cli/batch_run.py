"""Run `predict` or `correct` from the options that they share."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import click

from ..batch.balance import Given, Taste, read_reference
from ..batch.inputs import Input, find_inputs, parse_path_list
from ..batch.pipeline import Settings, run_batch
from ..batch.plan import Job, refuse_to_replace
from ..batch.resources import default_jobs
from ..batch.series import SeriesOptions
from ..core.model import Estimate
from ..files.model_file import load_model
from ..files.photo import ReadOptions
from ..files.regions import Box
from ..files.rendering import RenderOptions
from ..files.tables.estimates import SavedEstimates
from . import options
from .messages import progress, say
from .print_records import RecordPrinter


@dataclass(frozen=True)
class Batch:
    """The shared options' values."""

    paths: tuple[Path, ...]
    recursive: bool
    files_from: BinaryIO | None
    black_level: float | None
    white_level: float | None
    encoding: str | None
    model: Path | None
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
        options.needs({"card": "reference", "gap": "series", "window": "series"})
        options.check_levels(self.black_level, self.white_level)

    @property
    def other_inputs(self) -> list[Path]:
        return [path for path in (self.model, self.reference, self.estimates) if path]

    def inputs(self, output: Path | None = None) -> list[Input]:

        listed = parse_path_list(self.files_from.read()) if self.files_from else []
        return find_inputs([*self.paths, *listed], self.recursive, output)

    def settings(
        self,
        render: RenderOptions | None = None,
        editor: str | None = None,
        overwrite: bool = False,
    ) -> Settings:

        model = load_model(self.model)
        read = ReadOptions(self.black_level, self.white_level, self.encoding).for_size(model.size)
        taste = Taste(self.min_confidence, self.strength, self.warmth)
        return Settings(model, read, taste, render, editor, overwrite, self.report is not None)

    def run(self, jobs: list[Job], settings: Settings, with_output: bool) -> int:
        """Do the jobs, print their records, and return the exit status."""

        if self.report:
            refuse_to_replace(self.report, [*(job.path for job in jobs), *self.other_inputs])
        given = self._given(settings)
        series = SeriesOptions(self.series, self.gap, self.window) if self.series else None
        workers = self.jobs or default_jobs(job.path for job in jobs)
        printer = RecordPrinter(self.output_format, with_output, [str(job.path) for job in jobs])
        kept = []
        cameras = set()
        with contextlib.closing(
            run_batch(jobs, settings, workers, progress, series, given)
        ) as records:
            for record in records:
                printer.print(record)
                cameras.add(record.camera)
                if self.report:
                    kept.append(record)
        status = printer.finish()
        if isinstance(self.illuminant, Estimate) and len(cameras - {None}) > 1:
            say("warning: one r,g,b was used for several cameras, whose RGB differs; give kelvin")
        if self.report:
            from ..report.contact_sheet import write_contact_sheet

            write_contact_sheet(self.report, kept, is_series=series is not None)
        return status

    def _given(self, settings: Settings) -> Callable[[Path], Given] | None:
        if self.estimates:
            return SavedEstimates(self.estimates).find
        light = self.illuminant
        if self.reference:
            light = read_reference(self.reference, self.card, settings.model, settings.read)
        return None if light is None else lambda _: light
