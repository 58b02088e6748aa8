"""Run `predict` or `correct`, print its records, and write its page."""

import contextlib
from dataclasses import replace

from ..batch.batch import Batch
from ..batch.job import Job
from ..batch.plan import check_folders
from ..batch.record import Record
from ..batch.run import planned_records
from ..estimator.model import Finding
from ..outputs.safe_write import check_writable
from ..outputs.single import refuse_to_replace
from .batch_setup import BatchOptions
from .messages import no_progress, progress, say
from .print_records import RecordPrinter
from .replacing import spare_page


def show_plan(given: BatchOptions, batch: Batch) -> int:
    jobs = _checked_plan(given, batch)
    printer = RecordPrinter(given.output_format, True, jobs, given.quiet)
    for record in planned_records(jobs, batch.settings, batch.lights):
        printer.print(record)
    printer.end_records()
    return printer.finish("dry run: no picture was read, and nothing was written", is_plan=True)


def run_and_print(
    given: BatchOptions, batch: Batch, results: str | None = None, keeps_records: bool = False
) -> tuple[int, list[Record]]:
    """`results` says where the outputs go, if there are any. Returns the exit status, and the
    records if they are kept."""
    jobs = _checked_plan(given, batch)
    printer = RecordPrinter(given.output_format, results is not None, jobs, given.quiet)
    if given.report:
        from ..previews.preview import preview_side

        settings = replace(batch.settings, preview_side=preview_side(len(jobs)))
        batch = replace(batch, settings=settings)
    kept, cameras = [], set()
    try:
        with contextlib.closing(
            batch.run(jobs, no_progress if given.quiet else progress)
        ) as records:
            for record in records:
                printer.print(record)
                cameras.add(record.camera if record.status == "ok" else None)
                if given.report or keeps_records:
                    kept.append(record)
    except KeyboardInterrupt:
        printer.say_notes()  # a rerun skips these pictures, and would not say them
        raise
    printer.end_records()
    if isinstance(given.illuminant, Finding) and len(cameras - {None}) > 1:
        printer.remark(
            "warning: one r,g,b was used for several cameras, whose RGB differs; give RAWs a kelvin"
        )
    if given.report:
        from .review_report import write_report

        spare_page(given.report, printer.remark)
        write_report(given.report, kept, given.all_paths, batch)
        results = ", and ".join(filter(None, [results, f"the page is {given.report}"]))
    return printer.finish(results), kept


def _checked_plan(given: BatchOptions, batch: Batch) -> list[Job]:
    """What is bound to fail does so once, before the batch."""
    jobs = batch.plan()
    if given.report:
        refuse_to_replace(given.report, [*(job.path for job in jobs), *given.other_inputs])
        check_writable(given.report)
    check_folders(jobs)
    if given.fix_table and (rows := given.fix_table.unmatched_fixes(job.path for job in jobs)):
        more = f" (nor for {len(rows) - 1} more)" * (len(rows) > 1)
        say(f"warning: {rows[0]}: this run has no picture for this fix{more}")
    return jobs
