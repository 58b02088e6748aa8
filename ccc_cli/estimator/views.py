"""Present a picture of any size as the thumbnails that a model was trained on."""

import numpy as np

from ..base.arrays import Array
from ..base.sampling import Shape, fit_within, reduce_picture

THUMBNAIL_SIDE = 64  # of the `tuned` recipe's views


def reading_shape(shape: Shape, size: int, squashed: bool) -> Shape:
    """The shape that a picture is reduced to. Reducing that again changes nothing.

    A squashed picture is square. A large one keeps twice the size, to make several views from.
    """
    if not squashed:
        return fit_within(shape, size)
    if min(shape) >= 1.25 * size:
        return 2 * size, 2 * size
    return min(shape[0], size), min(shape[1], size)


def make_views(picture: Array, size: int, squashed: bool) -> Array:
    """A picture (height, width, 3) as planar views (3, views, at most size, at most size).

    The views of a large picture are offset grids. Each looks like a point-sampled thumbnail, and
    together they are less noisy than one.
    """
    reduced = reduce_picture(picture, reading_shape(picture.shape[:2], size, squashed))
    planar = np.moveaxis(reduced, -1, 0)
    grids = [planar[:, ::2, ::2], planar[:, 1::2, 1::2]] if len(reduced) > size else [planar]
    views: Array = np.stack(grids, axis=1).astype(np.float32)
    return views / max(float(views.max()), 1e-30)
