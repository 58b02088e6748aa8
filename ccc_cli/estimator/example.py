"""A picture with a known light."""

from collections.abc import Callable
from dataclasses import dataclass

from ..base.arrays import Array
from .sensor import Sensor


@dataclass(frozen=True, eq=False)
class Example:
    # Gives linear pixels (height, width, 3), zero where masked. Large ones are read on demand.
    picture: Callable[[], Array]
    illuminant: Array  # (3,), unit norm
    sensor: Sensor
    name: str = ""
    dataset: str = ""
    fingerprint: int = 0  # of the file's bytes
