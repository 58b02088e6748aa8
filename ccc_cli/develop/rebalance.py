"""For a camera's picture. Takes the file's RGB with the tone curve undone; gives
the same as the camera would have made it under another balance."""

import numpy as np

from ..base.arrays import Array
from ..color.processing import Processing, apply_curve, undo_curve
from .matrix import transform

# Between these linear values of the file, a channel turns from measured to blown.
BLOWN = (0.85, 0.98)


class Rebalance:
    """A `Finish` that balances in the sensor's RGB."""

    def __init__(self, processing: Processing) -> None:
        self._processing = processing
        self._sound, self._blown = self.undo_curve(np.array(BLOWN)).tolist()
        self._matrices: dict[bytes, Array] = {}  # by light: every tile asks for the same

    def undo_curve(self, linear: Array) -> Array:
        return undo_curve(linear) if self._processing.has_curve else linear

    def redo_curve(self, scene: Array) -> Array:
        return apply_curve(scene) if self._processing.has_curve else scene

    def balance(self, colors: Array, light: Array, exposure: float) -> Array:
        balanced = self._without(light, colors)
        if not colors.max() <= self._sound:  # a NaN must not hide the highlights beside it
            self._keep_blown(colors, balanced)
        if exposure != 1:
            balanced *= np.float32(exposure)
        return balanced

    def _without(self, light: Array, colors: Array) -> Array:
        processing = self._processing
        if light.size == 3:
            if (key := light.tobytes()) not in self._matrices:
                self._matrices[key] = processing.balancing_matrix(light.ravel().astype(float))
            return transform(colors, self._matrices[key])
        seen = transform(colors, processing.to_sensor)
        seen *= np.moveaxis(processing.sensor_gains(np.moveaxis(light, 0, -1)), -1, 0)
        return transform(seen, np.linalg.inv(processing.to_sensor))

    def _keep_blown(self, colors: Array, balanced: Array) -> None:
        """A blown channel was brighter than it reads, so it does not sink below the other two.

        That alone would turn a bright sky pink, so green follows red and blue up. Both steps leave
        alone what comes out gray, and everything when the light does not change.
        """
        top = np.maximum(np.maximum(balanced[0], balanced[1]), balanced[2])
        was_pink = _pinkness(colors)
        for before, after in zip(colors, balanced, strict=True):
            lost = np.minimum(before, top)
            lost -= after
            before -= self._sound
            before *= 1 / (self._blown - self._sound)
            after += lost.clip(0, np.inf, out=lost) * before.clip(0, 1, out=before)
        pinker = _pinkness(balanced)
        pinker -= was_pink
        blown_share = np.maximum(colors[0], colors[2])  # the loop has left each channel's there
        balanced[1] += pinker.clip(0, np.inf, out=pinker) * blown_share


def _pinkness(colors: Array) -> Array:
    """How far green lies under both red and blue."""
    gap: Array = np.minimum(colors[0], colors[2])
    gap -= colors[1]
    return gap.clip(0, np.inf, out=gap)
