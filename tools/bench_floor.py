"""The least that a RAW costs: python -m tools.bench_floor unpack|demosaic WORKERS FILE..."""

import sys
from concurrent.futures import ThreadPoolExecutor

import rawpy


def decode(path: str) -> None:
    with rawpy.imread(path) as raw:
        raw.unpack()
        if sys.argv[1] == "demosaic":
            raw.postprocess(output_bps=16, no_auto_bright=True, use_camera_wb=True)


if __name__ == "__main__":
    # Threads start at no cost, and LibRaw releases the GIL.
    with ThreadPoolExecutor(int(sys.argv[2])) as pool:
        list(pool.map(decode, sys.argv[3:]))
