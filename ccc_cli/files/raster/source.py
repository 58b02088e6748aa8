"""Linearize and balance the pixels of a TIFF or PNG."""

from dataclasses import replace

import numpy as np

from ...color.curves import LINEAR, SRGB_CURVE
from ...color.icc import TableSpace, profile_to_space, space_to_profile
from ...color.spaces import LINEAR_PROPHOTO, LINEAR_SRGB, SRGB, Space
from ...core import sampling
from ...core.arrays import Array
from ...core.errors import CccError
from ...develop.gains import gains_for
from ...develop.rows import row_blocks
from ..metadata.read import Metadata
from ..origin import Origin
from ..photo import Photo, ReadOptions, turn_upright
from ..rendering import Rendering, RenderOptions
from .stored import PREMULTIPLIED_ALPHA, Stored, alpha_channel

_MOST_TAPS = 3
_FLOAT_WHITE = 1.001  # editors round white to a little over 1
# Sensor data is often stored unscaled in 16 bits, and then clips at one of these.
_SENSOR_MAXIMA = (1023, 4095, 16383)


class RasterSource:
    def __init__(self, stored: Stored, metadata: Metadata, options: ReadOptions) -> None:
        self._stored = stored
        self._pixels = turn_upright(stored.pixels, stored.orientation)
        self._is_float = stored.pixels.dtype.kind == "f"
        self._alpha = alpha_channel(stored.extra_samples)
        self._is_premultiplied = PREMULTIPLIED_ALPHA in stored.extra_samples
        self._full_scale = 1.0 if self._is_float else 2.0**stored.bits - 1
        self._black = options.black_level or 0.0
        self._white = options.white_level or self._full_scale
        if self._white <= self._black:
            raise CccError(f"its white level ({self._white:g}) is not above its black level")
        self._space, self._profile, notes = _choose_space(stored, options.encoding)
        pixels, valid = self._reduce(options)
        primaries = self._linear_space().to_d50
        origin = Origin(
            metadata=metadata,
            rgb_space=f"{metadata.camera} {(primaries.round(2) + 0.0).tolist()}",
            developed=stored.profile is not None or not self._space.is_linear,
            notes=(*stored.notes, *notes),
            to_srgb=np.linalg.solve(SRGB.to_d50, primaries),
        )
        self.photo = Photo(pixels, valid, self._pixels.shape[:2], origin)

    def _linear_space(self) -> Space:
        if isinstance(self._space, TableSpace):
            return LINEAR_PROPHOTO
        return self._space.with_curve(LINEAR, "Linear RGB")

    def _reduce(self, options: ReadOptions) -> tuple[Array, Array]:
        shape = sampling.fit_within(self._pixels.shape[:2], options.side)
        taps = sampling.taps_between(self._pixels.shape[:2], shape, _MOST_TAPS)
        samples = sampling.sample_grid(self._pixels, shape, taps)
        with np.errstate(invalid="ignore", over="ignore"):
            linear = self._space.decode(self._normalized(samples))
        finite = np.nan_to_num(linear, nan=0, posinf=0, neginf=0)
        self._ceiling = 1.0 if options.white_level else self._find_ceiling(samples, finite)
        valid = sampling.usable(linear, self._ceiling)
        if self._ceiling > 1:  # whatever was clipped before an edit took other pixels past 1
            valid &= sampling.brightest(linear) != 1
        if self._alpha is not None:
            valid &= samples[..., self._alpha] > 0
        reduced = sampling.average_valid(finite, valid)
        is_valid = reduced[..., 0] > 0
        return np.where(is_valid[..., None], reduced, finite.mean(axis=0)), is_valid

    def _find_ceiling(self, samples: Array, linear: Array) -> float:
        """The linear value at which this picture clips; infinite for high dynamic range."""
        if self._is_float:
            return np.inf if linear.max() > _FLOAT_WHITE else 1.0
        peak = samples[..., :3].max()
        is_unscaled = self._profile is None and peak in _SENSOR_MAXIMA
        return float(linear.max()) if is_unscaled and np.sum(samples == peak) > 8 else 1.0

    def _opacity(self, block: Array) -> Array:
        return block[..., self._alpha, None].astype(np.float32) / np.float32(self._full_scale)

    def _normalized(self, block: Array) -> Array:
        """Stored colors as floats with black at 0 and white at 1."""
        colors = block[..., :3].astype(np.float32)
        if self._is_premultiplied:
            opacity = self._opacity(block)
            np.divide(colors, opacity, out=colors, where=opacity > 0)
        return (colors - np.float32(self._black)) / np.float32(self._white - self._black)

    def render(self, illuminant: Array, exposure: float, options: RenderOptions) -> Rendering:
        space, profile, dtype = self._destination(options)
        gains = gains_for(illuminant, exact=options.exact).astype(np.float32)
        source = self._pixels
        in_place = dtype == source.dtype and source.flags.c_contiguous and source.flags.writeable
        pixels = source if in_place else np.empty(source.shape, dtype)
        keeps_premultiplied = self._is_premultiplied and options.file_type == "tiff"

        def balance(block: Array) -> Array:
            linear = self._space.decode(self._normalized(block))
            if options.exact:
                balanced = linear * gains
            elif dtype.kind == "f":  # floats keep their headroom, so only blown pixels are spared
                is_blown = np.abs(linear - self._ceiling).max(axis=-1, keepdims=True) < 0.001
                balanced = np.where(is_blown, linear, linear * gains)
            else:
                balanced = np.clip(linear * gains, 0, self._ceiling)
            encoded = space.encode(balanced * np.float32(exposure))
            if keeps_premultiplied:
                limited = encoded if dtype.kind == "f" else encoded.clip(0, 1)
                encoded = limited * self._opacity(block)
            return _quantize(encoded, dtype)

        with np.errstate(invalid="ignore", over="ignore"):
            table = None
            if self._is_per_channel() and source.size > 3 << self._stored.bits:
                codes = np.arange(1 << self._stored.bits, dtype=source.dtype)
                table = np.ascontiguousarray(balance(np.stack([codes] * 3, axis=-1)).T)
            for rows in row_blocks(source):
                block = source[rows]
                if table is None:
                    pixels[rows, :, :3] = balance(block)
                else:
                    for channel in range(3):
                        pixels[rows, :, channel] = table[channel].take(block[..., channel])
                pixels[rows, :, 3:] = _quantize(block[..., 3:] / self._full_scale, dtype)
        notes = ("--space is for RAW files; this one keeps its own",) if options.space else ()
        return Rendering(pixels, profile, self._stored.extra_samples, notes)

    def _is_per_channel(self) -> bool:
        """Whether each output value follows from one small integer, so that a table can map it."""
        is_mixed = self._is_premultiplied or isinstance(self._space, TableSpace)
        return not (is_mixed or self._is_float) and self._stored.bits <= 16

    def _destination(
        self, options: RenderOptions
    ) -> tuple[Space | TableSpace, bytes | None, np.dtype[np.generic]]:
        """The output's encoding, profile and sample type: the input's own, where they fit."""
        space, profile, dtype = self._space, self._profile, self._pixels.dtype
        if options.exact:
            if not space.is_linear:
                space = self._linear_space()
                profile = space_to_profile(space)
            return space, profile, np.dtype(np.float32)
        if options.file_type == "jpeg":
            dtype = np.dtype(np.uint8)
            if space.is_linear:  # eight bits of linear light would band
                space = self._linear_space().with_curve(SRGB_CURVE, "RGB with the sRGB curve")
                profile = space_to_profile(space if profile else SRGB)
        elif options.file_type == "png" and dtype != np.uint8:
            dtype = np.dtype(np.uint16)
        return space, profile, dtype


