"""Keep a GeoTIFF's pixels on their places on the map (GeoTIFF 1.1, section 7)."""

import re

import numpy as np

from ...base.arrays import Array
from .geometry import Geometry
from .tags import Tags, numbers_of, text_of

_RASTER_TYPE_KEY, _PIXEL_IS_POINT = 1025, 2
_STATISTIC = re.compile(r"\s*<Item name=\"STATISTICS_[^>]*>[^<]*</Item>")


def placed_georeference(tags: Tags, geometry: Geometry) -> Tags:
    """The tags, for the upright picture. GIS programs go by the stored rows and columns."""
    tags = dict(tags)
    if statistics := text_of(tags, "GDALMetadata"):
        tags["GDALMetadata"] = _STATISTIC.sub("", statistics)
    if geometry.orientation == 1:
        return tags
    tags.pop("RPCCoefficients", None)
    turn = _raster_turn(tags, geometry)
    scale, ties = numbers_of(tags, "ModelPixelScale"), numbers_of(tags, "ModelTiepoint")
    points = np.array(ties[: len(ties) // 6 * 6]).reshape(-1, 6)
    if stated := numbers_of(tags, "ModelTransformation"):
        to_map = np.array(stated).reshape(4, 4)
    elif scale and len(points):
        to_map = np.diag([scale[0], -scale[1], scale[2], 1.0])
        to_map[:3, 3] = points[0, 3:] - to_map[:3, :3] @ points[0, :3]
    else:  # control points alone
        points[:, :3] = points[:, :3] @ turn[:3, :3].T + turn[:3, 3]
        return tags | {"ModelTiepoint": tuple(points.ravel().tolist())} if len(points) else tags
    tags.pop("ModelPixelScale", None)
    tags.pop("ModelTiepoint", None)
    return tags | {"ModelTransformation": tuple((to_map @ np.linalg.inv(turn)).ravel().tolist())}


def _raster_turn(tags: Tags, geometry: Geometry) -> Array:
    """The matrix (4, 4) from stored (column, row, height, 1) to the output's."""
    height, width = geometry.shape[:2]
    stored_size = (height, width) if geometry.swaps_axes else (width, height)
    turn = np.diag([width, height, 1]) @ geometry.turn_fractions() / (*stored_size, 1)
    keys = numbers_of(tags, "GeoKeyDirectory")
    if (_RASTER_TYPE_KEY, _PIXEL_IS_POINT) in zip(keys[4::4], keys[7::4], strict=False):
        turn[:2, 2] += turn[:2, :2].sum(axis=1) / 2 - 0.5  # zero is the first pixel's center
    with_height = np.eye(4)
    with_height[np.ix_((0, 1, 3), (0, 1, 3))] = turn
    return with_height


def keeps_no_data_value(tags: Tags, white: float) -> bool:
    """Whether the value that marks empty pixels is one that gains leave as it is."""
    try:
        value = float(text_of(tags, "GDALNoData") or 0)
    except ValueError:
        return False
    return value in (0, white) or not np.isfinite(value)
