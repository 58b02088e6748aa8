"""The report of `evaluate`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array
from ..color.chroma import rgb_to_uv
from .page import Html, image, table, tag, write_page

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = {
    "images": "how many pictures the row covers",
    "mean": "the sum of the pictures' errors, divided by their number",
    "median": "half of the pictures have a smaller error",
    "trimean": "the median twice and the two quartiles once, averaged",
    "best25": "the mean of the best quarter of the pictures",
    "worst25": "the mean of the worst quarter",
    "q95": "95% of the pictures have a smaller error",
    "average": "the geometric mean of mean, median, trimean, best25 and worst25",
}
_METHODS = {
    "ccc": "the model or recipe named above",
    "uncorrected": "the wrong picture as it is",
    "gray-world": "takes the picture's mean color for the light",
    "white-patch": "takes the brightest value of each channel",
    "shades-of-gray": "a mean that favors bright pixels (p = 6)",
    "gray-edge-1": "the same mean of the edges' colors (p = 6, sigma = 1)",
    "gray-edge-2": "the same, of second derivatives",
    "as-shot": "the camera's own balance, for the files that have one",
}
_GRID = "display: grid; grid-template-columns: 7.5em 1fr; gap: .2em 1em; max-width: 70em"

Rows = Mapping[str, Mapping[str, float]]  # each row's value in each column


@dataclass(frozen=True, eq=False)
class Comparison:
    """How the methods did by one measure."""

    title: str
    meaning: str
    methods: Rows
    cameras: Rows  # of ccc; empty unless each camera was taken alone
    errors: Mapping[str, Array]  # by method, one for each picture


@dataclass(frozen=True)
class Case:
    file: str
    caption: str
    pictures: Mapping[str, bytes]  # JPEGs, by what they show


@dataclass(frozen=True, eq=False)
class EvaluationPage:
    facts: Mapping[str, str]  # what was tested, on what, and how
    measures: Sequence[Comparison]
    worst: Sequence[Case]
    lights: tuple[Array, Array] | None = None  # the true and the estimated, each (pictures, 3)


def write_evaluation_page(path: Path, page: EvaluationPage) -> None:
    from .plots import plot

    size = (6.4, 5)
    plots = [
        plot(partial(_draw_curves, each), size, f"{each.title}: each method's errors, sorted")
        for each in page.measures
    ]
    reading = "The higher a method's curve, the more pictures it gets within each error."
    if page.lights:
        plots.append(plot(partial(_draw_lights, *page.lights), size, "true and estimated lights"))
        reading += " A gray line joins each true light to its estimate."
    first = page.measures[0]
    write_page(
        path,
        "Evaluation",
        _glossary(page.facts.items()),
        *(part for measure in page.measures for part in _tables(measure)),
        tag("h2", "What the columns and methods mean"),
        _glossary((name, _COLUMNS[name]) for name in first.methods["ccc"]),
        _glossary((name, _METHODS[name]) for name in first.methods),
        tag("h2", "All the pictures"),
        tag("p", reading),
        *plots,
        tag("h2", "Worst cases"),
        tag("p", f"From left to right: {', '.join(page.worst[0].pictures)}."),
        tag("div", *map(_card, page.worst), class_="sheet"),
    )


def _glossary(entries: Iterable[tuple[str, str]]) -> Html:
    lines = []
    for name, text in entries:
        lines.append(tag("dt", tag("b", name)))
        lines.append(tag("dd", text, style="margin: 0; overflow-wrap: anywhere"))
    return tag("dl", *lines, style=_GRID)


def _tables(measure: Comparison) -> list[Html]:
    parts = [tag("h2", measure.title), tag("p", measure.meaning), _table("method", measure.methods)]
    if measure.cameras:
        parts += [tag("p", "ccc on each camera:"), _table("camera", measure.cameras)]
    return parts


def _table(title: str, rows: Rows) -> Html:
    def cell(value: float) -> str:
        return f"{value:.2f}" if isinstance(value, float) else str(value)

    body = ([name, *map(cell, values.values())] for name, values in rows.items())
    return table([title, *next(iter(rows.values()))], body)


def _draw_curves(measure: Comparison, figure: "Figure") -> None:
    axes = figure.subplots()
    for method, errors in measure.errors.items():
        steps, share = np.r_[0, np.sort(errors)], np.linspace(0, 100, len(errors) + 1)
        axes.step(steps, share, where="post", label=method, lw=2.5 if method == "ccc" else 1.1)
    widest = max(1, *(float(np.percentile(errors, 95)) for errors in measure.errors.values()))
    axes.set(
        xlabel=measure.title, ylabel="% of pictures within it", xlim=(0, widest), ylim=(0, 101)
    )
    axes.legend(loc="lower right")


def _draw_lights(true_lights: Array, estimates: Array, figure: "Figure") -> None:
    axes = figure.subplots()
    true, estimated = rgb_to_uv(true_lights), rgb_to_uv(estimates)
    axes.plot(*np.stack([true, estimated]).transpose(2, 0, 1), color="0.8", lw=0.5)
    axes.plot(*true.T, ".", color="black", ms=4, label="true")
    axes.plot(*estimated.T, ".", color="C0", ms=4, label="estimated")
    axes.set(xlabel="u = log(g/r), bluer to the right", ylabel="v = log(g/b), warmer upwards")
    axes.set_aspect("equal", "datalim")
    axes.legend()


def _card(case: Case) -> Html:
    pictures = (image(data, "jpeg", name, title=name) for name, data in case.pictures.items())
    name = tag("b", Path(case.file).name, title=case.file)
    caption = tag("figcaption", name, tag("div", case.caption))
    return tag("figure", tag("div", *pictures, class_="pair"), caption)
