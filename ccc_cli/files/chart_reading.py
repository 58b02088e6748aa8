"""Look for a color chart in an open picture, with no more pixels than it takes."""

import numpy as np

from ..estimator.chart import Chart, find_chart
from .photo import SmallPhoto, Source

_SIDE = 1200
_LEAST_SPAN = 24  # pixels from the top row to the bottom one; with fewer, the grays are blurred


def read_chart(source: Source) -> Chart | None:
    """Call it before the source is rendered."""
    photo = source.photo
    chart = _chart_in(photo)
    has_more = max(photo.valid.shape) < min(_SIDE, max(photo.full_shape))
    if has_more and not (chart and _is_clear(chart, photo)):
        return _chart_in(source.photo_at(_SIDE)) or chart
    return chart


def _chart_in(photo: SmallPhoto) -> Chart | None:
    return find_chart(photo.pixels, photo.valid, photo.origin.processing)


def _is_clear(chart: Chart, photo: SmallPhoto) -> bool:
    points = chart.corners * photo.valid.shape[::-1]
    across, down = points[1] - points[0], points[2:].mean(axis=0) - points[:2].mean(axis=0)
    span = min(np.hypot(*across) * 3 / 5, np.hypot(*down))
    return chart.light is not None and bool(span >= _LEAST_SPAN)
