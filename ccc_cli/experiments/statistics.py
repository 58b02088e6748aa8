"""The paper's error statistics."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array

Stats = dict[str, float]


def _geometric_mean(values: Sequence[float]) -> float:
    return float(np.prod(np.power(values, 1 / len(values))))


def summarize(errors: Array) -> Stats:
    """Statistics of angular errors, in their unit."""
    ordered = np.sort(errors)
    quarter = max(1, len(ordered) // 4)
    first, median, third, q95 = np.percentile(ordered, [25, 50, 75, 95])
    stats = {
        "mean": float(ordered.mean()),
        "median": float(median),
        "trimean": float(first + 2 * median + third) / 4,
        "best25": float(ordered[:quarter].mean()),
        "worst25": float(ordered[-quarter:].mean()),
    }
    return {**stats, "q95": float(q95), "average": _geometric_mean(list(stats.values()))}


def across_cameras(cameras: Sequence[Stats]) -> Stats:
    """The geometric mean of each statistic, as in the paper's second table."""
    return {name: _geometric_mean([stats[name] for stats in cameras]) for name in cameras[0]}
