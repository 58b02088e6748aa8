"""Tell whether a picture has two lights and, if so, find the light at each pixel.

The drift network says how the light varies. Dividing that out leaves a picture under one light,
whose color the model's filters then find as usual: first in the whole, then in nine windows, for
what the network missed.
"""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..base.sampling import reduce_picture
from ..color.chroma import rgb_to_uv, uv_to_rgb
from ..color.processing import Processing
from ..networks.drift_network import CELL, find_drift
from ..networks.pixel_traits import describe_pixels
from ..networks.traced import Traced
from .circumstances import Circumstances
from .confidence import confidence_to_variance, variance_to_confidence
from .edge_aware import enlarge_along_edges
from .model import Finding, Model
from .sensor import Sensor
from .views import THUMBNAIL_SIDE, make_views, reading_shape

TWO_LIGHTS = "it seems to have two lights, which --mixed-light balances separately"
_LEAST_SIDE = 2 * CELL
# The log-odds of two lights above which a record says so, and above which a map is made. Whoever
# asks for a map expects two lights, so less evidence will do.
_ODDS_TO_TELL, _ODDS_TO_MAP = 1.0, 0.3
_ODDS_TO_LOOK_AGAIN = -0.7  # two looks differ by about 0.4, so from lower no map is ever made
# A finished picture's skies and flowers pass for lights. This much more is needed to say so of one
# that may not show a room.
_VIVID_ODDS = 2.5
_DAY_WEIGHT = 1.2  # of the tags' log-odds against a lamp
_NOTABLE = 0.03  # a smaller mean drift, in log-chroma, cannot be seen
_WINDOWS = np.array([0.25, 0.5, 0.75])  # their centers; each spans half of a side
_WINDOW_REACH, _WINDOW_SHARE, _WINDOW_DOUBT = 0.19, 0.6, 0.2


@dataclass(frozen=True, eq=False)
class Drift:
    field: Array  # (rows, columns, 2): the light's log-chroma, less its mean over the picture
    sizes: Array  # the field's length at each place that has pixels
    odds: float
    odds_to_tell: float = _ODDS_TO_TELL

    @property
    def is_mixed(self) -> bool:
        return self.is_worth_a_map and self.odds > self.odds_to_tell

    @property
    def is_worth_a_map(self) -> bool:
        return self.odds > _ODDS_TO_MAP and float(self.sizes.mean()) > _NOTABLE


@dataclass(frozen=True, eq=False)
class Examined(Finding):
    """An estimate from a picture's own pixels. `drift` is None if it is too small to tell."""

    drift: Drift | None = None


def examine(model: Model, network: Mapping[str, Array], picture: Array, sensor: Sensor) -> Examined:
    """Estimate the dominant light of linear pixels (height, width, 3) that are zero where masked.
    Its confidence falls as far as a second light takes the rest of the picture away from it."""
    found = model.estimate(picture, sensor)
    drift = measure_drift(network, picture, sensor, model.circumstances_for(sensor))
    examined = Examined(
        found.illuminant, found.confidence, found.notes, drift, light_from=found.light_from
    )
    if drift is None or not drift.is_mixed:
        return examined
    variance = 2 * confidence_to_variance(np.array(found.confidence)) + (drift.sizes**2).mean()
    confidence = min(found.confidence, variance_to_confidence(float(variance)))
    return replace(examined, confidence=confidence, notes=(*found.notes, TWO_LIGHTS))


def measure_drift(
    network: Mapping[str, Array], picture: Array, sensor: Sensor, known: Circumstances | None = None
) -> Drift | None:
    if min(picture.shape[:2]) < _LEAST_SIDE:
        return None
    height, width = reading_shape(picture.shape[:2], THUMBNAIL_SIDE, squashed=True)
    small = reduce_picture(picture, (height - height % CELL, width - width % CELL))
    views = make_views(_as_sensed(small, sensor), THUMBNAIL_SIDE, squashed=True)
    field, odds = _look(network, views[:, 0])
    # A second light takes a lamp, and few lamps can stand up to the day.
    prior = _DAY_WEIGHT * float(np.log(known.lamp_odds)) if known else 0.0
    if odds + prior > _ODDS_TO_LOOK_AGAIN:  # upside down, which averages out the network's whims
        turned, turned_odds = _look(network, views[:, -1, ::-1, ::-1])
        field, odds = (field + turned[::-1, ::-1]) / 2, (odds + turned_odds) / 2
    rows, columns = field.shape[:2]
    has_pixels = (views[:, 0].min(axis=0) > 0).reshape(rows, 2, columns, 2).any(axis=(1, 3))
    if not has_pixels.any():
        return None
    field = field - field[has_pixels].mean(axis=0)
    is_vivid = known and sensor.processing and known.daylight_chance > 0.5
    sizes = np.linalg.norm(field[has_pixels], axis=1)
    return Drift(field, sizes, odds + prior, _ODDS_TO_TELL + (_VIVID_ODDS if is_vivid else 0))


def _look(network: Mapping[str, Array], view: Array) -> tuple[Array, float]:
    """The drift (rows, columns, 2) of one view (3, height, width), and the odds of two lights."""
    layers = {name: Traced(layer) for name, layer in network.items()}
    found, odds = find_drift(layers, describe_pixels(view[:, None], None))
    return np.moveaxis(found.value[0], 0, -1), float(odds.value.item())


def light_at_each_pixel(
    model: Model, drift: Drift, picture: Array, guide: Array, sensor: Sensor
) -> Finding:
    """An estimate whose light is a map of the shape of `guide`, the picture without its mask."""
    sensed = _as_sensed(picture, sensor)
    small = reduce_picture(sensed, reading_shape(sensed.shape[:2], model.size, model.squashed))
    gains = uv_to_rgb(enlarge_along_edges(drift.field, small))
    evened = (small * gains[..., 1:2] / gains).astype(np.float32)
    overall, confidence = _locate(model, evened, sensor)
    field = overall + drift.field + _left_over(model, evened, sensor, drift.field.shape)
    lights = uv_to_rgb(enlarge_along_edges(field, _as_sensed(guide, sensor)))
    processing = _undone(sensor)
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
    """The (u, v) of the light and its confidence, for pixels and a light `_as_sensed`."""
    processing = _undone(sensor)
    if processing is None:
        found = model.estimate(sensed, sensor)
        return rgb_to_uv(found.illuminant), found.confidence
    shown = processing.file_colors(sensed)
    found = model.estimate(shown * (shown.min(axis=-1, keepdims=True) > 0), sensor)
    return rgb_to_uv(processing.sensor_light(found.illuminant)), found.confidence


def _as_sensed(picture: Array, sensor: Sensor) -> Array:
    """In the RGB where a light is a factor: a camera's picture has its rendering undone."""
    processing = _undone(sensor)
    return processing.sensor_colors(picture).clip(0, None) if processing else picture


def _undone(sensor: Sensor) -> Processing | None:
    return sensor.processing if sensor.processing and sensor.processing.has_matrix else None
