"""A TIFF's or PNG's pixels as the file stores them."""

from dataclasses import dataclass

from ...core.arrays import Array

PREMULTIPLIED_ALPHA, ALPHA = 1, 2


@dataclass(frozen=True, eq=False)
class Stored:
    pixels: Array  # (height, width, 3 + extra channels)
    bits: int
    profile: bytes | None = None
    orientation: int = 1
    extra_samples: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()


def alpha_channel(extra_samples: tuple[int, ...]) -> int | None:
    kinds = enumerate(extra_samples, start=3)
    return next((index for index, kind in kinds if kind in (PREMULTIPLIED_ALPHA, ALPHA)), None)
