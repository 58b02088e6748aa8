"""The small network that gives each pixel its weight in each histogram.

Two layers look at one pixel at a time. Between them, a side branch on 4x4 blocks tells each pixel
about its surroundings and the whole picture, and a direct layer leads from the traits to the end.
The layers are matrices without biases: the first trait is a constant.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..base.arrays import Array
from .pixel_traits import BLOCK, TRAITS

Network = Mapping[str, Array]  # each layer's (outputs, inputs)
NEIGHBORHOODS = ("near", "far")  # the 3x3 layers, in order
# The log of a weight stays within this, so that no lone pixel can outvote a picture.
LOG_LIMIT = 4.0


def layer_shapes(width: int, context: int, channels: int) -> dict[str, tuple[int, int]]:
    return {
        "first": (width, TRAITS),
        "down": (context, width),
        **dict.fromkeys(NEIGHBORHOODS, (context, 9 * context)),
        "whole": (context, context),
        "up": (width, context),
        "second": (width, width),
        "last": (channels, width),
        "direct": (channels, TRAITS),
    }


@dataclass(frozen=True, eq=False)
class Pass:
    """A network's result, with what its gradient needs. Arrays are (views, features, places)."""

    weights: Array
    inputs: dict[str, Array]  # of each layer
    rectified: dict[str, Array]  # the outputs of the side branch's ReLUs
    unbounded: Array  # the logs of the weights, before they are limited
    bounded: Array  # the logs of the weights, over their limit
    width: int  # of a view


def run_network(network: Network, traits: Array) -> Pass:
    """Traits (views, TRAITS, height, width) to positive weights (views, channels, pixels)."""
    count, _, _, width = traits.shape
    inputs, rectified = {}, {}

    def layer(name: str, values: Array) -> Array:
        inputs[name] = values
        product: Array = network[name] @ values
        return product

    own = _relu(layer("first", traits.reshape(count, TRAITS, -1)))
    context = layer("down", sum_blocks(own, width) / BLOCK**2)
    for name in NEIGHBORHOODS:
        rectified[name] = _relu(layer(name, neighborhoods(context, width // BLOCK)))
        context = context + rectified[name]
    context = context + layer("whole", context.mean(axis=2, keepdims=True))
    rectified["whole"] = _relu(context)
    mixed = layer("second", own)
    add_blocks(mixed, layer("up", rectified["whole"]), width)
    unbounded = layer("last", _relu(mixed)) + layer("direct", inputs["first"])
    bounded = np.tanh(unbounded)
    return Pass(np.exp(LOG_LIMIT * bounded), inputs, rectified, unbounded, bounded, width)


def _relu(values: Array) -> Array:
    """In place. A row of zeros takes NumPy's vector path, and a scalar does not."""
    rectified: Array = np.maximum(values, np.zeros(values.shape[-1], values.dtype), out=values)
    return rectified


@cache
def _block_members(width: int) -> Array:
    """Which block each pixel of BLOCK rows belongs to: (BLOCK * width, width / BLOCK)."""
    blocks = np.arange(BLOCK * width) % width // BLOCK
    members: Array = np.eye(width // BLOCK, dtype=np.float32)[blocks]
    return members


def sum_blocks(planes: Array, width: int) -> Array:
    """Planes (views, features, pixels) of this width to (views, features, blocks)."""
    sums: Array = planes.reshape(-1, BLOCK * width) @ _block_members(width)
    return sums.reshape(*planes.shape[:2], -1)


def add_blocks(planes: Array, blocks: Array, width: int) -> None:
    """The adjoint of `sum_blocks`, in place: every pixel gets its block's value added."""
    rows = blocks.reshape(-1, width // BLOCK) @ _block_members(width)[:width].T
    bands = planes.reshape(-1, BLOCK, width)
    bands += rows[:, None]


def neighborhoods(planes: Array, width: int) -> Array:
    """Planes (views, features, places) to each place's 3x3: (views, 9 * features, places)."""
    count, features, places = planes.shape
    padded = np.zeros((count, features, places + 2 * width + 2), planes.dtype)
    padded[..., width + 1 : -width - 1] = planes
    patches = np.empty((count, 3, 3, features, places), planes.dtype)
    for row, column in np.ndindex(3, 3):
        start = row * width + column
        patches[:, row, column] = padded[..., start : start + places]
    patches[:, :, 0, :, ::width] = patches[:, :, 2, :, width - 1 :: width] = 0  # wrapped around
    return patches.reshape(count, -1, places)
