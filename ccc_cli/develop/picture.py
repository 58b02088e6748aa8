"""What `develop` is given: a file's full-size pixels, and what they mean."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..base.arrays import Array
from ..color.icc import TableSpace
from ..color.spaces import Space
from .gain_table import GainTable

PREMULTIPLIED_ALPHA, ALPHA = 1, 2  # TIFF's codes for extra samples; 0 is anything else


class Finish(Hashable, Protocol):
    """A camera's rendering, which is undone before a change of light and redone after it.

    The curve acts on each value alone, so it is folded into the decoding and encoding tables.
    """

    def undo_curve(self, linear: Array) -> Array:
        """The file's linear values, of any shape, to scene values. Both run from 0 to 1."""

    def redo_curve(self, scene: Array) -> Array:
        """The inverse of `undo_curve`."""

    def balance(self, colors: Array, light: Array, exposure: float) -> Array:
        """Remove a light from float32 scene colors (3, ...), which may be overwritten.

        The light is in the file's linear RGB: (3, ...) too, and it broadcasts against them.
        """


@dataclass(frozen=True, eq=False)
class Raster:
    """What a TIFF, PNG or JPEG has and a sensor's data lacks."""

    space: Space | TableSpace
    profile: bytes | None  # None for linear light of unknown primaries
    full_scale: float  # the largest code, or 1 for floats
    extra_samples: tuple[int, ...] = ()  # one code for each channel past the third
    is_developed: bool = False  # then it gets no look
    finish: Finish | None = None

    @property
    def premultiplied_channel(self) -> int | None:
        kinds = self.extra_samples
        return 3 + kinds.index(PREMULTIPLIED_ALPHA) if PREMULTIPLIED_ALPHA in kinds else None


@dataclass(frozen=True, eq=False)
class FullPicture:
    """Pixels as stored: cropped, but not yet upright. They are never written to.

    A *site* is a place in the Bayer cell, counted row by row from `pixels[0, 0]`, or a color of a
    stack. Black and span have one value for all sites or one for each.
    """

    pixels: Array  # integer or float: a mosaic (height, width) or a stack (height, width, channels)
    span: float | Array  # from black to white, in the pixels' units
    black: float | Array = 0.0
    ceiling: float = 1.0  # where it clips, in linear light with white at 1; may be infinite
    pattern: Array | None = None  # (2, 2) for a Bayer mosaic: 0 is red, 1 green, 2 blue
    is_deep: bool = False  # it holds more than sixteen bits of range
    orientation: int = 1  # EXIF's
    to_srgb: Array = field(default_factory=lambda: np.eye(3))  # from a sensor's balanced RGB
    to_sensor: Array | None = None  # (4, 3) from linear sRGB, for a stack of four colors
    baked_gains: Array | None = None  # (3,) that the camera applied before it clipped the counts
    baseline_exposure: float = 0.0  # in stops; only the look applies it
    gain_table: GainTable | None = None  # the same
    raster: Raster | None = None  # None for a sensor's data

    @property
    def colors(self) -> int:
        return 3 if self.to_sensor is None else len(self.to_sensor)
