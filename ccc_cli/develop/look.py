"""Takes linear scene colors; gives linear display colors, toned like a camera's JPEG.

The curve depends on settings and tags, and never on the pixels, so that a series does not flicker.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .gain_table import GainTable
from .hue import tone_keeping_hue

# With u = x (x + _TOE), the curve is u / (u + _PIVOT). It lifts middle gray by two thirds of a
# stop, a little more than the previews in six Canon RAWs do, and deepens the shadows as they do.
_TOE, _PIVOT = 0.08, 0.12
# That has no room for the stops that a baseline exposure puts above 1. So all but half a stop of
# them is first taken back from the tones above a knee, along a bend that is this many stops wide.
_KEPT_STOPS, _KNEE, _BEND_STOPS = 0.5, 0.3, 0.3


@dataclass(frozen=True)
class Look:
    white: float  # the scene value that comes out at 1
    roll_off: float = 0.0  # the stops by which the brightest tones are taken back

    @classmethod
    def at(cls, exposure: float, stops: float = 0.0, table: GainTable | None = None) -> "Look":
        """For a user's factor and a file's baseline. White turns gray only if a user darkens it."""
        lifted = 2.0**stops
        if table:  # which moves white too
            lifted *= float(table.gains[..., -1].min().clip(0.25, 64))
        white = max(exposure * lifted, min(lifted, 1))
        return cls(white, max(math.log2(min(lifted, white)) - _KEPT_STOPS, 0))

    def __call__(self, colors: Array) -> Array:
        """Tone colors (3, ...) in place."""
        if self.roll_off:  # all channels alike, or a sky would lose its blue
            colors *= self.dimming(colors.max(axis=0))
        return tone_keeping_hue(colors, self.curve)

    def dimming(self, brightest: Array) -> Array:
        """The factor on colors with this brightest channel. Up to the knee it is 1."""

        def past_bend(stops: Array) -> Array:
            straight: Array = stops + _BEND_STOPS * np.expm1(stops / -_BEND_STOPS)
            return straight

        share = self.roll_off / float(past_bend(np.log2(self.white / _KNEE)))
        factor: Array = np.exp2(
            -share * past_bend(np.log2(brightest.clip(_KNEE, self.white) / _KNEE))
        )
        return factor

    def curve(self, scene: Array) -> Array:
        """For dimmed values. The midtones barely depend on where white is."""
        white = self.white / 2**self.roll_off
        top = white * (white + _TOE)
        rise = scene.clip(0, white)
        rise *= rise + _TOE
        toned: Array = rise / (rise + _PIVOT)
        rise *= _PIVOT / (top + _PIVOT) / top  # what the shoulder still lacks at white
        toned += rise
        return toned
