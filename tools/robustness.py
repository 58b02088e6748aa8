"""What real folders do to pictures, done to labeled thumbnails (height, width, 3).

These are written apart from training's own variations, though they are of the same kinds.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import ndimage

from ccc_cli.base.arrays import Array
from ccc_cli.base.sampling import reduce_picture
from ccc_cli.experiments.baselines import baseline_estimates
from ccc_cli.experiments.datasets import LabeledPhoto

# From a picture, its light and a generator to another picture under that light.
Change = Callable[[Array, Array, np.random.Generator], Array]


def _noisy(picture: Array, _: Array, random: np.random.Generator) -> Array:
    """A hundred electrons at the picture's mean green, and three of read noise."""
    gain = 100 / picture[..., 1].mean()
    electrons: Array = random.poisson(picture * gain) + random.normal(0, 3, picture.shape)
    return _masked(electrons, picture)


def _close_crop(picture: Array, _: Array, __: np.random.Generator) -> Array:
    """The central half of each side."""
    height, width = picture.shape[:2]
    return picture[height // 4 : -height // 4, width // 4 : -width // 4]


def _on_paper(
    side: int,
    color: tuple[float, float, float],
    picture: Array,
    light: Array,
    random: np.random.Generator,
) -> Array:
    """The picture, shrunk to `side`, on paper that darkens by a third to the bottom."""
    shading = np.linspace(1, 0.67, len(picture))[:, None, None] * picture[..., 1].max()
    paper: Array = shading * color * light / light[1] * random.normal(1, 0.005, picture.shape)
    inner = slice((len(picture) - side) // 2, (len(picture) + side) // 2)
    paper[inner, inner] = reduce_picture(picture, (side, side), most_taps=1)
    return paper


def _black_error(share: float, picture: Array, _: Array, __: np.random.Generator) -> Array:
    return _masked(picture + share * picture.max(), picture)


def _from_mosaic(picture: Array, _: Array, __: np.random.Generator) -> Array:
    """Red and blue lie to either side of green, as in the Bayer cells of a 1 MP sensor."""
    planes = [
        ndimage.shift(picture[..., channel], (channel - 1) / 32, order=1, mode="nearest")
        for channel in range(3)
    ]
    return _masked(np.stack(planes, axis=-1), ndimage.minimum_filter(picture, (3, 3, 1)))


def _masked(changed: Array, picture: Array) -> Array:
    masked: Array = changed * ((changed > 0) & (picture > 0)).all(axis=-1, keepdims=True)
    return masked


CHANGES: dict[str, Change] = {
    "as it is": lambda picture, *_: picture,
    "high-ISO noise, 10% at mean brightness": _noisy,
    "close crop, half of each side": _close_crop,
    "on white paper, a quarter of the frame": partial(_on_paper, 32, (1, 1, 1)),
    "on white paper, a sixteenth of the frame": partial(_on_paper, 16, (1, 1, 1)),
    "on cream paper, a quarter of the frame": partial(_on_paper, 32, (1.08, 1, 0.8)),
    "black level 0.2% too low": partial(_black_error, 0.002),
    "black level 0.2% too high": partial(_black_error, -0.002),
    "color fringes of a mosaic": _from_mosaic,
}


def changed_shots(shots: Sequence[LabeledPhoto], change: Change) -> list[LabeledPhoto]:
    random, changed = np.random.default_rng(0), []
    for shot in shots:
        picture = change(shot.example.picture(), shot.example.illuminant, random)
        example = replace(shot.example, picture=partial(np.asarray, picture))
        changed.append(replace(shot, example=example, baselines=baseline_estimates(picture)))
    return changed
