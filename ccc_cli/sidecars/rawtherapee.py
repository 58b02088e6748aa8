"""RawTherapee: its own temperature and green in IMG.EXT.pp3."""

import re
from pathlib import Path

import numpy as np

from ..color.spaces import XYZ_TO_SRGB
from ..core.arrays import Array
from ..core.errors import CccError
from ..files.origin import Origin
from .rawtherapee_cameras import installed_matrix

_SECTION = "[White Balance]"
_KELVIN_RANGE, _GREEN_RANGE = (1500, 60_000), (0.02, 10.0)
# Its white is a black body up to 4,000 K and CIE daylight above, but up to 6% bluer than the
# CIE's tables give. These cubics in 1000/T are its x and y, fitted to gray frames that 5.9
# rendered between 1,950 and 25,000 K.
_BLACK_BODY = ((-0.42956, -0.13417, 0.88353, 0.17511), (1.23733, -2.37436, 1.39433, 0.15014))
_DAYLIGHT = ((-3.74373, 2.45933, 0.20733, 0.23612), (-6.34046, 2.5641, 0.30793, 0.24016))


def sidecar_name(raw: Path) -> str:
    return f"{raw.name}.pp3"


def with_balance(existing: bytes | None, raw: Path, illuminant: Array, origin: Origin) -> bytes:
    if origin.four_color:
        raise CccError("RawTherapee sidecars are not written for four-color sensors")
    light = XYZ_TO_SRGB @ np.linalg.solve(_its_matrix(raw, origin), illuminant)
    kelvin, green = _temperature_and_green(light)
    settings = {
        "Enabled": "true",
        "Setting": "Custom",
        "Temperature": str(kelvin),
        "Green": f"{green:.4f}",
        "Equal": "1",
        "TemperatureBias": "0",
        "StandardObserver": "TEN_DEGREES",  # 5.9 has no other; later releases default to 2°
    }
    text = (existing or b"").decode("utf-8", "surrogateescape")
    return _with_settings(text, settings).encode("utf-8", "surrogateescape")


def caveats(raw: Path, origin: Origin) -> list[str]:
    return []


def _its_matrix(raw: Path, origin: Origin) -> Array:
    """The XYZ-to-camera matrix that RawTherapee will use for this file."""
    if raw.suffix.lower() != ".dng" and (matrix := installed_matrix(origin.metadata)) is not None:
        return matrix
    if origin.color:
        return origin.color.matrix
    from ..files.raw.libraw import implied_matrix

    return implied_matrix(raw)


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


def _with_settings(text: str, settings: dict[str, str]) -> str:
    """Set keys of the white balance section line by line, so that all else keeps its bytes."""
    newline = "\r\n" if "\r\n" in text else "\n"
    lines = text.removesuffix(newline).split(newline) if text else []
    pending, section, section_end = dict(settings), None, None
    for index, line in enumerate(lines):
        content = line.lstrip("\ufeff").strip()
        key = content.partition("=")[0].strip()
        if not content or content.startswith(("#", ";")):
            continue
        if re.fullmatch(r"\[[^\]]+\]", content):
            section = content
        elif section is None or "=" not in content or "\0" in content:
            raise ValueError(f"line {index + 1} is neither a section nor a setting")
        elif section == _SECTION and key in settings:
            lines[index] = f"{key}={settings[key]}"
            pending.pop(key, None)
        if section == _SECTION:
            section_end = index + 1
    if section_end is None:
        lines += ["", _SECTION] if lines else [_SECTION]
        section_end = len(lines)
    lines[section_end:section_end] = [f"{key}={value}" for key, value in pending.items()]
    return newline.join(lines) + newline
