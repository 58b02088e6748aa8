"""What a file's tags say about the light that a picture was taken in, and about its balance."""

import math

from ...estimator.circumstances import BalanceMode, Circumstances
from .tags import Tags, numbers_of

_ISO_TAGS = ("ISOSpeedRatings", "ISOSpeed", "RecommendedExposureIndex", "StandardOutputSensitivity")
# What real cameras reach. Anything else is a placeholder, as a lens without contacts gives.
_SECONDS, _APERTURES, _ISOS = (1e-5, 3600.0), (0.9, 128.0), (6.0, 4e6)
_ISO_OVERFLOW = 65535
_LIGHT_VALUES = (-10.0, 20.0)
_BIASES = (-5.0, 5.0)
_BRIGHTNESS_AT_ISO_100 = 5  # APEX: a light value is the brightness value and this
_BALANCES: dict[tuple[float, ...], BalanceMode] = {
    (0,): BalanceMode.AUTOMATIC,
    (1,): BalanceMode.MANUAL,
}
_PRESET_OF_SOURCE: dict[tuple[float, ...], str] = {
    (code,): name
    for name, codes in {
        "sun": (1, 4, 9, 20, 23),
        "cloudy": (10,),
        "shade": (11, 22),
        "fluorescent": (2, 14, 15),
        "tungsten": (3, 16, 17, 24),
    }.items()
    for code in codes
}
_FLASH_BITS = 0x7F  # the lowest says that it fired


def circumstances_of(tags: Tags) -> Circumstances:
    flash = int((numbers_of(tags, "Flash") or (0,))[0])
    preset = _PRESET_OF_SOURCE.get(numbers_of(tags, "LightSource"))
    # Older cameras have no tag for the mode, and name a light source only for a preset.
    unstated = BalanceMode.MANUAL if preset else BalanceMode.UNKNOWN
    balance = _BALANCES.get(numbers_of(tags, "WhiteBalance"), unstated)
    return Circumstances(
        light_value=_light_value(tags),
        has_flash=flash <= _FLASH_BITS and flash % 2 == 1,
        balance=balance,
        preset=preset if balance is BalanceMode.MANUAL else None,
    )


def _light_value(tags: Tags) -> float | None:
    """The scene's exposure value at ISO 100: 15 in the sun, 12 under clouds, 5 in a home."""
    seconds = _within(_ratio(tags, "ExposureTime"), _SECONDS)
    seconds = seconds or _within(_power(_ratio(tags, "ShutterSpeedValue"), -1), _SECONDS)
    aperture = _within(_ratio(tags, "FNumber"), _APERTURES)
    aperture = aperture or _within(_power(_ratio(tags, "ApertureValue"), 0.5), _APERTURES)
    speeds = (each for name in _ISO_TAGS for each in numbers_of(tags, name)[:1])
    iso = next((each for each in speeds if _within(each, _ISOS) and each != _ISO_OVERFLOW), None)
    if seconds and aperture and iso:
        bias = _within(_ratio(tags, "ExposureBiasValue"), _BIASES) or 0.0
        return _within(math.log2(aperture**2 / seconds * 100 / iso) + bias, _LIGHT_VALUES)
    brightness = _ratio(tags, "BrightnessValue")
    if not brightness or numbers_of(tags, "BrightnessValue")[0] == -1:  # EXIF's "unknown"
        return None
    return _within(brightness + _BRIGHTNESS_AT_ISO_100, _LIGHT_VALUES)


def _ratio(tags: Tags, name: str) -> float | None:
    terms = numbers_of(tags, name)
    return terms[0] / terms[1] if len(terms) == 2 and terms[1] else None


def _power(stops: float | None, factor: float) -> float | None:
    return 2 ** (factor * stops) if stops and abs(stops) < 64 else None


def _within(value: float | None, limits: tuple[float, float]) -> float | None:
    return value if value is not None and limits[0] <= value <= limits[1] else None
