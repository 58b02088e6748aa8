"""The public Python API. Import its names from `ccc_cli`."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .color.camera import CameraColor, is_believable
from .core import sampling
from .core.errors import CccError, FileError
from .core.model import Model
from .core.reference import Sensor
from .core.views import reading_shape
from .develop.gains import gains_for
from .files import model_file
from .files.photo import ReadOptions
from .files.pictures import open_picture
from .files.tables.delimited import checked_light

__all__ = ["CccError", "Estimate", "Model", "apply", "estimate", "load_model"]

_MOST_TAPS = 2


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
    return _bundled() if path is None else model_file.load_model(Path(path))


@cache
def _bundled() -> Model:
    return model_file.load_model()


def estimate(
    picture: str | os.PathLike[str] | ArrayLike,
    model: Model | None = None,
    *,
    matrix: ArrayLike | None = None,
    white: float | None = None,
) -> Estimate:
    """Estimate the light of a RAW, TIFF or PNG file, or of an array (height, width, 3).

    An array is linear, with black at zero; a pixel with a zero channel is left out. `white` is
    the value at which it clips: by default an integer type's largest, and none for floats.
    `matrix` (3, 3) maps XYZ to its RGB under daylight. For a file, both override its own.
    """
    model = model or _bundled()
    color = None if matrix is None else _camera_color(matrix)
    if not isinstance(picture, str | os.PathLike):
        sensor = Sensor(matrix=color.matrix if color else None)
        return _estimate(model, _reduce(_as_picture(picture), model, white), sensor, color)
    photo = open_picture(Path(picture), ReadOptions(white_level=white).for_size(model.size)).photo
    origin = photo.origin
    sensor = Sensor(origin.metadata.camera, color.matrix) if color else origin.sensor
    try:
        return _estimate(model, photo.masked, sensor, color or origin.color, origin.notes)
    except CccError as error:
        raise FileError(picture, str(error)) from error


def apply(
    pixels: ArrayLike, light: Estimate | ArrayLike, *, exact: bool = False
) -> NDArray[np.float32]:
    """Divide linear pixels (height, width, 3) by a light, into a new float32 array.

    The smallest gain is 1, so clipping the result at the input's white keeps highlights white.
    With `exact` the result is I / L for the unit-norm L.
    """
    values = light.illuminant if isinstance(light, Estimate) else np.asarray(light, float).tolist()
    gains = gains_for(checked_light(values), exact=exact)
    balanced: NDArray[np.float32] = np.multiply(_as_picture(pixels), gains, dtype=np.float32)
    return balanced


def _camera_color(matrix: ArrayLike) -> CameraColor:
    values = np.asarray(matrix, dtype=np.float64)
    if not is_believable(values):
        raise CccError("matrix is not a camera's 3×3 XYZ-to-camera matrix")
    return CameraColor.from_matrix(values)


def _as_picture(pixels: ArrayLike) -> NDArray[Any]:
    array = np.asarray(pixels)
    if array.ndim != 3 or array.shape[2] != 3 or not array.size or array.dtype.kind not in "uif":
        raise CccError(f"a picture is numbers of shape (height, width, 3), not {array.shape}")
    return array


def _reduce(array: NDArray[Any], model: Model, white: float | None) -> NDArray[Any]:
    if white is None:
        white = np.inf if array.dtype.kind == "f" else np.iinfo(array.dtype).max
    shape = reading_shape(array.shape[:2], model.size, model.squashed)
    taps = sampling.taps_between(array.shape[:2], shape, _MOST_TAPS)
    samples = sampling.sample_grid(array, shape, taps)
    return sampling.average_valid(samples, sampling.usable(samples, white))


def _estimate(
    model: Model,
    pixels: NDArray[Any],
    sensor: Sensor,
    color: CameraColor | None,
    notes: tuple[str, ...] = (),
) -> Estimate:
    found = model.estimate(pixels, sensor)
    kelvin, tint = (color and color.kelvin_tint(found.illuminant)) or (None, None)
    red, green, blue = found.illuminant.tolist()
    message = "; ".join((*notes, *found.notes)) or None
    return Estimate((red, green, blue), found.confidence, kelvin, tint, message)
