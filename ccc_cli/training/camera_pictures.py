"""Render a labeled sensor picture as some camera or editor might, with a right or wrong balance."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.interpolation import blurring
from ..base.sampling import brightest, darkest
from ..color.camera import CameraColor
from ..color.chroma import WARMTH_AND_TINT, rgb_to_uv, uv_to_rgb
from ..color.curves import SRGB_CURVE
from ..color.spaces import SRGB_TO_PROPHOTO, SRGB_TO_XYZ

# Tungsten, warm white, fluorescent, daylight, cloudy and shade, as kelvin and tint.
_PRESETS = ((2850, 0), (3200, 0), (3800, 21), (5500, 10), (6500, 10), (7500, 10))
_LUMINANCE = SRGB_TO_XYZ[1].astype(np.float32)
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
_DECODED = SRGB_CURVE.decode(np.arange(256, dtype=np.float32) / 255)
# How a curve meets color: each channel alone, as in cameras; the middle channel placed so as to
# keep the hue, as in Adobe's editors and RawTherapee; all scaled alike; or no curve at all.
_METHODS = {"channels": 0.5, "hue": 0.32, "ratios": 0.08, "flat": 0.1}


@dataclass(frozen=True, eq=False)
class JpegLoss:
    """In a small JPEG, fine detail has the chroma of its surroundings. It then looks gray under
    any cast, which misleads a scorer that has seen only sharp pictures."""

    blur: Array  # (side, side)
    blotches: Array  # (3, side, side), in codes

    @classmethod
    def drawn(cls, side: int, random: np.random.Generator) -> "JpegLoss":
        blur = blurring(side, round(random.uniform(0.35, 1.1), 1))
        return cls(blur, random.uniform(0, 2) * random.standard_normal((3, side, side), np.float32))

    def applied(self, codes: Array) -> Array:
        """For sRGB (side, side, 3) from 0 to 255."""
        luma = codes @ _LUMA
        chroma = self.blur @ (np.moveaxis(codes, -1, 0) - luma + self.blotches) @ self.blur.T
        return np.moveaxis(chroma + luma, 0, -1).clip(0, 255)


@dataclass(frozen=True, eq=False)
class Style:
    """All that turns balanced sensor colors into an 8-bit sRGB picture."""

    to_working: Array  # (3, 3): to the RGB in which the curve acts
    to_srgb: Array  # (3, 3): from there
    method: str
    power: float
    knee: float
    white: float  # the scene value that reaches white, in units of the curve's own
    mean_level: float  # the exposure: where the picture's mean lands, with white at 1

    @property
    def has_curve(self) -> bool:
        """Whether the curve changes the ratios between a color's channels."""
        return self.method in ("channels", "hue")

    def render(self, picture: Array, balance: Array, loss: JpegLoss | None = None) -> Array:
        """Sensor pixels (..., 3), divided by the light `balance`, as linear sRGB.

        The exposure does not depend on the balance.
        """
        green = picture[..., 1]
        exposure = self.mean_level * int(np.count_nonzero(green)) / (float(green.sum()) + 1e-20)
        gains = exposure * balance[1] / balance
        scene = picture @ (self.to_working * gains).T.astype(np.float32)
        shown = self._toned(scene.clip(1e-9, None)) @ self.to_srgb.T.astype(np.float32)
        codes = SRGB_CURVE.encode(shown.clip(0, 1)) * 255
        if loss:
            codes = loss.applied(codes) * (green > 0)[..., None]
        linear: Array = _DECODED[(codes + 0.5).astype(np.intp)]
        return linear

    def _curve(self, scene: Array) -> Array:
        power, top = np.minimum(scene, self.white) ** self.power, self.white**self.power
        shown: Array = power / (power + self.knee) * ((top + self.knee) / top)
        return shown

    def _toned(self, scene: Array) -> Array:
        if self.method == "flat":
            return scene * 1.5
        if self.method == "channels":
            return self._curve(scene)
        if self.method == "ratios":
            high = brightest(scene)[..., None]
            return scene * (self._curve(high) / high)
        scene = np.minimum(scene, self.white)
        low, high = darkest(scene)[..., None], brightest(scene)[..., None]
        floor, top = self._curve(low), self._curve(high)
        toned: Array = floor + (scene - low) * ((top - floor) / np.maximum(high - low, 1e-9))
        return toned


@dataclass(frozen=True, eq=False)
class Camera:
    to_srgb: Array  # (3, 3), from its balanced RGB
    presets: Array  # (count, 2): the log-chroma of the lights in its white balance menu

    def is_lamp(self, light: Array) -> bool:
        """Whether a light is nearer to the lamps' presets than to those for daylight."""
        nearest = np.linalg.norm(self.presets - rgb_to_uv(light), axis=1).argmin()
        return _PRESETS[nearest][0] < 5000

    @classmethod
    def from_matrix(cls, matrix: Array) -> "Camera":
        color = CameraColor.from_matrix(matrix)
        presets = rgb_to_uv([color.illuminant(*preset) for preset in _PRESETS])
        return cls(color.balanced_to_srgb(), presets)


def random_style(camera: Camera, random: np.random.Generator) -> Style:
    method = str(random.choice(list(_METHODS), p=list(_METHODS.values())))
    gray = np.outer(np.ones(3), _LUMINANCE)
    saturation = gray + random.uniform(0.85, 1.35) * (np.eye(3) - gray)
    twist = random.normal(0, 0.04, (3, 3))  # makers shift hues to taste
    twist -= twist.mean(axis=1, keepdims=True)
    to_srgb = (saturation + twist) @ camera.to_srgb
    is_wide = method == "hue" or random.random() < 0.3  # editors work in ProPhoto RGB
    working = SRGB_TO_PROPHOTO if is_wide else np.eye(3)
    power = random.uniform(1.1, 1.65)
    # Middle gray lies two and a half to four stops under white, whatever the contrast.
    knee = 5.4 * (0.085 * 2 ** random.uniform(-0.4, 0.7)) ** power
    white, level = 2 ** random.uniform(-0.6, 0.6), 0.11 * 2 ** random.normal(0, 0.8)
    return Style(working @ to_srgb, np.linalg.inv(working), method, power, knee, white, level)


def wrong_balance(camera: Camera, light: Array, random: np.random.Generator) -> Array:
    """A light, in the camera's RGB, that a picture under `light` might have been balanced for."""
    kind, true = random.random(), rgb_to_uv(light)
    if kind < 0.3:  # any cast: a filter, faded dyes, a custom balance left on
        return uv_to_rgb(true + random.normal(0, (0.3, 0.09)) @ WARMTH_AND_TINT)
    preset = camera.presets[random.integers(len(camera.presets))]
    share = random.uniform(0.2, 0.8) if kind < 0.45 else 1.0  # an automatic balance stops short
    return uv_to_rgb(true + share * (preset - true) + random.normal(0, 0.03, 2))