def _quantize(values: Array, dtype: np.dtype[np.generic]) -> Array:
    """Store values with white at 1 in a sample type."""
    if dtype.kind == "f":
        largest = np.finfo(dtype.name).max
        return np.where(np.isfinite(values), values.clip(-largest, largest), values).astype(dtype)
    exact = values.astype(np.float64) if dtype.itemsize > 2 else values
    codes: Array = np.rint(np.nan_to_num(exact).clip(0, 1) * np.iinfo(dtype.name).max)
    return codes.astype(dtype)


def _choose_space(
    stored: Stored, encoding: str | None
) -> tuple[Space | TableSpace, bytes | None, tuple[str, ...]]:
    """How the pixels are encoded, the profile that says so, and any note on the choice."""
    if encoding is None and stored.profile:
        return profile_to_space(stored.profile), stored.profile, ()
    if encoding is None and stored.bits <= 8:
        return SRGB, space_to_profile(SRGB), ("untagged 8-bit data is taken as sRGB",)
    if stored.profile:  # the curve is overridden, but the primaries still hold
        try:
            embedded = profile_to_space(stored.profile)
        except CccError:
            embedded = SRGB
        base = embedded if isinstance(embedded, Space) else SRGB
        curve = SRGB_CURVE if encoding == "srgb" else LINEAR
        space = replace(base, name=f"RGB, {encoding} encoding", curves=(curve,) * 3)
        return space, space_to_profile(space), ()
    if encoding == "srgb":
        return SRGB, space_to_profile(SRGB), ()
    return LINEAR_SRGB, None, ()
