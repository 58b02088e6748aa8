"""Tone curves: between stored values and linear light, both with white at 1."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array


@dataclass(frozen=True)
class PowerCurve:
    """ICC's general parametric curve: (a x + b) ** gamma + e from x = d up, c x + f below.

    It continues above 1 and is mirrored below 0, because float files hold such values.
    """

    gamma: float
    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0
    e: float = 0.0
    f: float = 0.0

    @property
    def is_linear(self) -> bool:
        return self == LINEAR

    def decode(self, stored: Array) -> Array:
        if self.is_linear:
            return stored
        x = np.abs(stored)
        power = np.maximum(self.a * x + self.b, 0) ** self.gamma + self.e
        linear: Array = np.copysign(np.where(x >= self.d, power, self.c * x + self.f), stored)
        return linear

    def encode(self, linear: Array) -> Array:
        if self.is_linear:
            return linear
        y = np.abs(linear)
        x = (np.maximum(y - self.e, 0) ** (1 / self.gamma) - self.b) / self.a
        if self.c:
            x = np.where(y < self.c * self.d + self.f, (y - self.f) / self.c, x)
        stored: Array = np.copysign(x, linear)
        return stored


@dataclass(frozen=True, eq=False)
class TableCurve:
    """Linear light at evenly spaced stored values. Above 1 it continues along its last slope."""

    table: Array
    is_linear = False

    def decode(self, stored: Array) -> Array:
        return _interpolate(stored, np.linspace(0, 1, len(self.table)), self.table)

    def encode(self, linear: Array) -> Array:
        return _interpolate(linear, self.table, np.linspace(0, 1, len(self.table)))


def _interpolate(values: Array, inputs: Array, outputs: Array) -> Array:
    near_end = len(inputs) * 15 // 16 - 1
    slope = (outputs[-1] - outputs[near_end]) / max(inputs[-1] - inputs[near_end], 1e-6)
    size = np.abs(values)
    mapped = np.interp(size, inputs, outputs) + slope * np.maximum(size - inputs[-1], 0)
    signed: Array = np.copysign(mapped, values).astype(values.dtype)
    return signed


Curve = PowerCurve | TableCurve

LINEAR = PowerCurve(1.0)
SRGB_CURVE = PowerCurve(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)  # IEC 61966-2-1
