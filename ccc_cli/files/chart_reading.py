"""Look for a color chart in an open picture, with no more pixels than it takes."""

import numpy as np

from ..estimator.chart import Chart, find_chart
from .photo import SmallPhoto, Source

_SIDE, _NEAR_SIDE = 1200, range(1000, 1300)
_LEAST_SPAN = 24  # with less, the grays are blurred


def read_chart(source: Source) -> Chart | None:
    """Call it before the source is rendered."""
    photo, processing = source.photo, source.photo.origin.processing
    chart = find_chart(photo.pixels, photo.valid, processing)
    has_more = max(photo.valid.shape) < min(_SIDE, max(photo.full_shape))
    if not has_more or (chart and _span(chart, photo) >= _LEAST_SPAN):
        return chart
    larger = source.photo_at(_larger_side(max(photo.full_shape)), rough=True)
    return find_chart(larger.pixels, larger.valid, processing, only_small=True) or chart


def _larger_side(full: int) -> int:
    """A half, a quarter or an eighth is several times quicker to read than a size between."""
    return next((full // by for by in (2, 4, 8) if full // by in _NEAR_SIDE), _SIDE)


def _span(chart: Chart, photo: SmallPhoto) -> float:
    """Three columns or three rows, whichever are narrower, in pixels."""
    points = chart.corners * photo.valid.shape[::-1]
    across, down = points[1] - points[0], points[2:].mean(axis=0) - points[:2].mean(axis=0)
    return float(min(np.hypot(*across) * 3 / 5, np.hypot(*down)))
