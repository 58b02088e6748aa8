"""The numbers with which the page's scripts repeat `develop` on a photo, under any light."""

from typing import Any

import numpy as np

from ..base.arrays import Array
from ..color.processing import MIDDLE_GRAY
from ..color.spaces import SRGB_TO_PROPHOTO
from ..develop.gain_table import GainTable
from ..develop.look import Look
from ..develop.rebalance import BLOWN
from ..files.photo import SmallPhoto
from ..files.rendering import RenderOptions

_CURVE_INPUTS = np.linspace(0, 1, 49) ** 3  # dense in the shadows, where curves bend
_TABLE_NODES, _TABLE_TONES = 12, np.linspace(0, 1, 25) ** 2


def scene_pixels(photo: SmallPhoto, options: RenderOptions) -> Array:
    """The pixels that the light is removed from: without a camera's curve, if that is undone."""
    finish = None if options.exact else photo.finish
    return finish.undo_curve(photo.pixels) if finish else photo.pixels


def describe_rendering(photo: SmallPhoto, light: Array, options: RenderOptions) -> dict[str, Any]:
    origin = photo.origin
    exposure = photo.exposure(light, options)
    facts: dict[str, Any] = {
        "path": "sensor" if origin.is_raw else "raster",
        "toSrgb": origin.to_srgb,
        "ceiling": min(origin.ceiling, 1e6),  # JSON has no infinity
        "exposure": exposure,
        "autoBright": options.auto_bright,
    }
    if (to_sensor := origin.srgb_to_sensor) is not None:
        from_balanced = np.linalg.pinv(to_sensor / to_sensor.sum(axis=1, keepdims=True))
        facts |= {"path": "fourColor", "toSensor": to_sensor, "fromBalanced": from_balanced}
    if options.exact:
        facts["path"] = "exact"
    elif (scan := origin.scan_finish) and not options.auto_bright:
        facts |= {"path": "scan", "luminance": list(scan.luminance)}
    elif origin.processing and (finish := photo.finish):
        facts["path"] = "developed"
        facts["camera"] = {
            "curve": _samples(_CURVE_INPUTS, finish.redo_curve(_CURVE_INPUTS)),
            "blown": finish.undo_curve(np.array(BLOWN)),
            "toSensor": origin.processing.to_sensor,
            "luminance": origin.processing.luminance,
            "middleGray": MIDDLE_GRAY,
        }
    elif options.look == "natural" and not origin.developed:
        stops, table = origin.baseline_exposure, origin.gain_table
        if options.auto_bright:
            stops, table = 0.0, None
        look = Look.at(exposure, stops, table)
        facts["exposure"] = exposure * 2**stops
        tones = look.white * _CURVE_INPUTS
        dimmed = tones / 2**look.roll_off
        facts["look"] = _samples(dimmed, look.curve(dimmed))
        if look.roll_off:
            facts["dimming"] = _samples(tones, look.dimming(tones))
        if table:
            facts["gainTable"] = _reduced(table, origin.to_srgb * 2**stops)
    return facts


def _reduced(table: GainTable, to_srgb: Array) -> dict[str, Any]:
    """Gains by row, column and the tone's square root."""
    side, nodes = _TABLE_NODES, range(_TABLE_NODES)
    planes = [table.at(np.full((side, side), t), nodes, nodes, (side, side)) for t in _TABLE_TONES]
    return {
        "gains": np.stack(planes, axis=-1).astype(float).round(3),
        "toProPhoto": SRGB_TO_PROPHOTO @ to_srgb,
        "weights": table.weights.tolist(),
    }


def _samples(inputs: Array, outputs: Array) -> Array:
    return np.stack([inputs, outputs], axis=1).round(7)
