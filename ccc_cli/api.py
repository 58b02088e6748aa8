"""The public Python API. Import its names from `ccc_cli`."""

import os
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .api_arguments import (
    as_camera_color,
    as_encoding,
    as_flag,
    as_numbers,
    as_path,
    as_picture,
    as_white,
)
from .base import sampling
from .base.errors import CccError, FileError
from .base.memory import keep_freed_memory
from .batch.estimating import estimate_photo
from .batch.taste import Taste, adjust
from .color.camera import CameraColor
from .develop.gains import gains_for
from .estimator.model import Model
from .estimator.views import reading_shape
from .files.metadata.read import Metadata
from .files.models import model_file
from .files.origin import Origin
from .files.photo import ReadOptions, SmallPhoto
from .files.pictures import open_picture
from .files.raster.source import RasterSource
from .files.raster.stored import StoredPixels
from .files.rendering import RenderOptions
from .files.tables.delimited import checked_light

__all__ = ["CccError", "Estimate", "Model", "apply", "estimate", "load_model"]

_MOST_TAPS = 2
_BRIGHTEST_SRGB = 4.0  # floats beyond this are on another scale, such as 0 to 255
_TAKEN_AS_LINEAR = 'the 8-bit array is taken as linear; if it is a photo, pass encoding="srgb"'


@dataclass(frozen=True)
class Estimate:
    """A picture's light. The fields mean what the keys of `ccc predict` do."""

    illuminant: tuple[float, float, float]
    confidence: float
    kelvin: float | None = None
    tint: float | None = None
    message: str | None = None

    @property
    def multipliers(self) -> tuple[float, float, float]:
        red, green, blue = self.illuminant
        return green / red, 1.0, green / blue


def load_model(path: str | os.PathLike[str] | None = None) -> Model:
    """Load a model file, or without a path the bundled model."""
    return _bundled() if path is None else model_file.load_model(as_path(path))


@cache
def _bundled() -> Model:
    return model_file.load_model()


def estimate(
    picture: str | os.PathLike[str] | ArrayLike,
    model: Model | None = None,
    *,
    matrix: ArrayLike | None = None,
    white: float | None = None,
    encoding: Literal["linear", "srgb"] | None = None,
    neutralize: bool = False,
) -> Estimate:
    """Estimate the light of a picture file, or of an array (height, width, 3).

    An array is linear unless `encoding` is "srgb", with black at zero. Black and masked pixels
    are left out. `white` is the value at which it clips: by default an integer type's largest,
    and none for floats. `matrix`, (3, 3) or rawpy's (4, 3), maps XYZ to its RGB under daylight.
    For a file, these three override its own. `neutralize` is the option of that name.
    """
    if not isinstance(model, Model | None):
        raise CccError(f"model is what load_model() returns, not {model!r:.60}")
    keep_freed_memory(8)
    neutralize = as_flag(neutralize, "neutralize")
    model = model or _bundled()
    color = None if matrix is None else as_camera_color(matrix)
    options = ReadOptions(white_level=as_white(white), encoding=as_encoding(encoding))
    options = options.for_size(model.size)
    if isinstance(picture, str | os.PathLike):
        photo = open_picture(as_path(picture), options).photo
        try:
            return _estimate(model, photo, color, neutralize)
        except CccError as error:
            raise FileError(picture, str(error)) from error
    if options.encoding == "srgb":
        return _estimate(model, _open_srgb(picture, options).photo, color, neutralize)
    return _estimate(model, _linear_photo(picture, model, options), color, neutralize)


