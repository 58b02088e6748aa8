"""Tell whether a picture has two lights, by how the drift network sees its light vary."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Array
from ..base.sampling import reduce_picture
from ..networks.drift_network import CELL, find_drift
from ..networks.pixel_traits import describe_pixels
from ..networks.traced import Traced
from .circumstances import Circumstances
from .confidence import confidence_to_variance, variance_to_confidence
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
    views = make_views(sensor.as_sensed(small), THUMBNAIL_SIDE, squashed=True)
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
