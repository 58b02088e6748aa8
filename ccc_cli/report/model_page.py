"""The report of `info`: learned filters and priors, tinted by the colors that they weigh."""

import math
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..base.arrays import Array
from ..color.chroma import uv_to_rgb
from ..color.spaces import SRGB
from ..estimator.model import Model
from ..estimator.scorer import Scorer
from .page import Html, table, tag, write_page
from .plots import plot

_BANK_NAMES = ("all lights", "added for warm lights")


def write_model_page(path: Path, model: Model, facts: dict[str, str]) -> None:
    write_page(
        path,
        "Model",
        table((), facts.items(), kind="facts"),
        tag(
            "p",
            "Each filter is its pyramid collapsed into one picture, with u = log(g/r) across and "
            "v = log(g/b) down. The center is the candidate light, and a point's hue is that of a "
            "surface there. Bright colors speak for the candidate, and dark ones against it.",
        ),
        *_section("With a color matrix: in the reference camera's RGB", model.calibrated),
        *_section("In the picture's own RGB", model.general),
        *_section("For developed pictures", model.developed),
    )


def _section(title: str, scorer: Scorer | None) -> list[Html]:
    if scorer is None:
        return []
    rows, columns = _grid_shape(scorer)
    size = (1.95 * columns + 0.6, 2.05 * rows + 0.3)
    parts = [tag("h2", title), plot(partial(_draw_filters, scorer), size, "learned filters")]
    if scorer.prior.any():
        parts.append(plot(partial(_draw_prior, scorer), (4.6, 4.4), "the prior over lights"))
    return parts


def _grid_shape(scorer: Scorer) -> tuple[int, int]:
    """A row of filters for each bank and network."""
    networks = max(1, len(scorer.networks))
    return len(scorer.filters) * networks, math.ceil(len(scorer.layout.channels) / networks)


def _tinted(values: Array, u: Array, v: Array) -> Array:
    """Values (u, v) as the brightness of each bin's own color, as a picture (v, u, 3)."""
    colors = uv_to_rgb(np.stack(np.meshgrid(u, v), axis=-1))
    brightness = (values.T - values.min()) / max(float(np.ptp(values)), 1e-12)
    picture: Array = (
        SRGB.encode(colors / colors.max(axis=-1, keepdims=True)) * brightness[..., None]
    )
    return picture.clip(0, 1)


def _draw_filters(scorer: Scorer, figure: Figure) -> None:
    layout = scorer.layout
    light = np.zeros((1, layout.window, layout.window))
    light[0, layout.window // 2, layout.window // 2] = 1
    first = (layout.bins - layout.window) // 2
    inner, axis = slice(first, first + layout.window), layout.axis - layout.bin_size / 2
    grid = figure.subplots(*_grid_shape(scorer), squeeze=False, sharex=True, sharey=True)
    rows = grid.reshape(len(scorer.filters), -1)
    for row, bank, bank_name in zip(rows, scorer.filters, _BANK_NAMES, strict=False):
        collapsed = layout.pyramid.histogram_gradient(bank, light)[0, :, inner, inner]
        for axes, channel, values in zip(row, layout.channels, collapsed, strict=False):
            axes.imshow(_tinted(values, axis, axis), extent=(axis[0], axis[-1], axis[-1], axis[0]))
            axes.set_title(channel, fontsize=10)
        row[0].set_ylabel(bank_name)


def _draw_prior(scorer: Scorer, figure: Figure) -> None:
    center = scorer.layout.center
    u, v = (scorer.layout.axis + offset for offset in center or (0, 0))
    axes = figure.subplots()
    axes.imshow(_tinted(scorer.prior, u, v), extent=(u[0], u[-1], v[-1], v[0]))
    title = "log prior over lights" if center else "log prior, around the picture's mean color"
    axes.set(xlabel="u", ylabel="v", title=title)
