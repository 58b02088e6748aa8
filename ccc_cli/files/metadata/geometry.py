"""Where an output's pixels lie against the input's, and the resolution that follows."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from .tags import Tags, Value, numbers_of, rational

NO_UNIT, INCH, CENTIMETER = 1, 2, 3
RESOLUTION_TAGS = ("XResolution", "YResolution", "ResolutionUnit")
_METERS: dict[Value, float] = {(INCH,): 0.0254, (CENTIMETER,): 0.01}
_UNITS = ((NO_UNIT,), *_METERS)
_PER_PIXEL_PAIRS = (RESOLUTION_TAGS[:2], ("FocalPlaneXResolution", "FocalPlaneYResolution"))


@dataclass(frozen=True)
class Geometry:
    shape: tuple[int, ...]  # of the output: height, width, channels
    orientation: int = 1  # EXIF's, which the output has been turned by
    is_halved: bool = False

    @property
    def swaps_axes(self) -> bool:
        return self.orientation > 4

    @property
    def is_unchanged(self) -> bool:
        return self.orientation == 1 and not self.is_halved

    def turn_fractions(self) -> Array:
        """The affine matrix (3, 3) from (x, y, 1) in the stored picture to the upright one.

        Both are in fractions of the picture, from its top left corner.
        """
        matrix = np.eye(3)[[1, 0, 2]] if self.swaps_axes else np.eye(3)
        for axis, mirrored in enumerate(((2, 3, 6, 7), (3, 4, 7, 8))):
            if self.orientation in mirrored:
                matrix[axis] = matrix[2] - matrix[axis]
        return matrix


def placed_resolution(tags: Tags, geometry: Geometry) -> Tags:
    """The tags, with pixels per unit counted along the output's sides."""
    tags = dict(tags)
    for names in _PER_PIXEL_PAIRS:
        values = [numbers_of(tags, name) for name in names]
        for name in names:
            tags.pop(name, None)
        if not all(value and all(value) for value in values):
            continue
        if geometry.is_halved:
            values = [rational(count / per / 2) for count, per in values]
        tags |= zip(names, values[::-1] if geometry.swaps_axes else values, strict=True)
    if "XResolution" not in tags or tags.setdefault("ResolutionUnit", (INCH,)) not in _UNITS:
        tags = {name: value for name, value in tags.items() if name not in RESOLUTION_TAGS}
    return tags


def pixels_per_meter(tags: Tags) -> tuple[float, ...]:
    """Across and down, or nothing if the resolution has no unit."""
    meters = _METERS.get(numbers_of(tags, "ResolutionUnit"))
    pairs = [numbers_of(tags, name) for name in RESOLUTION_TAGS[:2]]
    return tuple(count / per / meters for count, per in pairs) if meters else ()
