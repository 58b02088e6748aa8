"""ccc correct"""

from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from ..files.kinds import JPEG_SUFFIXES, OUTPUT_SUFFIXES, TIFF_SUFFIXES
from . import batch_options as shared
from .options import PATH, Command, Number, exclusive, is_given, section

_SPELLINGS = {"tif": "tiff", "jpg": "jpeg"}

_output_options = section(
    "Output",
    click.option("-o", "--output", type=PATH, metavar="DIR", help="The folder to write to."),
    click.option(
        "--sidecar",
        type=click.Choice(["rawtherapee", "darktable", "lightroom"], case_sensitive=False),
        metavar="EDITOR",
        help="No pictures: a sidecar for rawtherapee, darktable or lightroom.",
    ),
    click.option("--overwrite", is_flag=True, help="Make ccc's own earlier outputs again."),
    click.option(
        "--review", is_flag=True, help="Then open the browser, to check and fix the results."
    ),
    click.option("--fixes", type=PATH, metavar="FILE", help="Apply what a review page saved."),
    click.option("--drop-fixes", is_flag=True, help="Forget the lights that were set by hand."),
    click.option("--keep-date", is_flag=True, help="Give each picture its source's file date."),
    click.option("--dry-run", is_flag=True, help="Show the plan and write nothing."),
)
_picture_options = section(
    "Picture",
    click.option(
        "--type",
        "file_type",
        type=click.Choice([*OUTPUT_SUFFIXES, "dng", *_SPELLINGS], case_sensitive=False),
        metavar="TYPE",
        help="tiff, png, jpeg, or dng to copy DNGs. Default: jpeg for JPEG and HEIC, else tiff.",
    ),
    click.option(
        "--look",
        type=click.Choice(["flat", "natural"], case_sensitive=False),
        default="flat",
        metavar="LOOK",
        help="flat (default), or natural: as bright and rich as a camera's JPEG.",
    ),
    click.option(
        "--space",
        type=click.Choice(["srgb", "adobe", "prophoto", "linear", "camera"], case_sensitive=False),
        metavar="S",
        help="For RAWs: srgb (default), adobe, prophoto, linear, camera.",
    ),
    click.option(
        "--mixed-light", is_flag=True, help="Under two lights, balance each part for its own."
    ),
    click.option(
        "--exact",
        is_flag=True,
        help="Only divide by the light, and write a linear float TIFF, for measuring.",
    ),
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
        type=click.Choice(["auto", "ahd", "ppg"], case_sensitive=False),
        default="auto",
        metavar="METHOD",
        help="auto (default), or LibRaw's slower ahd or ppg.",
    ),
    click.option("--half-size", is_flag=True, help="Halve RAWs; the fastest."),
    click.option("--compress", is_flag=True, help="Compress TIFFs without loss."),
    click.option(
        "--quality",
        type=click.IntRange(1, 100),
        default=95,
        metavar="N",
        help="The quality of JPEG outputs (95).",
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
    output: Path | None,
    sidecar: str | None,
    overwrite: bool,
    review: bool,
    keep_date: bool,
    dry_run: bool,
    mixed_light: bool,
    **values: Any,
) -> int:
    """White-balance each RAW, TIFF, PNG, JPEG or HEIC in PATH, a file or a folder.

    \b
    Examples:
      ccc correct photos -o out
      ccc correct photos -o out --look natural --type jpeg --review
      ccc correct photos --sidecar darktable --series runs
      ccc correct photos -o out --chart
    """
    from ..batch import plan
    from ..files.rendering import RenderOptions
    from ..sidecars import editor_named
    from .batch_run import run_and_print, show_plan
    from .batch_setup import BatchOptions

    picture = {each.name: values.pop(each.name) for each in fields(RenderOptions)}
    file_type = _SPELLINGS.get(picture["file_type"], picture["file_type"])
    for name in picture:
        exclusive("sidecar", name)
    del picture["file_type"]  # each output's name gives it
    render, given = RenderOptions(**picture), BatchOptions(**values)
    exclusive("sidecar", "keep_date")
    exclusive("review", "dry_run")
    exclusive("fixes", "drop_fixes")
    _check_picture_options(file_type, render.space, render.exact, list(picture))
    _check_output(output)
    if mixed_light:
        _check_mixed_light(file_type)
    if sidecar:
        settings = given.settings(editor=sidecar, overwrite=overwrite)
        planner = partial(plan.plan_sidecars, given.inputs(output), output, editor_named(sidecar))
    elif output:
        settings = given.settings(None if file_type == "dng" else render, overwrite=overwrite)
        settings = replace(settings, mixed_light=mixed_light, keep_date=keep_date)
        file_type, others = "tiff" if render.exact else file_type, given.other_inputs
        planner = partial(
            plan.plan_pictures, given.inputs(output), output, file_type, others=others
        )
    else:
        raise click.UsageError("Give -o DIR, or --sidecar EDITOR.")
    batch = given.batch(planner, settings, dry_run)
    if dry_run:
        return show_plan(given, batch)
    place = f"in {output}" if output else "beside the RAWs"
    results = f"the {'sidecars' if sidecar else 'pictures'} are {place}"
    status, records = run_and_print(given, batch, results, keeps_records=review)
    if review:
        from .review_run import review_batch

        return review_batch(batch, records, given.all_paths, given.model) or status
    return status


def _check_mixed_light(file_type: str | None) -> None:
    single = ("sidecar", "series", "reference", "card", "chart", "estimates", "illuminant", "area")
    given = [f"--{name}" for name in single if is_given(name)]
    if given or file_type == "dng":
        raise click.UsageError(
            f"{given[0] if given else '--type dng'} gives a picture one light, "
            "so it cannot carry the map that --mixed-light makes."
        )


def _check_output(output: Path | None) -> None:
    if output is None or output.is_dir():
        return
    if output.exists():
        raise click.UsageError(f"-o takes a folder, and {output} is a file.")
    if output.suffix.lower() in {*TIFF_SUFFIXES, *JPEG_SUFFIXES, ".png", ".dng"}:
        raise click.UsageError(f"-o takes a folder, and {output} is a picture's name.")


def _check_picture_options(
    file_type: str | None, space: str | None, exact: bool, names: list[str]
) -> None:
    exclusive("exact", "auto_bright")
    exclusive("exact", "look")
    if file_type == "dng" and (given := next(filter(is_given, names), None)):
        flag = "--" + given.replace("_", "-")
        raise click.UsageError(
            f"--type dng changes only the white balance, so {flag} cannot apply."
        )
    if exact and (file_type not in (None, "tiff") or space not in (None, "camera")):
        raise click.UsageError("--exact writes TIFF, in the file's own RGB.")
    if file_type == "jpeg" and space in ("linear", "camera"):
        raise click.UsageError("A JPEG's 8 bits cannot hold linear light; use --type tiff or png.")
    if is_given("quality") and (exact or file_type not in (None, "jpeg")):
        raise click.UsageError("--quality is for JPEG outputs.")
