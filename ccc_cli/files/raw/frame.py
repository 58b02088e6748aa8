"""A RAW file's counts, in one form for every decoder."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...base.arrays import Array
from ...base.sampling import Shape


class Sites(NamedTuple):
    """Where a plane (rows, columns) of counts of one color lies in its frame."""

    rows: Array
    columns: Array
    color: int


class Corrections(Protocol):
    """What a file asks to be done to its counts. Both steps give float32, and may work in place."""

    def linearize(self, counts: Array, sites: Sites) -> Array:
        """To linear light with black at 0 and white at 1, where clipping is still at one level."""

    def shade(self, linear: Array, sites: Sites) -> Array:
        """Then even out the lens's shading."""


@dataclass(frozen=True, eq=False)
class Frame:
    """The cropped counts, not yet upright. A *site* is a place in the pattern, or a color."""

    counts: Array  # a mosaic (height, width) or a stack (height, width, colors)
    pattern: Array | None  # (n, n): the color of each site, from counts[0, 0]
    black: Array  # for each site, row by row; with corrections, 0
    white: float  # with corrections, 1
    shown_white: float | None = None  # a lower count that sets the exposure, leaving headroom
    orientation: int = 1  # EXIF's
    pixel_aspect: float = 1.0  # width over height
    corrections: Corrections | None = None
    srgb_to_sensor: Array | None = None  # (4, 3), for a four-color sensor
    # For what only LibRaw can interpolate: from a method's name, half size or not, the gains
    # (colors,) and the span to a uint16 stack, in which each color's white is 65535 times its gain.
    interpolate: Callable[[str, bool, Array, float], Array] | None = None
    reduced_by: int = 1  # where `counts` stand in for a mosaic that cannot be sampled

    @property
    def colors(self) -> int:
        return 3 if self.srgb_to_sensor is None else len(self.srgb_to_sensor)

    @property
    def is_deep(self) -> bool:
        """Whether it holds more than sixteen bits of range."""
        return self.counts.dtype.kind == "f" or self.counts.itemsize > 2

    @property
    def upright_shape(self) -> Shape:
        height, width = square_shape(self.counts.shape[:2], self.pixel_aspect)
        height, width = height * self.reduced_by, width * self.reduced_by
        return (width, height) if self.orientation > 4 else (height, width)


def square_shape(shape: Shape, pixel_aspect: float) -> Shape:
    """The shape once pixels are stretched to be square."""
    return round(shape[0] / min(pixel_aspect, 1)), round(shape[1] * max(pixel_aspect, 1))
