"""Train the scorer for developed pictures, on labeled sensor pictures that are rendered anew."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..base.arrays import Array
from ..base.interpolation import resizing
from ..base.sampling import brightest, darkest, usable
from ..color.chroma import WARMTH_AND_TINT, rgb_to_uv, uv_to_rgb
from ..color.processing import Processing, within_gamut
from ..color.spaces import SRGB_TO_XYZ
from ..estimator.example import Example
from ..estimator.scorer import Scorer
from ..estimator.views import THUMBNAIL_SIDE, make_views
from .augment import Variety, degrade, random_view
from .camera_pictures import Camera, JpegLoss, random_style, wrong_balance
from .learning import NetworkShape, Schedule, blank_scorer, fit_scorer, merge_scorers
from .recipes import Runner, one_by_one

# The candidates reach from a tungsten preset in the shade to a shade preset under tungsten.
_SHAPE = NetworkShape(bins=56, window=40)
_STEPS, _NETWORKS = 10_500, 2
_SMALL_JPEGS = 0.55
_SKIES = 0.3  # of the daylight scenes
_MISJUDGED_CURVES = 0.1
# Pictures for the eye are denoised and sharpened, and a reduction averages them.
_VARIETY = Variety(smooth=0.4, ground=0.08, colored_ground=0.4, noise=0.08, clipping=0)
# The labeled sets are short of what fills albums: a flower, a dress, a toy or a sign up close.
_CLOSE_UPS, _REPAINTED, _PRINTED = 0.18, 0.25, 0.12
_CLOSE_UP_SIDES = (24, 40)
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
        self._developments = [
            Processing.from_primaries(SRGB_TO_XYZ, has_matrix=True, has_curve=has_curve)
            for has_curve in (False, True)
        ]

    def __call__(self, random: np.random.Generator, count: int, side: int) -> tuple[Array, Array]:
        views, lights = zip(*(self._one(random, side) for _ in range(count)), strict=True)
        return np.ascontiguousarray(np.moveaxis(np.array(views), -1, 0)), np.array(lights)

    def _one(self, random: np.random.Generator, side: int) -> tuple[Array, Array]:
        index = self._ends.searchsorted(random.random() * self._ends[-1])
        whole, light, camera = self._shots[index]
        view = _subject(whole, side, random)
        if random.random() < _PRINTED:
            view = _with_print(view, light, random)
        if not camera.is_lamp(light) and random.random() < _SKIES:
            view = _with_sky(view, light, random)
        view = degrade(view, light, _VARIETY, random)
        picture = np.moveaxis(view, 0, -1).astype(np.float32, copy=False)
        style = random_style(camera, random)
        processing = self._developments[style.has_curve or random.random() < _MISJUDGED_CURVES]

        def read(pixels: Array, balance: Array, loss: JpegLoss | None = None) -> Array:
            shown = within_gamut(style.render(pixels, balance, loss))
            seen: Array = processing.sensor_colors(shown) * usable(shown, 1.0)[..., None]
            return seen

        loss = JpegLoss.drawn(side, random) if random.random() < _SMALL_JPEGS else None
        balance = wrong_balance(camera, light, random)
        few = picture[::_FITTING_STEP, ::_FITTING_STEP]
        return read(picture, balance, loss), _best_light(read(few, balance), read(few, light))


def _subject(whole: Array, side: int, random: np.random.Generator) -> Array:
    """A view (3, side, side) of a picture: perhaps close up, perhaps with surfaces repainted."""
    smooth = _VARIETY.smooth
    if random.random() < _CLOSE_UPS:
        span = random.integers(*_CLOSE_UP_SIDES)
        top, left = (random.integers(max(1, n - span)) for n in whole.shape[1:])
        whole, smooth = whole[:, top : top + span, left : left + span], 1.0
    view = random_view(whole, side, random, smooth)
    if random.random() >= _REPAINTED or not view.any():
        return view
    # Pixels of like color are likely one surface, so the paint follows the picture's own edges.
    direction = random.normal(size=3)
    likeness = np.tensordot(direction - 0.9 * direction.mean(), np.log(view + 1e-6), axes=1)
    is_painted = likeness > np.quantile(likeness[view[1] > 0], random.uniform(0.2, 0.7))
    paint = uv_to_rgb(random.normal(0, 0.4, 2)) * np.sqrt(3)
    return np.where(is_painted, view * paint[:, None, None].astype(np.float32), view)


def _with_print(view: Array, light: Array, random: np.random.Generator) -> Array:
    """A view with something printed in it: overlapping flat patches, some of them nearly gray."""
    printed, side = view.copy(), view.shape[1]
    count, white = random.integers(2, 16), np.quantile(view[1], 0.95) * random.uniform(0.6, 2)
    spreads = np.where(random.random((count, 1)) < 0.25, 0.025, 0.55)
    inks = uv_to_rgb(spreads * random.normal(size=(count, 2)))
    inks *= (random.uniform(0.2, 1, count) ** 2 / brightest(inks))[:, None]
    for ink in (inks * light * (white / light[1])).astype(np.float32):
        height, width = random.integers(2, side // 2, 2)
        top, left = random.integers(side - height), random.integers(side - width)
        grain = 1 + 0.015 * random.standard_normal((3, height, width), np.float32)
        printed[:, top : top + height, left : left + width] = ink[:, None, None] * grain
    return printed


def _with_sky(view: Array, light: Array, random: np.random.Generator) -> Array:
    """A view under a wide sky, clear, cloudy or at sunset, and perhaps with water in front."""
    side = view.shape[1]

    def billows(*cells: int) -> Array:
        layers = (
            resizing(n, side) @ random.standard_normal((n, n), np.float32) @ resizing(n, side).T
            for n in cells
        )
        return sum((layer / 1.6**index for index, layer in enumerate(layers)), np.zeros(()))

    def tinted(warmth: Array, tint: float) -> Array:
        u, v = np.tensordot(WARMTH_AND_TINT.T, [warmth, np.full_like(warmth, tint)], axes=1)
        return np.exp([-u, np.zeros_like(u), -v])

    horizon, rows = random.uniform(0.2, 0.8), np.linspace(0, 1, side)[:, None]
    height = 1 - rows / horizon + random.uniform(0, 0.25) * billows(4, 16)
    is_sunset = random.random() < 0.15
    top, low = random.uniform(-0.85, -0.2), random.uniform(0.1, 0.9) if is_sunset else 0.0
    paling = random.uniform(0.7 if is_sunset else 0.1, 1) * (1 - height.clip(0, 1)) ** 1.5
    sky = tinted(top + (low - top) * paling, random.normal(0, 0.04)) * np.exp(paling - 0.6)
    cover = (billows(4, 9, 24) * random.uniform(0.5, 2) + random.normal(-0.8, 1.2)).clip(0, 1)
    shade = random.uniform(0.1, 0.35) * billows(5, 14)
    sky += cover * (tinted(low / 2 + 0.3 * np.minimum(shade, 0.1) - 0.05, 0) * np.exp(shade) - sky)
    level = (view[1].mean() + 1e-6) * random.uniform(1.5, 8 if is_sunset else 4) / light[1]
    lit = level * light[:, None, None]
    if random.random() < 0.3:
        ripples = random.uniform(0.03, 0.25) * billows(side // 2, side)
        water = tinted(random.uniform(-0.7, -0.1) * np.exp(-ripples), random.uniform(0, 0.2))
        is_water = rows + 0.1 * billows(4) < random.uniform(horizon, 1.1)
        view = np.where(is_water, lit * water * np.exp(ripples - random.uniform(0.6, 2)), view)
    whole = np.where(height > 0, lit * sky, view).astype(np.float32)
    return np.rot90(whole, int(random.integers(4)), axes=(1, 2))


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
