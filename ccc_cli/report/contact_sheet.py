"""The report of `predict` and `correct`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..core.confidence import WEAK
from .page import Html, asset, image, tag, write_page
from .plots import plot
from .results import Record

_LEGEND = (
    "Left: as shot, or in daylight if the camera recorded no balance. Right: corrected. "
    "Both are brightened for viewing."
)
_ORDERS = {"index": "input order", "confidence": "weakest first", "kelvin": "kelvin"}


def write_contact_sheet(path: Path, records: Sequence[Record], is_series: bool) -> None:
    counts = Counter(_flag(record) or "ok" for record in records)
    summary = ", ".join(f"{count} {name}" for name, count in counts.most_common())
    options = (tag("option", label, value=key) for key, label in _ORDERS.items())
    controls = tag(
        "div",
        tag("label", "Sort by ", tag("select", *options, id="order")),
        tag("label", tag("input", type="checkbox", id="flagged"), " only weak and failed"),
        tag("label", "Find ", tag("input", type="search", id="search")),
        class_="controls",
    )
    write_page(
        path,
        "White balance",
        tag("p", f"{summary}. {_LEGEND}"),
        _kelvin_plot(records) if is_series else None,
        controls,
        tag("div", *(_card(index, record) for index, record in enumerate(records)), class_="sheet"),
        tag("script", asset("sheet.js")),
    )


def _flag(record: Record) -> str | None:
    if record.status != "ok":
        return record.status
    return "weak" if (record.confidence or 0) < WEAK else None


def _card(index: int, record: Record) -> Html:
    facts = [
        record.camera,
        record.kelvin and f"{record.kelvin:.0f} K, tint {record.tint:+.0f}",
        record.confidence is not None and f"confidence {record.confidence:.2f}",
    ]
    pictures = zip(record.thumbnails or (), ("as shot", "corrected"), strict=False)
    flag = _flag(record)
    return tag(
        "figure",
        tag("div", *(image(d, "jpeg", alt, loading="lazy") for d, alt in pictures), class_="pair"),
        tag(
            "figcaption",
            flag and tag("span", flag, class_="badge"),
            tag("b", Path(record.file).name, title=record.file),
            tag("div", " · ".join(fact for fact in facts if isinstance(fact, str))),
            tag("div", record.message),
        ),
        class_=flag,
        data_index=index,
        data_confidence=record.confidence,
        data_kelvin=record.kelvin,
    )


def _kelvin_plot(records: Sequence[Record]) -> Html | None:
    shown = [record for record in records if record.kelvin]
    if len(shown) < 2:
        return None
    taken = np.array([record.taken for record in shown], dtype=float)
    is_timed = bool(np.ptp(taken) > 0)
    times = (taken - taken.min()) / 60 if is_timed else np.arange(1.0, len(shown) + 1)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        own = np.array([record.own_kelvin for record in shown], dtype=float)
        axes.plot(times, own, ".", color="0.6", label="each picture alone")
        for number, camera in enumerate(dict.fromkeys(record.camera for record in shown)):
            line = sorted(
                (t, r.kelvin) for t, r in zip(times, shown, strict=True) if r.camera == camera
            )
            axes.plot(*zip(*line, strict=True), ".-", ms=3, label=None if number else "applied")
        axes.set(xlabel="minutes from the first shot" if is_timed else "picture", ylabel="kelvin")
        axes.legend()

    return plot(draw, (11, 2.8), "kelvin over time")
