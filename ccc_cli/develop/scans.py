"""For a gamma-encoded picture that no camera rendered. Takes its linear RGB; gives it balanced.

A finished picture has no headroom, so gains whose smallest is 1 would blow its highlights out.
These keep the brightness. What they take past the brightest gray is squeezed under white.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array


@dataclass(frozen=True)
class ScanFinish:
    """A `Finish` without a curve."""

    luminance: tuple[float, ...]  # each channel's share

    def undo_curve(self, linear: Array) -> Array:
        return linear

    def redo_curve(self, scene: Array) -> Array:
        return scene

    def balance(self, colors: Array, light: Array, exposure: float) -> Array:
        red, green, blue = (share * each for share, each in zip(self.luminance, light, strict=True))
        gains = ((red + green + blue) / light).astype(np.float32)
        # A gray under this light clips in its strongest channel, and then comes out at the knee.
        knee, top = gains.min(axis=0), gains.max(axis=0)
        balanced: Array = colors * gains
        over = (balanced - knee).clip(0, np.inf)
        balanced -= over
        over *= (1 - knee) / np.maximum(top - knee, np.float32(1e-6))
        # A blown channel was brighter than it reads, so it follows the highest up to white.
        nearness = np.square(np.square(colors.clip(0, 1)))
        balanced += over + (over.max(axis=0) - over) * nearness
        balanced *= np.float32(exposure)
        return balanced
