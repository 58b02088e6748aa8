"""What every reader returns, and what can be asked of it."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..core.arrays import Array, Mask
from ..core.errors import CccError
from ..core.sampling import Shape
from .origin import Origin
from .rendering import Rendering, RenderOptions

MAX_PIXELS = 400_000_000
WORKING_SIDE = 512
TONE_CURVES = ("auto", "camera", "none")


@dataclass(frozen=True)
class ReadOptions:
    black_level: float | None = None  # in the file's own units
    white_level: float | None = None
    encoding: str | None = None  # "linear" or "srgb"; overrides a TIFF's or PNG's own
    tone_curve: str = "auto"  # one of TONE_CURVES: whether a camera's curve is to be undone
    side: int = WORKING_SIDE  # the longer side of `Photo.pixels`, at most

    def for_size(self, size: int) -> "ReadOptions":
        """Read large enough for a model of this size."""
        return replace(self, side=max(WORKING_SIDE, size))


@dataclass(frozen=True, eq=False)
class Photo:
    """A reduced, upright, linear view of a file."""

    pixels: Array  # (height, width, 3) float32 in the file's own RGB; white is 1
    valid: Mask  # (height, width): False where clipped, black or transparent
    full_shape: Shape  # of the upright picture in the file
    origin: Origin

    @property
    def masked(self) -> Array:
        """The pixels, with zero for the invalid ones: the form that `core` reads."""
        return np.where(self.valid[..., None], self.pixels, np.float32(0))


class Source(Protocol):
    """An open picture. It is decoded once, and can be rendered once."""

    photo: Photo

    def render(self, illuminant: Array, exposure: float, options: RenderOptions) -> Rendering:
        """Divide by the illuminant and multiply by `exposure`, a linear factor."""


def check_size(height: int, width: int) -> None:
    if height * width > MAX_PIXELS:
        raise CccError(f"{width}×{height} pixels is over the limit of {MAX_PIXELS // 10**6} MP")
    if height < 1 or width < 1:
        raise CccError("the picture has no pixels")


def turn_upright(array: Array, orientation: int) -> Array:
    """A view of the array as its EXIF orientation (1 to 8) says to show it."""
    if orientation in (5, 6, 7, 8):
        array = array.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        array = array[:, ::-1]
    if orientation in (3, 4, 7, 8):
        array = array[::-1]
    return array
