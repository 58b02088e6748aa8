"""The reference camera, in whose RGB the lights of all cameras line up."""

import re

import numpy as np

from ..base.arrays import Array

# XYZ to the RGB of a made-up, typical sensor that sees D65 as (1, 1, 1). A sensor's colors are
# dull, so real colors stay positive in it. It is part of the model format: never change it.
XYZ_TO_REFERENCE = np.array(
    [[1.648, -0.358, -0.191], [-0.465, 1.209, 0.214], [-0.143, 0.246, 0.817]]
)


def camera_key(camera: str | None) -> str:
    """Equal for the spellings of one camera's name."""
    return re.sub(r"[\W_]", "", (camera or "").casefold())


def matrix_to_mapping(matrix: Array) -> Array:
    """The map from a camera's RGB to the reference camera's, at about unit scale."""
    mapping: Array = XYZ_TO_REFERENCE @ np.linalg.inv(matrix)
    return mapping / float(mapping[1].sum())


def map_colors(mapping: Array, views: Array) -> Array:
    """Map views (3, ...), and mask the colors that fall outside the new space."""
    mapped = (mapping.astype(np.float32) @ views.reshape(3, -1)).reshape(views.shape)
    kept: Array = mapped * (mapped.min(axis=0) > 0)
    return kept