def apply(
    pixels: ArrayLike,
    light: Estimate | ArrayLike,
    *,
    exact: bool = False,
    encoding: Literal["linear", "srgb"] | None = None,
) -> NDArray[np.float32]:
    """Balance pixels (height, width, 3) for a light, into a new float32 array on their scale.

    Linear pixels are divided by it. The smallest gain is 1, so clipping the result at the input's
    white keeps highlights white. sRGB pixels come back as sRGB, as `ccc correct` writes them.
    With `exact` the result is the linear I / L for the unit-norm L. Masked pixels stay masked.
    """
    values = light.illuminant if isinstance(light, Estimate) else light
    illuminant, exact = checked_light(as_numbers(values, "light").tolist()), as_flag(exact, "exact")
    array = as_picture(pixels)
    balanced: NDArray[np.float32]
    if as_encoding(encoding) == "srgb":
        source = _open_srgb(pixels, ReadOptions(encoding="srgb"))
        rendered = source.render(illuminant, 1.0, RenderOptions(exact=exact)).pixels
        balanced = np.multiply(rendered, _white_of(array) / _white_of(rendered), dtype=np.float32)
    else:
        balanced = np.multiply(array, gains_for(illuminant, exact=exact), dtype=np.float32)
    if isinstance(pixels, np.ma.MaskedArray):
        hidden = np.ma.getmaskarray(pixels).any(axis=-1, keepdims=True)
        return np.ma.MaskedArray(balanced, hidden.repeat(3, axis=-1))
    return balanced


def _white_of(array: NDArray[Any]) -> float:
    return 1.0 if array.dtype.kind == "f" else np.iinfo(array.dtype).max


def _linear_photo(pixels: Any, model: Model, options: ReadOptions) -> SmallPhoto:
    array = as_picture(pixels)
    white = options.white_level or (np.inf if array.dtype.kind == "f" else _white_of(array))
    shape = reading_shape(array.shape[:2], model.size, model.squashed)
    taps = sampling.taps_between(array.shape[:2], shape, _MOST_TAPS)
    samples = sampling.sample_grid(array, shape, taps)
    usable = sampling.usable(samples, white)
    if np.ma.is_masked(pixels):
        usable &= ~sampling.sample_grid(pixels.mask, shape, taps).any(axis=-1)
    reduced = sampling.average_valid(samples, usable)
    is_doubtful = array.dtype == np.uint8 and options.encoding is None
    origin = Origin(Metadata(), "array", notes=(_TAKEN_AS_LINEAR,) if is_doubtful else ())
    return SmallPhoto(reduced, reduced[..., 0] > 0, array.shape[:2], origin)


def _open_srgb(pixels: Any, options: ReadOptions) -> RasterSource:
    """Read an array as a PNG of the same pixels is read."""
    array = as_picture(pixels)
    if np.ma.is_masked(pixels):
        array = np.where(pixels.mask.any(axis=-1, keepdims=True), array.dtype.type(0), array)
    if array.dtype.kind == "u" and array.dtype.itemsize <= 2:
        array = array.astype(array.dtype.newbyteorder("="))
    else:
        is_unscaled = array.dtype.kind != "f" or (array > _BRIGHTEST_SRGB).mean() > 0.5
        if is_unscaled and options.white_level is None:
            raise CccError("sRGB pixels are uint8, uint16, or floats from 0 to 1")
        array = array.astype(np.float32)
    return RasterSource(
        StoredPixels(array, 8 * array.itemsize, container="png"), Metadata(), options
    )


def _estimate(
    model: Model, photo: SmallPhoto, color: CameraColor | None, neutralize: bool
) -> Estimate:
    if color:  # the caller says that these are a sensor's colors
        origin = replace(photo.origin, color=color, developed=False, processing=None)
        photo = replace(photo, origin=origin)
    origin = photo.origin
    found = adjust(estimate_photo(model, photo, neutralize=neutralize), origin, Taste())
    kelvin, tint = (origin.color and origin.color.kelvin_tint(found.illuminant)) or (None, None)
    red, green, blue = found.illuminant.tolist()
    message = "; ".join((*origin.notes, *found.notes)) or None
    return Estimate((red, green, blue), found.confidence, kelvin, tint, message)
