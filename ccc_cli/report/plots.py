"""Matplotlib figures as inline pictures."""

import io
from collections.abc import Callable

import matplotlib
from matplotlib.figure import Figure

from .page import Html, image

_DPI = 90
_STYLE = {
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


def plot(draw: Callable[[Figure], None], size: tuple[float, float], description: str) -> Html:
    stream = io.BytesIO()
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        figure.savefig(stream, format="png", dpi=2 * _DPI, metadata={"Software": None})
    return image(stream.getvalue(), "png", description, class_="plot", width=round(size[0] * _DPI))
