"""The report of `evaluate`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..core.chroma import rgb_to_uv
from ..report.page import Html, image, table, tag, write_page
from ..report.plots import plot
from .evaluation import Evaluation, Trial


def write_evaluation_page(
    path: Path, evaluation: Evaluation, worst: Sequence[tuple[Trial, tuple[bytes, bytes]]]
) -> None:
    """`worst` pairs trials with their pictures under the true and the estimated light."""
    how = ", as geometric means across cameras" if evaluation.per_camera else ""
    cameras = evaluation.by_camera() if evaluation.per_camera else {}
    write_page(
        path,
        "Evaluation",
        tag("p", f"Angular error in degrees over {len(evaluation.trials)} pictures{how}."),
        _stats_table("method", evaluation.stats()),
        tag("h2", "ccc on each camera") if cameras else None,
        _stats_table("camera", {n: e.stats()["ccc"] for n, e in cameras.items()})
        if cameras
        else None,
        tag("h2", "Errors and lights"),
        plot(partial(_draw_curves, evaluation), (6.4, 5), "each method's errors, sorted"),
        plot(partial(_draw_lights, evaluation), (6.4, 5), "true and estimated lights"),
        tag("h2", "Worst cases"),
        tag("p", "Left: balanced for the true light. Right: for the estimate."),
        tag("div", *(_card(trial, pictures) for trial, pictures in worst), class_="sheet"),
    )


def _stats_table(title: str, rows: dict[str, dict[str, float]]) -> Html:
    body = ([name, *(f"{value:.2f}" for value in stats.values())] for name, stats in rows.items())
    return table([title, *next(iter(rows.values()))], body)


def _draw_curves(evaluation: Evaluation, figure: Figure) -> None:
    axes = figure.subplots()
    for method in evaluation.methods:
        errors = np.r_[0, np.sort(evaluation.errors(method))]
        share = np.linspace(0, 100, len(errors))
        axes.step(errors, share, where="post", label=method, lw=2.5 if method == "ccc" else 1.1)
    axes.set(
        xlabel="error in degrees", ylabel="% of pictures within it", xlim=(0, 15), ylim=(0, 101)
    )
    axes.legend(loc="lower right")


def _draw_lights(evaluation: Evaluation, figure: Figure) -> None:
    axes = figure.subplots()
    true = rgb_to_uv([trial.truth for trial in evaluation.trials])
    estimated = rgb_to_uv([trial.estimates["ccc"] for trial in evaluation.trials])
    axes.plot(*np.stack([true, estimated]).transpose(2, 0, 1), color="0.8", lw=0.5)
    axes.plot(*true.T, ".", color="black", ms=4, label="true")
    axes.plot(*estimated.T, ".", color="C0", ms=4, label="estimated")
    axes.set(xlabel="u = log(g/r)", ylabel="v = log(g/b)")
    axes.set_aspect("equal", "datalim")
    axes.legend()


def _card(trial: Trial, pictures: tuple[bytes, bytes]) -> Html:
    pair = (image(data, "jpeg", alt) for data, alt in zip(pictures, ("true", "ccc"), strict=True))
    facts = f"{trial.error('ccc'):.1f}° · confidence {trial.confidence:.2f}"
    name = tag("b", Path(trial.file).name, title=trial.file)
    return tag(
        "figure", tag("div", *pair, class_="pair"), tag("figcaption", name, tag("div", facts))
    )
