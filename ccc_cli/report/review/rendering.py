"""The numbers with which the page's scripts repeat `develop` on a photo, under any light."""

from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.development import MIDDLE_GRAY, Development, apply_curve
from ...develop.gains import auto_exposure
from ...develop.look import tone_curve
from ...files.origin import Origin
from ...files.photo import Photo
from ...files.rendering import RenderOptions

_CURVE_INPUTS = np.linspace(0, 1, 49) ** 3  # dense in the shadows, where curves bend


def camera_rendering(origin: Origin, options: RenderOptions | None = None) -> Development | None:
    """The camera's rendering, if it is undone before the light is removed."""
    development = origin.development
    is_undone = development and development.has_curve and not (options and options.exact)
    return development if is_undone else None


def describe_rendering(photo: Photo, light: Array, options: RenderOptions | None) -> dict[str, Any]:
    """Without `options` no picture was written, and it is shown much as an editor would."""
    origin = photo.origin
    options = options or RenderOptions(look="natural")
    has_look = options.look == "natural" and not origin.developed
    exposure = 2 ** (options.exposure + has_look * origin.baseline_exposure)
    if options.auto_bright:
        exposure *= auto_exposure(photo.pixels, light)
    facts = {
        "path": "exact" if options.exact else "sensor" if _is_raw(origin) else "raster",
        "toSrgb": origin.to_srgb,
        "ceiling": min(origin.ceiling, 1e6),
        "exposure": exposure,
        "autoBright": options.auto_bright,
    }
    if has_look:
        scene = exposure * _CURVE_INPUTS
        facts["look"] = _samples(scene, tone_curve(scene, exposure))
    if development := camera_rendering(origin, options):
        facts["path"] = "developed"
        facts["camera"] = {
            "curve": _samples(_CURVE_INPUTS, apply_curve(_CURVE_INPUTS)),
            "toSensor": development.to_sensor,
            "luminance": development.luminance,
            "middleGray": MIDDLE_GRAY,
        }
    return facts


def _is_raw(origin: Origin) -> bool:
    return origin.rgb_space.startswith("raw ")


def _samples(inputs: Array, outputs: Array) -> Array:
    return np.stack([inputs, outputs], axis=1).round(7)
