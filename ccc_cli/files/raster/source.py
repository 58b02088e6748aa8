"""Linearize and balance the pixels of a TIFF, PNG, JPEG or HEIC."""

import math
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property, partial

import numpy as np

from ...base import sampling
from ...base.arrays import Array, Mask
from ...base.errors import CccError
from ...color.chroma import is_white
from ...color.curves import LINEAR, SRGB_CURVE
from ...color.icc import TableSpace, profile_to_space, space_to_profile
from ...color.processing import Processing, within_gamut
from ...color.spaces import D65_TO_D50, LINEAR_SRGB, SRGB, Space
from ...develop.orientation import turn_upright
from ...develop.palette import by_palette
from ...develop.picture import FullPicture, Raster
from ...estimator.tone_evidence import looks_gamma_encoded
from ..metadata.read import Metadata
from ..origin import Origin
from ..photo import ReadOptions, SmallPhoto
from ..rendering import Rendering, RenderOptions, linear_space, render
from .history import History, seen_history, tagged_history
from .stored import PREMULTIPLIED_ALPHA, StoredPixels, alpha_channel

_MOST_TAPS = 3
_FLOAT_WHITE = 1.001  # editors round white to a little over 1
# Sensor data is often stored unscaled in 16 bits, and then clips at one of these.
_SENSOR_MAXIMA = (1023, 4095, 16383)
_MOST_PAGES_SEEN, _PAGE_SIDE = 16, 64
_PALETTE_PIXELS = 2_000_000  # from here on it is faster to develop each color once


@dataclass(frozen=True, eq=False, kw_only=True)
class RasterRendering(Rendering):
    stored: StoredPixels
    keeps_colors: bool  # then a JPEG is copied as it is coded, and the bands are never made


