"""What `develop` is asked to make."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..color.icc import TableSpace
from ..color.spaces import Space


@dataclass(frozen=True, eq=False)
class Destination:
    space: Space | TableSpace  # whose curves encode the result
    dtype: np.dtype[np.generic]
    matrix: Array | None = None  # (3, colors) from a sensor's balanced colors to the space's RGB
    exposure: float = 1.0  # a linear factor
    exact: bool = False  # divide by the unit-norm light, and clip nothing
    has_look: bool = False
    half_size: bool = False  # one pixel for each cell of a mosaic
    is_premultiplied: bool = False  # by the picture's alpha
