"""The `ccc` command."""

import os
import sys


def main() -> None:
    # Work is shared out by process. One BLAS thread also keeps sums the same on any machine size.
    for library in ("OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    from .cli import run

    sys.exit(run())


if __name__ == "__main__":
    main()
