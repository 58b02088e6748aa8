"""From a frame to the picture that `develop` takes: a Bayer mosaic, or a stack of colors."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.interpolation import interpolated
from ...base.sampling import Shape
from ...develop.any_mosaic import demosaic_any
from ...develop.blown import whiten_blown_mosaic
from ...develop.gains import Light
from ...develop.picture import FullPicture
from ..origin import Origin
from ..rendering import RenderOptions
from . import libraw
from .bare_dng import bare_dng
from .frame import Corrections, Frame, Sites, square_shape
from .libraw import FULL_SCALE
from .samples import SensorLevels, finite

_BAND = 192  # rows at a time, so that they stay in the cache
_LEAST_FOR_LIBRAW, _LEAST_X_TRANS = 22, 512  # pixels a side; it refuses less


def full_picture(
    frame: Frame, levels: SensorLevels, origin: Origin, light: Array, options: RenderOptions
) -> FullPicture:
    """`light` is (3,), or a map of it. The frame is used up."""
    picture = FullPicture(
        frame.counts,
        levels.span,
        levels.black,
        levels.ceiling,
        frame.pattern,
        is_deep=frame.is_deep,
        orientation=frame.orientation,
        to_srgb=origin.to_srgb,
        to_sensor=frame.srgb_to_sensor,
        baked_gains=origin.baked_gains,
        baseline_exposure=origin.baseline_exposure,
        gain_table=origin.gain_table,
    )
    # A gray edge is demosaiced best when its colors are equal. What `exact` divides must not
    # depend on the light.
    balance = None if options.exact else Light(light, picture)
    if frame.interpolate:
        gains, reach = _relative_gains(balance, frame.colors), max(levels.ceiling, 1)
        stack = frame.interpolate(options.demosaic, options.half_size, gains, levels.span * reach)
        span = FULL_SCALE * gains / reach
        return replace(picture, pixels=stack, span=span, black=0.0, pattern=None)
    if frame.corrections:
        pixels = _corrected(frame, frame.corrections)
        picture = replace(
            picture, pixels=pixels, span=1 if pixels.dtype.kind == "f" else FULL_SCALE
        )
    is_ours = options.demosaic == "auto" or options.half_size
    is_square = square_shape(frame.counts.shape[:2], frame.pixel_aspect) == frame.counts.shape[:2]
    if frame.pattern is not None and not (is_ours and is_square and _is_bayer(frame.pattern)):
        picture = _demosaiced(picture, frame.pattern, balance, origin, options)
    if is_square:
        return picture
    return replace(picture, pixels=_stretched(picture.pixels, frame.pixel_aspect))


def _relative_gains(balance: Light | None, colors: int) -> Array:
    """The largest is 1, so that nothing clips."""
    return balance.overall_gains / balance.overall_gains.max() if balance else np.ones(colors)


def _is_bayer(pattern: Array) -> bool:
    greens = np.flatnonzero(pattern == 1).tolist()
    return len(pattern) == 2 and greens in ([0, 3], [1, 2])


def _is_for_libraw(pattern: Array, shape: Shape, options: RenderOptions) -> bool:
    if len(pattern) == 6 and np.bincount(pattern.ravel()).tolist() == [8, 20, 8]:
        is_chosen = options.demosaic != "auto" or options.half_size
        return is_chosen and min(shape) >= _LEAST_X_TRANS
    return _is_bayer(pattern) and min(shape) >= _LEAST_FOR_LIBRAW


def _corrected(frame: Frame, corrections: Corrections) -> Array:
    """Float32 with white at 1. A stack of integers, too large for that, stays at sixteen bits."""
    counts, pattern = frame.counts, frame.pattern
    dtype = np.uint16 if pattern is None and not frame.is_deep else np.float32
    pixels = counts if counts.dtype == dtype else np.empty(counts.shape, dtype)
    period, (height, width) = 1 if pattern is None else len(pattern), counts.shape[:2]
    cell = [((0, 0), color) for color in range(3)] if pattern is None else np.ndenumerate(pattern)
    for (y, x), color in cell:
        for top in range(y, height, _BAND * period):
            place = np.s_[top : top + _BAND * period : period, x::period]
            sites = Sites(np.arange(height)[place[0]], np.arange(width)[place[1]], int(color))
            index = (*place, color) if pattern is None else place
            linear = corrections.shade(corrections.linearize(counts[index], sites), sites)
            pixels[index] = linear if dtype == np.float32 else _codes(linear)
    return pixels


def _codes(linear: Array) -> Array:
    codes: Array = (linear * np.float32(FULL_SCALE) + np.float32(0.5)).clip(0, FULL_SCALE)
    return codes


def _demosaiced(
    picture: FullPicture,
    pattern: Array,
    balance: Light | None,
    origin: Origin,
    options: RenderOptions,
) -> FullPicture:
    """All at once, from the corrected and balanced mosaic in sixteen bits."""
    mosaic, period, gains = picture.pixels, len(pattern), _relative_gains(balance, 3)
    is_deep = picture.is_deep
    black = np.broadcast_to(picture.black, pattern.size).reshape(pattern.shape)
    planes = {
        site: mosaic[site[0] :: period, site[1] :: period] for site in np.ndindex(pattern.shape)
    }
    top = float(np.max(picture.span))
    if mosaic.dtype.kind == "f":  # a gain map or a merged exposure reaches past white
        top = max(top, *(float(finite(plane).max()) for plane in planes.values()))
    else:
        top *= max(picture.ceiling, 1)
    matrix = origin.color.matrix if origin.color else None  # AHD compares colors in CIELAB
    file, codes = bare_dng(mosaic.shape, pattern, "ccc", "mosaic", matrix)
    for (y, x), plane in planes.items():
        linear = finite(plane)
        linear -= np.float32(black[y, x])
        linear *= np.float32(gains[pattern[y, x]] / top)
        # As cube roots, sixteen bits resolve 1% at twenty stops under the top.
        codes[y::period, x::period] = _codes(np.cbrt(linear) if is_deep else linear)
    if balance and not is_deep:  # or the demosaic would draw a magenta rim round a blown sky
        whites = balance.ceiling / balance.least_gains * gains * np.max(picture.span) / top
        whiten_blown_mosaic(codes, pattern, whites.clip(0, 1)[pattern] * FULL_SCALE)
    if _is_for_libraw(pattern, mosaic.shape[:2], options):
        with libraw.errors_explained():
            raw = libraw.open_bytes(file)
        del file, codes
        how = (options.demosaic, options.half_size, np.ones(3), FULL_SCALE)
        stack = libraw.interpolate(raw, None, *how)
        if options.half_size and period > 2:  # LibRaw leaves colors out of the outer pixels
            stack[:, [0, -1]] = stack[:, [1, -2]]
            stack[[0, -1]] = stack[[1, -2]]
    else:
        step = 2 if options.half_size else 1
        stack = demosaic_any(codes, pattern)[::step, ::step]
    span = gains * (np.max(picture.span) / top * FULL_SCALE ** (3.0 if is_deep else 1.0))
    if is_deep:
        stack = np.power(stack, 3, dtype=np.float32)
    return replace(picture, pixels=stack, span=span, black=0.0, pattern=None)


def _stretched(stack: Array, pixel_aspect: float) -> Array:
    axis = int(pixel_aspect > 1)
    length, wanted = stack.shape[axis], square_shape(stack.shape[:2], pixel_aspect)[axis]
    return interpolated(stack, (np.arange(wanted) + 0.5) * length / wanted - 0.5, axis)
