"""Unpack RAWs with LibRaw, and no more: python -m tools.bench_floor WORKERS FILE..."""

import sys
from concurrent.futures import ThreadPoolExecutor

import rawpy


def unpack(path: str) -> None:
    with rawpy.imread(path) as raw:
        raw.unpack()


if __name__ == "__main__":
    # Threads start at no cost, and LibRaw releases the GIL.
    with ThreadPoolExecutor(int(sys.argv[1])) as pool:
        list(pool.map(unpack, sys.argv[2:]))
