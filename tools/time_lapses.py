"""Make a time-lapse from a photo, as a camera with an unsteady balance would have taken it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ccc_cli.base.arrays import Array
from ccc_cli.color.chroma import GREENER, WARMER
from ccc_cli.color.curves import SRGB_CURVE

SHAPE = (96, 144)


@dataclass(frozen=True)
class Happenings:
    frames: int = 24
    flicker: float = 0.03  # the balance's spread in log-chroma, from shade to lamps
    holds: int = 1  # frames for which a balance stays
    noise: float = 0.01
    exposure: float = 0.0  # its spread, in stops
    covered: float = 0.0  # the share of the frame that passing things hide
    clouds: bool = False
    shake: float = 0.0  # of the frame's width
    pan: float = 0.0  # of the frame's width, in all
    cut: bool = False  # to another scene, halfway
    lamp: bool = False  # switched on halfway
    sunset: float = 0.0  # in log-chroma


class Camera:
    """A random matrix and tone curve, neither of which ccc knows."""

    def __init__(self, random: np.random.Generator) -> None:
        leaks = random.uniform(0.6, 1.3, (3, 3)) * [[0, 0.35, 0.06], [0.1, 0, 0.2], [0.03, 0.3, 0]]
        self.to_sensor = leaks + np.diag(1 - leaks.sum(axis=1))
        self.power, self.knee = random.uniform(1.1, 1.6), 10 ** random.uniform(-1, 0)

    def sensed(self, photo: Array) -> Array:
        shown = SRGB_CURVE.decode(photo / 255)
        scene = (self.knee * shown / (1 + self.knee - shown)) ** (1 / self.power)
        colors: Array = scene @ self.to_sensor.T
        return colors

    def developed(self, sensed: Array) -> Array:
        power = (sensed @ np.linalg.inv(self.to_sensor).T).clip(0, 1) ** self.power
        shown = (1 + self.knee) * power / (power + self.knee)
        stored: Array = np.rint(255 * SRGB_CURVE.encode(shown)).astype(np.uint8)
        return stored


def _gains(uv: Array) -> Array:
    return np.exp([-uv[0], 0, -uv[1]])


def _view(scene: Array, left: float, top: float, width: float, turn: float = 0.0) -> Array:
    """A window of the scene. Lengths are shares of its sides, and the turn is in radians."""
    y, x = np.indices(SHAPE) - np.array(SHAPE)[:, None, None] / 2
    rows = (top + width * (0.5 + (y + turn * x) / SHAPE[0])) * scene.shape[0]
    columns = (left + width * (0.5 + (x - turn * y) / SHAPE[1])) * scene.shape[1]
    planes = np.moveaxis(scene, -1, 0)
    return np.dstack(
        [ndimage.map_coordinates(p, [rows, columns], order=1, mode="mirror") for p in planes]
    )


def time_lapse(
    photo: Array, other: Array, what: Happenings, seed: int
) -> Iterator[tuple[Array, Array]]:
    """Each 8-bit frame with flicker, and without. `other` gives the passing things and the cut."""
    random = np.random.default_rng(seed)
    camera = Camera(random)
    scene, second = camera.sensed(photo), camera.sensed(other)
    passing = _view(second, 0, 0, 1)
    haze = ndimage.gaussian_filter(random.normal(size=(SHAPE[0], 1000)), (5, 10), mode="wrap")
    haze = (haze / haze.std()).clip(0, 1)[..., None]
    height = np.linspace(0, 1, SHAPE[0])[:, None, None]
    for frame in range(what.frames):
        progress, is_late = frame / (what.frames - 1), 2 * frame >= what.frames
        left, top, turn = random.normal(0, what.shake, 3)
        shown = second if what.cut and is_late else scene
        width = 0.9 / (1 + what.pan)
        view = _view(shown, 0.05 + left + what.pan * width * progress, 0.05 + top, width, turn)
        if what.clouds:  # white in the upper half, with bluish shadows in the lower
            cover = np.roll(haze, 7 * frame, axis=1)[:, : SHAPE[1]]
            sky = view + cover * (0.6 - view)
            view = np.where(height < 0.5, sky, view * (1 - cover * [0.5, 0.47, 0.42]))
        hidden = np.zeros(SHAPE, bool)
        while hidden.mean() < what.covered:
            row, column = random.integers(-20, SHAPE)
            box = np.s_[max(row, 0) : row + 48, max(column, 0) : column + 36]
            is_plain = random.random() < 0.5
            thing = random.uniform(0.05, 0.5, 3) if is_plain else np.roll(passing, row, 0)
            view[box], hidden[box] = np.broadcast_to(thing, view.shape)[box], True
        if what.lamp and is_late:
            view = view * (0.6 + height * _gains(0.5 * WARMER))
        view = view * _gains(what.sunset * progress * WARMER) * 2 ** random.normal(0, what.exposure)
        view += what.noise * np.sqrt(view + 0.01) * random.normal(size=view.shape)
        if frame % what.holds == 0:
            balance = _gains(random.normal(0, what.flicker, 2) @ [WARMER, GREENER / 2])
        yield camera.developed(view * balance), camera.developed(view)