class RasterSource:
    def __init__(self, stored: StoredPixels, metadata: Metadata, options: ReadOptions) -> None:
        self._stored = stored
        self._is_float = stored.pixels.dtype.kind == "f"
        self._alpha = alpha_channel(stored.extra_samples)
        self._full_scale = 1.0 if self._is_float else 2.0**stored.bits - 1
        self._black = options.black_level or 0.0
        self._white = options.white_level or self._full_scale
        if self._white <= self._black:
            raise CccError(f"its white level ({self._white:g}) is not above its black level")
        self._space, self._profile, notes = _choose_space(stored, options.encoding)
        self._notes = [*stored.notes, *notes]
        self._page = self._telling_page()
        self._shape: sampling.Shape = self._page.shape[:2]
        if stored.jpeg:
            height, width = stored.jpeg.shape
            self._shape = (width, height) if stored.orientation > 4 else (height, width)
        self._is_read_as_stored = not (
            options.black_level or options.white_level or options.encoding
        )
        samples, linear = self._sample(self._page, sampling.fit_within(self._shape, options.side))
        self._ceiling = 1.0 if options.white_level else self._find_ceiling(samples, linear)
        self._history = self._find_history(linear[0], metadata, options.tone_curve)
        pixels, valid = self._reduce(samples, linear)
        is_guessed = self._profile is None and not (options.encoding or metadata.is_from_ccc)
        if is_guessed and looks_gamma_encoded(pixels[::4, ::4][valid[::4, ::4]]):
            self._notes.append(
                "untagged data is taken as linear, but this looks gamma-encoded; "
                "say which with --encoding srgb or --encoding linear"
            )
        self.photo = SmallPhoto(pixels, valid, self._shape, self._origin(metadata, options))

    def photo_at(self, side: int, rough: bool = False) -> SmallPhoto:
        page, shape, jpeg = self._page, sampling.fit_within(self._shape, side), self._stored.jpeg
        if jpeg and max(shape) > max(page.shape[:2]):
            scale = jpeg.scale_for(side)
            decoded = jpeg.decode(scale) if scale > 1 else self._full_pixels
            page = turn_upright(decoded, self._stored.orientation)
        pixels, valid = self._reduce(*self._sample(page, shape, 1 if rough else _MOST_TAPS))
        return replace(self.photo, pixels=pixels, valid=valid)

    def render(self, illuminant: Array, exposure: float, options: RenderOptions) -> Rendering:
        stored, is_developed = self._stored, self.photo.origin.developed
        # Plain gains of 1 give back every bit, which a trip through the curve's tables may not.
        changes = exposure != 1 or not is_white(illuminant)
        finish = self.photo.finish if changes else None
        raster = Raster(
            self._space, self._profile, self._full_scale, stored.extra_samples, is_developed, finish
        )

        def rendered(pixels: Array, orientation: int = stored.orientation) -> Rendering:
            picture = FullPicture(
                pixels,
                span=self._white - self._black,
                black=self._black,
                ceiling=self._ceiling,
                orientation=orientation,
                raster=raster,
            )
            return render(picture, illuminant, exposure, options)

        first, keeps_colors = rendered(stored.pixels), False
        bands = first.bands
        if stored.jpeg:
            is_jpeg = options.file_type == "jpeg"
            is_as_asked = options.quality == RenderOptions.quality and self._is_read_as_stored
            keeps_colors = (
                is_jpeg and is_as_asked and not changes and first.profile == stored.profile
            )
            is_large = stored.jpeg.is_plain and math.prod(self._shape) >= _PALETTE_PIXELS
            if keeps_colors:
                whole = cache(lambda: rendered(self._full_pixels[..., :3]).bands)
                bands = replace(bands, shape=(*self._shape, 3), fill=lambda *to: whole().fill(*to))
            elif is_jpeg and is_large and illuminant.ndim == 1:
                turn = partial(turn_upright, orientation=stored.orientation)
                bands = by_palette(stored.jpeg.decode(), turn, lambda c: rendered(c, 1).pixels)
            else:
                bands = rendered(self._full_pixels[..., :3]).bands
        described = {each.name: getattr(first, each.name) for each in fields(first)}
        return replace(
            RasterRendering(**described, stored=stored, keeps_colors=keeps_colors),
            bands=bands,
            more_pages=tuple(rendered(page).bands for page in stored.more_pages),
            has_tone_curve=first.has_tone_curve or self._history is History.CAMERA,
        )

    @cached_property
    def _full_pixels(self) -> Array:
        """A JPEG's are decoded only when they are needed, and then have an unused channel."""
        jpeg, pixels = self._stored.jpeg, self._stored.pixels
        return jpeg.decode() if jpeg and jpeg.is_plain else pixels

    def _origin(self, metadata: Metadata, options: ReadOptions) -> Origin:
        primaries, history = linear_space(self._space).to_d50, self._history
        processing = history and Processing.from_primaries(
            np.linalg.solve(D65_TO_D50, primaries),
            has_matrix=history is not History.SCAN,
            has_curve=history is History.CAMERA,
        )
        origin = Origin(
            metadata=metadata,
            rgb_space=f"{metadata.camera} {(primaries.round(2) + 0.0).tolist()}",
            developed=self._stored.profile is not None or history is not None,
            notes=tuple(self._notes),
            to_srgb=np.linalg.solve(SRGB.to_d50, primaries),
            ceiling=self._ceiling,
            processing=processing,
        )
        if options.matrices is None or origin.developed:
            return origin
        if (color := options.matrices.color_for(metadata.camera)) is None:
            missing = f"--matrix has no row for {metadata.camera or 'a file that names no camera'}"
            return replace(origin, notes=(*origin.notes, missing))
        return replace(origin, color=color, to_srgb=color.balanced_to_srgb(), matrix_source="given")

    def _find_history(self, pixels: Array, metadata: Metadata, tone_curve: str) -> History | None:
        """How the picture was made. None for linear light, of which nothing is undone."""
        if self._space.is_linear and tone_curve != "camera":
            return None
        if tone_curve == "none" or self._ceiling != 1:
            if tone_curve == "camera":
                self._notes.append("its range does not end at white, so no tone curve is undone")
            return None if self._space.is_linear else History.SCAN
        if tone_curve == "camera":
            return History.CAMERA
        if tagged := tagged_history(self._stored, metadata):
            return tagged
        seen = seen_history(self._stored, pixels)
        if seen is History.SCAN:
            self._notes.append("balanced as a scan; for a photo, give --tone-curve camera")
        return seen

    def _telling_page(self) -> Array:
        """The upright page that stands for a stack: the first, unless it is dark or blank."""
        stored = self._stored
        pages = [
            turn_upright(page, stored.orientation) for page in (stored.pixels, *stored.more_pages)
        ]
        if len(pages) == 1:
            return pages[0]
        seen = sampling.spread_indices(len(pages), min(len(pages), _MOST_PAGES_SEEN))
        contrasts = {index: self._contrast(pages[index]) for index in (0, *seen.tolist())}
        best = max(contrasts, key=contrasts.__getitem__)
        if 2 * contrasts[0] >= contrasts[best]:
            return pages[0]
        self._notes.append(f"its first page shows little, so page {best + 1} stands for the stack")
        return pages[best]

    def _contrast(self, page: Array) -> float:
        _, linear = self._sample(page, sampling.fit_within(page.shape[:2], _PAGE_SIDE))
        return float(np.nan_to_num(linear[..., 1], posinf=0).std())

    def _sample(
        self, page: Array, shape: sampling.Shape, most_taps: int = _MOST_TAPS
    ) -> tuple[Array, Array]:
        """A few samples for each reduced pixel (taps, height, width, ...): stored, and linear."""
        taps = sampling.taps_between(page.shape[:2], shape, most_taps)
        samples = sampling.sample_grid(page, shape, taps)
        is_premultiplied = PREMULTIPLIED_ALPHA in self._stored.extra_samples
        if samples.dtype == np.uint8 and isinstance(self._space, Space) and not is_premultiplied:
            tables = self._linear(np.arange(256).repeat(3).reshape(-1, 3)).T
            planes = np.empty((3, *samples.shape[:-1]), tables.dtype)  # faster, in all that follows
            for index, table in enumerate(tables):
                table.take(samples[..., index], out=planes[index], mode="clip")
            return samples, np.moveaxis(planes, 0, -1)
        return samples, self._linear(samples)

    def _linear(self, samples: Array) -> Array:
        """Stored colors as linear light, with black at 0 and white at 1."""
        colors = samples[..., :3].astype(np.float32)
        with np.errstate(invalid="ignore", over="ignore"):
            if PREMULTIPLIED_ALPHA in self._stored.extra_samples:
                opacity = samples[..., self._alpha, None] / np.float32(self._full_scale)
                np.divide(colors, opacity, out=colors, where=opacity > 0)
            colors -= np.float32(self._black)
            return self._space.decode(colors / np.float32(self._white - self._black))

    def _find_ceiling(self, samples: Array, linear: Array) -> float:
        """The linear value at which this picture clips; infinite for high dynamic range."""
        if self._is_float:
            return np.inf if np.any(np.isfinite(linear) & (linear > _FLOAT_WHITE)) else 1.0
        if self._profile is not None:
            return 1.0
        peak = samples[..., :3].max()
        is_unscaled = peak in _SENSOR_MAXIMA and np.sum(samples == peak) > 8
        return float(linear.max()) if is_unscaled else 1.0

    def _reduce(self, samples: Array, linear: Array) -> tuple[Array, Mask]:
        if self._history in (History.CAMERA, History.FLAT):
            linear = within_gamut(linear)
        valid = sampling.usable(linear, self._ceiling)
        if self._ceiling > 1:  # whatever was clipped before an edit took other pixels past 1
            valid &= sampling.brightest(linear) != 1
        if self._alpha is not None:
            valid &= samples[..., self._alpha] > 0
        finite = np.nan_to_num(linear, nan=0, posinf=0, neginf=0) if self._is_float else linear
        reduced = sampling.average_valid(finite, valid)
        is_valid = reduced[..., 0] > 0
        pixels = np.where(is_valid[..., None], reduced, finite.mean(axis=0))
        return np.ascontiguousarray(pixels), is_valid


def _choose_space(
    stored: StoredPixels, encoding: str | None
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
