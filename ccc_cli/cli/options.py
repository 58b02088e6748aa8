"""Options that several commands share, and the layout of help."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

Decorator = Callable[[Any], Any]
PATH = click.Path(path_type=Path, readable=False)
RECIPES = ("tuned", "disc+ext", "disc+simp", "gen+ext", "gen+simp")


class Command(click.Command):
    """Lists options under their sections' titles."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                record = (record[0], parameter.help or "")  # without ranges
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


class Number(click.FloatRange):
    """A range that refuses NaN."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


def section(title: str, *options: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
            command.__click_params__[-1].section = title
        return command

    return decorate


def is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE


def _flag(name: str) -> str:
    parameters = click.get_current_context().command.params
    return next(parameter.opts[-1] for parameter in parameters if parameter.name == name)


def exclusive(*names: str) -> None:
    if len(given := [_flag(name) for name in names if is_given(name)]) > 1:
        raise click.UsageError(f"{given[0]} and {given[1]} cannot be used together.")


def needs(partners: Mapping[str, str]) -> None:
    for name, partner in partners.items():
        if is_given(name) and not is_given(partner):
            raise click.UsageError(f"{_flag(name)} needs {_flag(partner)}.")


def _html_file(ctx: click.Context, param: click.Parameter, path: Path | None) -> Path | None:
    # Also keeps `--report *.NEF` from taking the first photo for the report.
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter(f"{path} does not end in .html.")
    return path


model = click.option(
    "-m",
    "--model",
    envvar="CCC_MODEL",
    type=PATH,
    metavar="MODEL",
    help="Model file. Default: $CCC_MODEL, or the bundled one.",
)
jobs = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Workers. Default: as cores and memory allow.",
)
output_format = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json", "jsonl"]),
    default="table",
    metavar="F",
    help="Print results as table (default), csv, json or jsonl.",
)
report = click.option(
    "--report", type=PATH, callback=_html_file, metavar="FILE.html", help="Write a page to look at."
)
reading = (
    click.option("--black-level", type=Number(0), metavar="N", help="Override the file's black."),
    click.option(
        "--white-level",
        type=Number(0, min_open=True),
        metavar="N",
        help="Override the level at which it clips.",
    ),
    click.option(
        "--encoding",
        type=click.Choice(["linear", "srgb"], case_sensitive=False),
        help="Override how a TIFF's or PNG's values are encoded.",
    ),
    click.option(
        "--tone-curve",
        type=click.Choice(["auto", "camera", "none"], case_sensitive=False),
        default="auto",
        metavar="C",
        help="The curve to undo in a JPEG or TIFF: auto, camera, or none for scans.",
    ),
)
datasets = click.argument("datasets", nargs=-1, required=True, type=PATH, metavar="DATASET...")
labels = click.option(
    "--labels",
    type=click.Choice(["auto", "chart", "card", "as-shot"]),
    default="auto",
    metavar="SOURCE",
    help="The true light: auto (r,g,b, else the card), chart, card or as-shot.",
)
training = (
    click.option(
        "--recipe",
        type=click.Choice(RECIPES),
        default="tuned",
        metavar="R",
        help=f"tuned (default), or the paper's {', '.join(RECIPES[1:])}.",
    ),
    click.option(
        "--seed", type=click.IntRange(0, 2**32), default=0, metavar="N", help="Random seed (0)."
    ),
    click.option(
        "--size",
        type=click.IntRange(16, 65536),
        default=256,
        metavar="PIXELS",
        help="Longest side that the paper's recipes read (256).",
    ),
)


def check_levels(black: float | None, white: float | None) -> None:
    if black is not None and white is not None and white <= black:
        raise click.UsageError("--white-level must be above --black-level.")


def check_size(recipe: str) -> None:
    if is_given("size") and recipe == "tuned":
        raise click.UsageError("--size is for the paper's recipes; tuned reads 64×64 views.")
