"""What every reader returns, and what can be asked of it."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..base.arrays import Array, Mask
from ..base.errors import CccError
from ..base.sampling import Shape
from ..color.camera import GivenMatrices
from ..develop.brightness import brightening
from ..develop.rebalance import Rebalance
from ..estimator.regions import Box, card_light
from .origin import Origin
from .rendering import Rendering, RenderOptions

MAX_PIXELS = 400_000_000
WORKING_SIDE = 512
CUT_SHORT = "the file is cut short; copy it again"


@dataclass(frozen=True)
class ReadOptions:
    black_level: float | None = None  # in the file's own units
    white_level: float | None = None
    encoding: str | None = None  # "linear" or "srgb"; overrides a TIFF's or PNG's own
    tone_curve: str = "auto"  # or "camera" or "none": whether a camera's curve is to be undone
    matrices: GivenMatrices | None = None  # overrule the files' own
    side: int = WORKING_SIDE  # the longer side of `SmallPhoto.pixels`, at most

    def for_size(self, size: int) -> "ReadOptions":
        """Read large enough for a model of this size."""
        return replace(self, side=max(WORKING_SIDE, size))


@dataclass(frozen=True, eq=False)
class SmallPhoto:
    """A reduced, upright, linear view of a file."""

    pixels: Array  # (height, width, 3) float32 in the file's own RGB; white is 1
    valid: Mask  # (height, width): False where clipped, black or transparent
    full_shape: Shape  # of the upright picture in the file
    origin: Origin

    @property
    def masked(self) -> Array:
        """The pixels, with zero for the invalid ones: the form that `estimator/` reads."""
        return np.where(self.valid[..., None], self.pixels, np.float32(0))

    @property
    def finish(self) -> Rebalance | None:
        """How a light is removed from a camera's picture. None where plain gains do it."""
        processing = self.origin.camera_processing
        return Rebalance(processing) if processing else None

    def light_on(self, card: Box) -> Array:
        return card_light(self.pixels, self.valid, card, self.origin.processing)

    def brightening(self, light: Array) -> float:
        """The linear factor of --auto-bright."""
        return brightening(self.pixels, light, self.finish, self.origin.baseline_exposure)

    def exposure(self, light: Array, options: RenderOptions) -> float:
        """The linear factor that --exposure and --auto-bright ask for together."""
        factor: float = 2**options.exposure
        return factor * self.brightening(light) if options.auto_bright else factor


class Source(Protocol):
    """An open picture. It is decoded once, and can be rendered once."""

    photo: SmallPhoto

    def photo_at(self, side: int, rough: bool = False) -> SmallPhoto:
        """The same view as `photo`, with a longer side of at most `side`. Call it first.

        A `rough` one may pick pixels where it would average them, which is far quicker.
        """

    def render(self, illuminant: Array, exposure: float, options: RenderOptions) -> Rendering:
        """Divide by the illuminant and multiply by `exposure`, a linear factor."""


def check_size(height: int, width: int) -> None:
    if height * width > MAX_PIXELS:
        raise CccError(f"{width}×{height} pixels is over the limit of {MAX_PIXELS // 10**6} MP")
    if height < 1 or width < 1:
        raise CccError("the picture has no pixels")
