"""Each method's error on each picture, by one measure, and their statistics."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..estimator.sensor import UNKNOWN_CAMERA
from .statistics import Stats, across_cameras, summarize

TITLES = {
    "light": "Angular error in degrees",
    "ciede2000": "Color difference (CIEDE2000)",
    "angle": "Angle in degrees",
}


@dataclass(frozen=True, eq=False)
class Scores:
    cameras: Sequence[str | None]  # one for each picture
    columns: Mapping[str, Array]  # by method (pictures,); NaN where it has no estimate
    per_camera: bool = False

    def errors(self, method: str) -> Array:
        """Over the pictures that have this estimate: not all have an as-shot balance."""
        column = self.columns[method]
        errors: Array = column[~np.isnan(column)]
        return errors

    def by_camera(self) -> dict[str, "Scores"]:
        return {
            camera: Scores(
                [camera] * len(members),
                {
                    method: column[members]
                    for method, column in self.columns.items()
                    if not np.isnan(column[members]).all()
                },
            )
            for camera, members in group_by_camera(self.cameras).items()
        }

    def stats(self) -> dict[str, Stats]:
        if not self.per_camera:
            return {method: summarize(self.errors(method)) for method in self.columns}
        cameras = [each.stats() for each in self.by_camera().values()]
        return {
            method: across_cameras([stats[method] for stats in cameras if method in stats])
            for method in self.columns
        }

    def rows(self) -> dict[str, dict[str, float]]:
        """Each method's statistics, after the number of pictures that they cover."""
        return {
            method: {"images": len(self.errors(method)), **stats}
            for method, stats in self.stats().items()
        }


def group_by_camera(cameras: Iterable[str | None]) -> dict[str, list[int]]:
    """The positions at which each camera stands."""
    groups: dict[str, list[int]] = {}
    for index, camera in enumerate(cameras):
        groups.setdefault(camera or UNKNOWN_CAMERA, []).append(index)
    return groups
