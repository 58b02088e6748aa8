"""RawTherapee: its own temperature and green in IMG.EXT.pp3."""

from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..color.spaces import XYZ_TO_SRGB
from ..files.origin import Origin
from .baked import light_as_decoded
from .editor import Balance
from .pp3 import Profile
from .rawtherapee_matrix import its_matrix

_KELVIN_RANGE, _GREEN_RANGE = (1500, 60_000), (0.02, 10.0)
# Its white is a black body up to 4,000 K and CIE daylight above, but up to 6% bluer than the
# CIE's tables give. These cubics in 1000/T are its x and y, fitted to gray frames that 5.9
# rendered between 1,950 and 25,000 K.
_BLACK_BODY = ((-0.42956, -0.13417, 0.88353, 0.17511), (1.23733, -2.37436, 1.39433, 0.15014))
_DAYLIGHT = ((-3.74373, 2.45933, 0.20733, 0.23612), (-6.34046, 2.5641, 0.30793, 0.24016))


def sidecar_name(raw: Path) -> str:
    return f"{raw.name}.pp3"


def parse(content: bytes) -> Profile:
    return Profile(content)


def balance_for(raw: Path, illuminant: Array, origin: Origin) -> Balance:
    if origin.four_color:
        raise CccError("RawTherapee sidecars are not written for four-color sensors")
    light, caveats = light_as_decoded(raw, illuminant, origin)
    matrix, doubts = its_matrix(raw, origin)
    kelvin, green = _temperature_and_green(XYZ_TO_SRGB @ np.linalg.solve(matrix, light))
    settings = {
        "Enabled": "true",
        "Setting": "Custom",
        "Temperature": str(kelvin),
        "Green": f"{green:.4f}",
        "Equal": "1",
        "TemperatureBias": "0",
        "StandardObserver": "TEN_DEGREES",  # 5.9 has no other; later releases default to 2°
    }
    return Balance(settings, caveats + doubts)


def _temperature_and_green(light: Array) -> tuple[int, float]:
    """The settings whose white, in linear sRGB, has the light's color."""
    kelvins = np.arange(_KELVIN_RANGE[0], _KELVIN_RANGE[1] + 1)
    x, y = (
        np.where(kelvins <= 4000, np.polyval(warm, 1e3 / kelvins), np.polyval(cool, 1e3 / kelvins))
        for warm, cool in zip(_BLACK_BODY, _DAYLIGHT, strict=True)
    )
    whites = XYZ_TO_SRGB @ np.stack([x, y, 1 - x - y])
    if light[:2].min() > 0:
        misfit = np.abs(np.arctan2(whites[2], whites[0]) - np.arctan2(light[2], light[0]))
        best = int(misfit.argmin())
        green = (whites[1, best] / whites[0, best]) / (light[1] / light[0])
        if misfit[best] < 0.02 and _GREEN_RANGE[0] <= green <= _GREEN_RANGE[1]:
            return int(kelvins[best]), float(green)
    raise CccError("its light is beyond RawTherapee's sliders")
