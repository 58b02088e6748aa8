"""The drift network's weights. They ship beside the bundled model, and serve every model."""

from functools import cache

import numpy as np

from ...base.arrays import Array
from .model_file import BUNDLED

DRIFT_WEIGHTS = BUNDLED.with_name("drift.npz")


@cache
def drift_network() -> dict[str, Array]:
    with np.load(DRIFT_WEIGHTS) as layers:
        return {name: layers[name].astype(np.float32) for name in layers}
