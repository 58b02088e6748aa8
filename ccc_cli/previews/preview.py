"""What a worker keeps of a photo, so that the page can show it under any light."""

from dataclasses import dataclass
from typing import Any

import imagecodecs
import numpy as np

from ..base.arrays import Array
from ..base.sampling import brightest
from ..color.spaces import XYZ_TO_SRGB
from ..develop.gains import gains_for
from ..files.origin import Origin
from ..files.photo import SmallPhoto
from ..files.rendering import RenderOptions
from .gray_grid import gray_grid
from .stages import describe_rendering, scene_pixels

FULL_SIDE = 1400
_JPEG_QUALITY, _WEBP_QUALITY, _WEBP_EFFORT = 85, 80, 2
_KNEE = 0.05  # of the bright tones; the stored curve is linear below it and logarithmic above
_OVERSHOOT = 1.08  # clipped values are stored higher, so that the codec cannot unclip them


@dataclass(frozen=True, eq=False)
class Preview:
    picture: bytes  # a JPEG or WebP of linear light, in the encoding that facts["stored"] describes
    grays: bytes  # see gray_grid.py
    facts: dict[str, Any]  # for the page's scripts, as JSON


def preview_side(pictures: int) -> int:
    """The longer side of the previews in a page of this many pictures."""
    return FULL_SIDE if pictures <= 100 else 1100 if pictures <= 400 else 900


def make_preview(photo: SmallPhoto, light: Array, options: RenderOptions, side: int) -> Preview:
    """`light` is what the photo was divided by, and `side` is the page's `preview_side`."""
    codes, facts = _describe(photo, light, options)
    grid_shape, grays = gray_grid(photo, light)
    # WebP takes six times as long for under two thirds of the size, which pays in a large page.
    picture = _jpeg(codes) if side == FULL_SIDE else _webp(codes)
    return Preview(picture, grays, facts | {"gridShape": grid_shape})


def make_thumbnail(photo: SmallPhoto, light: Array, options: RenderOptions) -> Preview:
    """A preview without grays."""
    codes, facts = _describe(photo, light, options)
    return Preview(_jpeg(codes), b"", facts)


def _describe(
    photo: SmallPhoto, light: Array, options: RenderOptions
) -> tuple[Array, dict[str, Any]]:
    origin = photo.origin
    codes, stored = _to_codes(scene_pixels(photo, options), light)
    return codes, {
        "shape": photo.full_shape,
        "light": light,
        "stored": stored,
        "rgbSpace": origin.rgb_space,
        "asShot": origin.as_shot_light,
        "hasKelvin": origin.color is not None,
        "calibrations": _calibrations(origin, light),
        "rendering": describe_rendering(photo, light, options),
    }


def _jpeg(codes: Array) -> bytes:
    return bytes(imagecodecs.jpeg8_encode(codes, _JPEG_QUALITY, optimize=True))


def _webp(codes: Array) -> bytes:
    return bytes(imagecodecs.webp_encode(codes, _WEBP_QUALITY, lossless=False, method=_WEBP_EFFORT))


def _to_codes(pixels: Array, light: Array) -> tuple[Array, dict[str, Any]]:
    """Fit unclipped linear light into 8 bits. Balancing it first keeps the codec's errors small."""
    gains = gains_for(light).astype(np.float32)
    top = float(pixels.max())
    balanced = np.where(pixels < 0.995 * top, pixels.clip(0, top), _OVERSHOOT * top) * gains
    bright = max(float(np.percentile(brightest(balanced[::4, ::4]), 99)), 1e-6)
    knee, peak = _KNEE * bright, float(np.clip(balanced.max(), bright, 64 * bright))
    span = float(np.log1p(peak / knee))
    codes = np.log1p(balanced / np.float32(knee)) * np.float32(255 / span)
    stored = np.rint(codes.clip(0, 255)).astype(np.uint8, order="C")
    return stored, {"gains": gains, "knee": knee, "span": span, "top": top}


def _calibrations(origin: Origin, light: Array) -> list[tuple[float, Array]]:
    """XYZ-to-RGB matrices by rising mired. Without any, its primaries with `light` as its white."""
    if origin.color is None:
        return [(0.0, light[:, None] * np.linalg.solve(origin.to_srgb, XYZ_TO_SRGB))]
    by_mired = [(1e6 / kelvin, matrix) for kelvin, matrix in origin.color.calibrations]
    return sorted(by_mired, key=lambda calibration: calibration[0])
