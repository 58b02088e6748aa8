"""Find the light at each pixel of a picture that has two.

The drift network says how the light varies. Dividing that out leaves a picture under one light,
whose color the model's filters then find as usual: first in the whole, then in nine windows, for
what the network missed.
"""

import contextlib
from dataclasses import replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..base.sampling import reduce_picture
from ..color.chroma import rgb_to_uv, uv_to_rgb
from .circumstances import Circumstances
from .edge_aware import enlarge_along_edges
from .mixed_light import Drift
from .model import Finding, Model
from .sensor import Sensor
from .views import reading_shape

_WINDOWS = np.array([0.25, 0.5, 0.75])  # their centers; each spans half of a side
_WINDOW_REACH, _WINDOW_SHARE, _WINDOW_DOUBT = 0.19, 0.6, 0.2


def light_at_each_pixel(
    model: Model, drift: Drift, picture: Array, guide: Array, sensor: Sensor
) -> Finding:
    """An estimate whose light is a map of the shape of `guide`, the picture without its mask."""
    sensed = sensor.as_sensed(picture)
    small = reduce_picture(sensed, reading_shape(sensed.shape[:2], model.size, model.squashed))
    gains = uv_to_rgb(enlarge_along_edges(drift.field, small))
    evened = (small * gains[..., 1:2] / gains).astype(np.float32)
    overall, confidence = _locate(model, evened, sensor)
    field = overall + drift.field + _left_over(model, evened, sensor, drift.field.shape)
    lights = uv_to_rgb(enlarge_along_edges(field, sensor.as_sensed(guide)))
    processing = sensor.camera_processing
    return Finding(processing.file_light(lights) if processing else lights, confidence)


def _left_over(model: Model, evened: Array, sensor: Sensor, shape: tuple[int, ...]) -> Array:
    """A smooth field of how each window's light differs from the whole's. Unsure windows, such as
    one full of sky or lawn, have next to no say."""
    if model.reads_tags:  # what the camera knew is true of the whole, and not of a part
        sensor = replace(sensor, circumstances=Circumstances(is_wrong=True))
    overall, _ = _locate(model, evened, sensor)
    height, width = evened.shape[:2]
    gaps, says = np.zeros((2, 3, 3)), np.zeros((3, 3))
    for row, column in np.ndindex(3, 3):
        top, left = row * height // 4, column * width // 4
        with contextlib.suppress(CccError):  # all masked
            window = evened[top : top + height // 2, left : left + width // 2]
            light, confidence = _locate(model, window, sensor)
            gaps[:, row, column] = light - overall
            says[row, column] = confidence / (1 + _WINDOW_DOUBT - confidence)
    rows, columns = (_nearness_to_windows(length) for length in shape[:2])
    field = rows @ (gaps * says) @ columns.T / (rows @ says @ columns.T + _WINDOW_DOUBT)
    return _WINDOW_SHARE * np.moveaxis(field, 0, -1)


def _nearness_to_windows(length: int) -> Array:
    distances = (np.arange(length)[:, None] + 0.5) / length - _WINDOWS
    weights = np.exp(-((distances / _WINDOW_REACH) ** 2) / 2)
    shares: Array = weights / weights.sum(axis=1, keepdims=True)
    return shares


def _locate(model: Model, sensed: Array, sensor: Sensor) -> tuple[Array, float]:
    """The (u, v) of the light and its confidence, for pixels and a light `as_sensed`."""
    processing = sensor.camera_processing
    if processing is None:
        found = model.estimate(sensed, sensor)
        return rgb_to_uv(found.illuminant), found.confidence
    shown = processing.file_colors(sensed)
    found = model.estimate(shown * (shown.min(axis=-1, keepdims=True) > 0), sensor)
    return rgb_to_uv(processing.sensor_light(found.illuminant)), found.confidence
