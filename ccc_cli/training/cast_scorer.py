"""Train the scorer for developed pictures, on labeled sensor pictures that are rendered anew."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.sampling import brightest, darkest, usable
from ..color.chroma import rgb_to_uv, uv_to_rgb
from ..color.processing import Processing, within_gamut
from ..color.spaces import SRGB_TO_XYZ
from ..estimator.example import Example
from ..estimator.scorer import Scorer
from ..estimator.views import THUMBNAIL_SIDE, make_views
from .augment import Variety, degrade
from .camera_pictures import Camera, JpegLoss, random_style, wrong_balance
from .learning import NetworkShape, Schedule, blank_scorer, fit_scorer, merge_scorers
from .recipes import Runner, one_by_one
from .subjects import random_subject, with_print, with_sky

# The candidates reach from a tungsten preset in the shade to a shade preset under tungsten.
_SHAPE = NetworkShape(bins=56, window=40)
_STEPS, _NETWORKS = 10_500, 2
_SMALL_JPEGS = 0.55
_PRINTED = 0.12
_SKIES = 0.3  # of the daylight scenes
_MISJUDGED_CURVES = 0.1
# Pictures for the eye are denoised and sharpened, and a reduction averages them.
_VARIETY = Variety(smooth=0.4, ground=0.08, colored_ground=0.4, noise=0.08, clipping=0)
_FITTING_STEP = 3


class RenderingDrawer:
    """A `learning.Draw`, from examples that have a color matrix."""

    def __init__(self, examples: Sequence[Example]) -> None:
        self._shots: list[tuple[Array, Array, Camera]] = []
        sizes, shares = Counter(example.sensor.camera for example in examples), []
        for example in examples:
            if example.sensor.matrix is not None:
                view = make_views(example.picture(), THUMBNAIL_SIDE, squashed=True)[:, 0]
                camera = Camera.from_matrix(example.sensor.matrix)
                self._shots.append((view, example.illuminant, camera))
                # A large set has many shots of each scene, and all sets are short of lamps.
                is_lamp = camera.is_lamp(example.illuminant)
                shares.append(sizes[example.sensor.camera] ** -0.3 * (1 + is_lamp))
        self._ends = np.cumsum(shares)
        self._processings = [
            Processing.from_primaries(SRGB_TO_XYZ, has_matrix=True, has_curve=has_curve)
            for has_curve in (False, True)
        ]

    def __call__(self, random: np.random.Generator, count: int, side: int) -> tuple[Array, Array]:
        views, lights = zip(*(self._one(random, side) for _ in range(count)), strict=True)
        return np.ascontiguousarray(np.moveaxis(np.array(views), -1, 0)), np.array(lights)

    def _one(self, random: np.random.Generator, side: int) -> tuple[Array, Array]:
        index = self._ends.searchsorted(random.random() * self._ends[-1])
        whole, light, camera = self._shots[index]
        view = random_subject(whole, side, _VARIETY.smooth, random)
        if random.random() < _PRINTED:
            view = with_print(view, light, random)
        if not camera.is_lamp(light) and random.random() < _SKIES:
            view = with_sky(view, light, random)
        view = degrade(view, light, _VARIETY, random)
        picture = np.moveaxis(view, 0, -1).astype(np.float32, copy=False)
        style = random_style(camera, random)
        processing = self._processings[style.has_curve or random.random() < _MISJUDGED_CURVES]

        def read(pixels: Array, balance: Array, loss: JpegLoss | None = None) -> Array:
            shown = within_gamut(style.render(pixels, balance, loss))
            seen: Array = processing.sensor_colors(shown) * usable(shown, 1.0)[..., None]
            return seen

        loss = JpegLoss.drawn(side, random) if random.random() < _SMALL_JPEGS else None
        balance = wrong_balance(camera, light, random)
        few = picture[::_FITTING_STEP, ::_FITTING_STEP]
        return read(picture, balance, loss), _best_light(read(few, balance), read(few, light))


def _best_light(wrong: Array, right: Array) -> Array:
    """The light whose removal takes one picture nearest to the other, grays above all.

    The stand-ins for the camera's matrix and curve are rough, and this makes up for some of that.
    """
    both = (darkest(wrong) > 0) & (darkest(right) > 0)
    if not both.any():
        return np.ones(3)
    wrong, right = wrong[both], right[both]
    weights = np.sqrt(right[:, 1]) * (darkest(right) / brightest(right)) ** 2
    return uv_to_rgb(weights @ rgb_to_uv(wrong / right) / weights.sum())


def fit_developed(
    examples: Sequence[Example], seed: int, steps: int = _STEPS, run: Runner = one_by_one
) -> Scorer:
    draw = RenderingDrawer(examples)
    # The decision to leave a picture alone rests on the posterior's spread, so that counts more.
    schedule = Schedule(steps, cross_entropy=1.0)
    fits = [
        partial(fit_scorer, blank_scorer((0.0, 0.0), each, _SHAPE), draw, schedule, each)
        for each in range(seed, seed + _NETWORKS)
    ]
    return merge_scorers(list(run(fits)))
