"""Walk a large picture in blocks, so that no full-size temporary is made."""

from collections.abc import Iterator

from ..core.arrays import Array

_BLOCK_PIXELS = 1 << 16  # stays in the processor's cache


def row_blocks(pixels: Array) -> Iterator[slice]:
    step = max(1, _BLOCK_PIXELS // pixels.shape[1])
    return (slice(start, start + step) for start in range(0, len(pixels), step))
