"""What a rendering is asked to be, and what it gives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..color import spaces
from ..color.curves import LINEAR, SRGB_CURVE
from ..color.icc import TableSpace, space_to_profile
from ..color.spaces import Space
from ..develop.destination import Destination
from ..develop.picture import FullPicture, Raster
from ..develop.pipeline import develop
from ..develop.scans import ScanFinish
from ..develop.tiles import Bands

_SPACES = {
    "srgb": spaces.SRGB,
    "linear": spaces.LINEAR_SRGB,
    "adobe": spaces.ADOBE,
    "prophoto": spaces.PROPHOTO,
    "camera": spaces.LINEAR_SRGB,
}
_FLOAT, _BYTE, _WORD = np.dtype(np.float32), np.dtype(np.uint8), np.dtype(np.uint16)
_NOTABLE_STOPS = 1.0  # most DNGs state a smaller baseline exposure, which nobody misses


@dataclass(frozen=True)
class RenderOptions:
    file_type: str = "tiff"
    space: str | None = None  # for RAW files; None is sRGB
    exact: bool = False
    exposure: float = 0.0  # in stops
    auto_bright: bool = False
    demosaic: str = "auto"  # or one of LibRaw's: "ahd", "ppg"
    half_size: bool = False
    compress: bool = False
    quality: int = 95
    strip_metadata: bool = False
    look: str = "flat"  # or "natural"


@dataclass(frozen=True, eq=False)
class Rendering:
    """A balanced picture at full size, ready to be written."""

    bands: Bands  # (height, width, 3 + extra channels), integer or float
    profile: bytes | None  # None for linear light of unknown primaries
    extra_samples: tuple[int, ...] = ()  # TIFF's codes: 1 premultiplied alpha, 2 alpha, 0 other
    notes: tuple[str, ...] = ()
    has_tone_curve: bool = False  # that of the look
    more_pages: tuple[Bands, ...] = ()  # the rest of a stack

    @cached_property
    def pixels(self) -> Array:
        """All of it at once, for what cannot take it band by band."""
        return self.bands.whole()


def render(
    picture: FullPicture, light: Array, exposure: float, options: RenderOptions
) -> Rendering:
    """Divide by a light, or a map of it, and multiply by `exposure`, a linear factor."""
    raster = picture.raster
    if options.auto_bright:  # the exposure has made up for it
        picture = replace(picture, baseline_exposure=0.0, gain_table=None)
    if raster:
        # The factor of --auto-bright is measured under plain gains.
        if _is_scan(picture, raster) and _is_tinted(light) and not options.auto_bright:
            shares = linear_space(raster.space).to_d50[1]
            finish = ScanFinish(tuple((shares / shares.sum()).tolist()))
            picture = replace(picture, raster=replace(raster, finish=finish))
        destination, profile = _raster_destination(picture, raster, exposure, options)
    else:
        destination, profile = _sensor_destination(picture, exposure, options)
    bands = develop(picture, light, destination)
    extra_samples = raster.extra_samples if raster else ()
    return Rendering(bands, profile, extra_samples, _notes(picture, options), destination.has_look)


def linear_space(space: Space | TableSpace) -> Space:
    """The linear RGB that a raster's own space decodes to."""
    if isinstance(space, TableSpace):
        return spaces.LINEAR_PROPHOTO
    return space.with_curve(LINEAR, "Linear RGB")


def _is_scan(picture: FullPicture, raster: Raster) -> bool:
    return raster.finish is None and not raster.space.is_linear and picture.ceiling == 1


def _is_tinted(light: Array) -> bool:
    """Plain gains of 1 give back every bit, which a trip through a curve's tables may not."""
    return bool(np.ptp(light, axis=-1).max() > 1e-6 * light.max())


def _sensor_destination(
    picture: FullPicture, exposure: float, options: RenderOptions
) -> tuple[Destination, bytes | None]:
    four_colors, half_size = picture.to_sensor, options.half_size
    if options.exact:
        matrix = None if four_colors is None else np.linalg.pinv(four_colors)
        space = spaces.LINEAR_SRGB
        return Destination(space, _FLOAT, matrix, exposure, exact=True, half_size=half_size), None
    space, is_tagged = _SPACES[options.space or "srgb"], options.space != "camera"
    to_srgb = picture.to_srgb if is_tagged else np.eye(3)
    if four_colors is not None:
        to_srgb = np.linalg.pinv(four_colors / four_colors.sum(axis=1, keepdims=True))
    matrix = np.linalg.solve(space.to_d50, spaces.SRGB.to_d50) @ to_srgb
    dtype = _BYTE if options.file_type == "jpeg" else _WORD
    has_look = options.look == "natural"
    destination = Destination(space, dtype, matrix, exposure, False, has_look, half_size)
    return destination, space_to_profile(space) if is_tagged else None


def _raster_destination(
    picture: FullPicture, raster: Raster, exposure: float, options: RenderOptions
) -> tuple[Destination, bytes | None]:
    """The input's own encoding, profile and sample type, where they fit."""
    space, profile, dtype = raster.space, raster.profile, picture.pixels.dtype
    has_look = options.look == "natural" and not (raster.is_developed or options.exact)
    if options.exact:
        dtype = _FLOAT
        if not space.is_linear:
            space = linear_space(space)
            profile = space_to_profile(space)
    elif options.file_type == "jpeg":
        dtype = _BYTE
    elif options.file_type == "png" and dtype != _BYTE:
        dtype = _WORD
    # Eight bits of linear light would band, and a look is made to be shown as it is.
    if space.is_linear and not options.exact and (has_look or options.file_type == "jpeg"):
        space = linear_space(space).with_curve(SRGB_CURVE, "RGB with the sRGB curve")
        profile = space_to_profile(space if profile else spaces.SRGB)
    is_premultiplied = raster.premultiplied_channel is not None and options.file_type == "tiff"
    destination = Destination(
        space, dtype, None, exposure, options.exact, has_look, is_premultiplied=is_premultiplied
    )
    return destination, profile


def _notes(picture: FullPicture, options: RenderOptions) -> tuple[str, ...]:
    raster, stops, notes = picture.raster, picture.baseline_exposure, []
    if raster and options.space:
        notes.append("--space is for RAW files; this one keeps its own")
    if raster and raster.is_developed and options.look == "natural":
        notes.append("it is developed already, so it keeps its own look")
    if options.look == "flat" and not (options.exact or options.exposure):
        if picture.gain_table:
            notes.append("the phone's tone map is not applied, so it is dark; use --look natural")
        elif abs(stops) >= _NOTABLE_STOPS:
            notes.append(
                f"the {stops:+.1f} stops that it asks for (BaselineExposure, DR or D+) are not "
                f"applied; use --look natural or --exposure {stops:.1f}"
            )
    return tuple(notes)
