"""Spare short computations the cost of fresh memory."""

import numpy as np


def keep_freed_memory(megabytes: int) -> None:
    """Once a block of this size, at most 30, has been freed, glibc reuses smaller ones. Until then
    it maps each array anew, and the page faults take a tenth of the time or more."""
    np.empty(megabytes * 2**20, np.uint8)
