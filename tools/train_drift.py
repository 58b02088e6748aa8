"""Rebuild the drift network's weights: python -m tools.train_drift DATA"""

import sys
from pathlib import Path

import numpy as np

from ccc_cli.files.models.drift_file import DRIFT_WEIGHTS
from ccc_cli.training.drift import fit_drift

from .accuracy import shots

# Gehler-Shi stays out, so that the shipped weights can be measured on it.
SETS = ("nus8", "inteltau", "inteltau2")
STEPS = 12_000


def main(data: Path) -> None:
    pictures = [
        np.moveaxis(each.picture() / each.illuminant, -1, 0).astype(np.float32, order="C")
        for name in SETS
        for each in (shot.example for shot in shots(data / name))
    ]
    layers = fit_drift(pictures, STEPS, seed=0)
    np.savez_compressed(DRIFT_WEIGHTS, allow_pickle=False, **layers)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
