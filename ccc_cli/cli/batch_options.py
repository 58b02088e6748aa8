"""The options that `predict` and `correct` share."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from ..base.errors import CccError, FileError
from . import options
from .options import PATH, Number, section

if TYPE_CHECKING:
    from ..batch.given import Given
    from ..color.camera import GivenMatrices
    from ..estimator.regions import Box

# Kelvin and tint, as RAW editors name them.
_NAMED_LIGHTS = {
    "daylight": "5500K,10",
    "cloudy": "6500K,10",
    "shade": "7500K,10",
    "flash": "5500K",
    "tungsten": "2850K",
    "halogen": "3200K",
    "fluorescent": "3800K,21",
}
_NAMED_LIGHTS_TOO = {
    "sun": "daylight",
    "sunny": "daylight",
    "overcast": "cloudy",
    "incandescent": "tungsten",
}


def _numbers(text: str, count: int) -> list[float]:
    from ..files.tables.text import parse_number

    words = re.findall(r"[^\s,\[\]]+", text)
    if len(words) != count:
        raise CccError(f"it takes {count} numbers with commas between them")
    return [parse_number(word, "a value") for word in words]


def _parsed(parse: Callable[[str], object]) -> Callable[..., object]:
    def callback(ctx: click.Context, param: click.Parameter, text: str | None) -> object:
        ctx.meta[param.name or ""] = text  # as typed, for the command that a report shows
        try:
            return None if text is None else parse(text)
        except FileError:
            raise
        except CccError as error:
            raise click.BadParameter(f"{error}.") from error

    return callback


def _illuminant(text: str) -> "Given":
    from ..batch.given import is_a_light
    from ..estimator.model import Finding
    from ..files.tables.delimited import checked_light
    from ..files.tables.saved_records import SavedEstimate

    name = text.strip().lower()
    text = _NAMED_LIGHTS.get(_NAMED_LIGHTS_TOO.get(name, name), text)
    if text.isalpha():
        raise CccError(
            f"it takes R,G,B, a temperature such as 3200K, or {', '.join(_NAMED_LIGHTS)}"
        )
    if kelvin := re.fullmatch(r"(\d+) ?[kK](?:,(.+))?", text):
        temperature, tint = float(kelvin[1]), _numbers(kelvin[2] or "0", 1)[0]
        if not is_a_light(temperature, tint):  # not a usage error: its exit status is 1
            raise FileError("--illuminant", f"{text} is not a light that a camera can see")
        return SavedEstimate(kelvin=temperature, tint=tint)
    if bare := re.fullmatch(r"(\d{4,6})(,[^,]+)?", text):
        raise CccError(f"for a color temperature, write {bare[1]}K{bare[2] or ''}")
    return Finding(checked_light(_numbers(text, 3)), 1.0)


def _matrices(text: str) -> "GivenMatrices":
    from ..files.tables.given_matrices import read_given_matrices

    return read_given_matrices(text)


def _box(text: str) -> "Box":
    from ..estimator.regions import Box

    return Box(*_numbers(text, 4))


paths = click.argument("paths", nargs=-1, type=PATH, metavar="PATH...")
input_options = section(
    "Input",
    click.option("-r", "--recursive", is_flag=True, help="Look in subfolders too."),
    click.option(
        "--files-from",
        type=click.File("rb"),
        metavar="FILE",
        help="Read paths, by line or NUL; - is stdin.",
    ),
    *options.reading,
    click.option(
        "--matrix",
        callback=_parsed(_matrices),
        metavar="M",
        help="The camera's color matrix: nine numbers, or a cameras.csv.",
    ),
)
balance_options = section(
    "Balance",
    options.model,
    click.option(
        "--neutralize",
        is_flag=True,
        help="These are wrong: remove any cast, whatever the camera says.",
    ),
    click.option(
        "--area",
        callback=_parsed(_box),
        metavar="L,T,R,B",
        help="Estimate from this box: left, top, right, bottom, each from 0 to 1.",
    ),
    click.option(
        "--min-confidence",
        type=Number(0, 1),
        default=0.0,
        metavar="X",
        help="When less sure than this (0 to 1), keep the camera's balance.",
    ),
    click.option(
        "--strength",
        type=Number(0, 1),
        default=1.0,
        metavar="X",
        help="Under 1 keeps some of the light's mood.",
    ),
    click.option(
        "--warmth",
        type=Number(-200, 200),
        default=0.0,
        metavar="MIRED",
        help="Warmer (+) or cooler (-), in mired (a million over kelvin): 15 is slight, 50 strong.",
    ),
)
series_options = section(
    "A known or shared light",
    click.option(
        "--series",
        type=click.Choice(["shoot", "runs", "smooth"]),
        metavar="MODE",
        help="shoot: one balance. runs: one per light. smooth: time-lapse.",
    ),
    click.option(
        "--gap",
        type=Number(0),
        default=10.0,
        metavar="MINUTES",
        help="A pause that ends a run, or a chart's reach (10).",
    ),
    click.option(
        "--window",
        type=click.IntRange(3, 10_001),
        default=25,
        metavar="FRAMES",
        help="How far to smooth (25).",
    ),
    click.option(
        "--reference", type=PATH, metavar="FILE", help="Use this frame's balance for all."
    ),
    click.option(
        "--card",
        callback=_parsed(_box),
        metavar="L,T,R,B",
        help="Balance on a gray card in this box, in each picture or in the reference.",
    ),
    click.option(
        "--chart", is_flag=True, help="Find a 24-patch color chart, and balance on its grays."
    ),
    click.option(
        "--estimates", type=PATH, metavar="FILE", help="Apply the lights that predict saved."
    ),
    click.option(
        "--illuminant",
        callback=_parsed(_illuminant),
        metavar="LIGHT",
        help=f"Use this light: R,G,B or, for RAWs, 3200K or {', '.join(_NAMED_LIGHTS)}.",
    ),
)
run_options = section(
    "Options",
    options.output_format,
    options.report,
    click.option("-q", "--quiet", is_flag=True, help="Say nothing but what failed."),
    options.jobs,
)
