"""Folds for cross-validation."""

import numpy as np

from ..base.arrays import Array

FOLDS = 3
_RUN_LENGTH = 20


def neighbor_folds(lights: Array, seed: int) -> Array:
    """A fold from 0 to 2 for each of some pictures in shooting order, given their lights (n, 3).

    Neighbors often show one scene, so runs of them are dealt out whole. Nor is a run cut between
    two pictures that share a label, unless that would leave a fold empty.
    """
    count = len(lights)
    runs = FOLDS * max(1, round(count / (FOLDS * _RUN_LENGTH)))
    run_of = np.arange(count) * runs // count
    random = np.random.default_rng(seed)
    fold_of_run = np.concatenate([random.permutation(FOLDS) for _ in range(runs // FOLDS)])
    is_new = np.r_[True, np.abs(np.diff(lights, axis=0)).max(axis=1) > 1e-9]
    first_with_label = np.maximum.accumulate(np.arange(count) * is_new)
    folds: Array = fold_of_run[run_of[first_with_label]]
    return folds if len(set(folds)) == FOLDS else fold_of_run[run_of]
