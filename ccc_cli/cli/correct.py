"""ccc correct"""

from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from ..files.kinds import OUTPUT_SUFFIXES
from . import batch_options as shared
from .options import PATH, Command, Number, exclusive, is_given, section

_output_options = section(
    "Output",
    click.option("-o", "--output", type=PATH, metavar="DIR", help="The folder to write to."),
    click.option(
        "--sidecar",
        type=click.Choice(["rawtherapee", "darktable", "lightroom"], case_sensitive=False),
        metavar="EDITOR",
        help="No pictures: a sidecar for rawtherapee, darktable or lightroom.",
    ),
    click.option("--overwrite", is_flag=True, help="Replace earlier outputs; never an original."),
    click.option("--dry-run", is_flag=True, help="Show the plan and write nothing."),
)
_picture_options = section(
    "Picture",
    click.option(
        "--type",
        "file_type",
        type=click.Choice(list(OUTPUT_SUFFIXES), case_sensitive=False),
        default="tiff",
        metavar="TYPE",
        help="tiff (default), png or jpeg.",
    ),
    click.option(
        "--space",
        type=click.Choice(["srgb", "adobe", "prophoto", "linear", "camera"], case_sensitive=False),
        metavar="S",
        help="For RAWs: srgb (default), adobe, prophoto, linear, camera.",
    ),
    click.option("--exact", is_flag=True, help="Write exactly I / L, as linear float TIFF."),
    click.option(
        "--exposure",
        type=Number(-8, 8),
        default=0.0,
        metavar="STOPS",
        help="Brighten or darken all.",
    ),
    click.option("--auto-bright", is_flag=True, help="Brighten each picture to fill the range."),
    click.option(
        "--demosaic",
        type=click.Choice(["ahd", "ppg"], case_sensitive=False),
        default="ahd",
        help="ahd is the default; ppg is faster.",
    ),
    click.option("--half-size", is_flag=True, help="Halve RAWs; the fastest."),
    click.option("--compress", is_flag=True, help="Compress TIFFs without loss."),
    click.option(
        "--quality", type=click.IntRange(1, 100), default=95, metavar="N", help="Of JPEGs (95)."
    ),
    click.option(
        "--strip-metadata", is_flag=True, help="Leave out camera, date, GPS and the rest."
    ),
)


@click.command(cls=Command, short_help="Write white-balanced pictures, or sidecars for an editor.")
@shared.paths
@_output_options
@_picture_options
@shared.balance_options
@shared.series_options
@shared.input_options
@shared.run_options
def correct(
    output: Path | None, sidecar: str | None, overwrite: bool, dry_run: bool, **values: Any
) -> int:
    """White-balance each RAW, TIFF or PNG in PATH, a file or a folder.

    \b
    Examples:
      ccc correct photos -o out
      ccc correct photos -o out --type jpeg --auto-bright --report sheet.html
      ccc correct photos --sidecar darktable --series runs
      ccc correct photos -o out --reference photos/card.nef --card .4,.4,.6,.6
    """
    from ..batch import plan
    from ..files.rendering import RenderOptions
    from ..sidecars import editor_named
    from .batch_run import Batch

    render = RenderOptions(**{each.name: values.pop(each.name) for each in fields(RenderOptions)})
    batch = Batch(**values)
    for each in fields(RenderOptions):
        exclusive("sidecar", each.name)
    _check_picture_options(render.file_type, render.space, render.exact)
    if output and output.exists() and not output.is_dir():
        raise click.UsageError(f"-o takes a folder, and {output} is a file.")
    if sidecar:
        settings = batch.settings(editor=sidecar, overwrite=overwrite)
        jobs = plan.plan_sidecars(batch.inputs(output), output, editor_named(sidecar), overwrite)
    elif output:
        settings = batch.settings(render=render, overwrite=overwrite)
        suffix = OUTPUT_SUFFIXES[render.file_type]
        jobs = plan.plan_pictures(
            batch.inputs(output), output, suffix, overwrite, batch.other_inputs
        )
    else:
        raise click.UsageError("Give -o DIR, or --sidecar EDITOR.")
    if dry_run:
        from .print_records import print_plan

        return print_plan(jobs, batch.output_format)
    return batch.run(jobs, settings, with_output=True)


def _check_picture_options(file_type: str, space: str | None, exact: bool) -> None:
    exclusive("exact", "auto_bright")
    if exact and (file_type != "tiff" or space not in (None, "camera")):
        raise click.UsageError("--exact writes TIFF, in the file's own RGB.")
    if file_type == "jpeg" and space in ("linear", "camera"):
        raise click.UsageError("A JPEG's 8 bits cannot hold linear light; use --type tiff or png.")
    if is_given("quality") and file_type != "jpeg":
        raise click.UsageError("--quality needs --type jpeg.")
