"""Lightroom Classic and Camera Raw: kelvin and tint in IMG.xmp."""

from pathlib import Path

from ..core.arrays import Array
from ..core.errors import CccError
from ..files.origin import Origin
from .xmp import Packet

_NAMESPACE = "http://ns.adobe.com/camera-raw-settings/1.0/"


def sidecar_name(raw: Path) -> str:
    return f"{raw.stem}.xmp"


def with_balance(existing: bytes | None, raw: Path, illuminant: Array, origin: Origin) -> bytes:
    packet = Packet(existing, "crs", _NAMESPACE)
    if origin.color is None:
        raise CccError("it has no color matrix, so its light has no kelvin for Lightroom")
    kelvin, tint = origin.color.kelvin_tint(illuminant) or (0, 0)
    if not (2000 <= round(kelvin) <= 50_000 and abs(round(tint)) <= 150):
        raise CccError(f"{kelvin:.0f} K with tint {tint:+.0f} is beyond Lightroom's sliders")
    packet.set("WhiteBalance", "Custom")
    packet.set("Temperature", round(kelvin))
    packet.set("Tint", f"{round(tint):+d}" if round(tint) else 0)
    packet.set("HasSettings", "True")
    return packet.to_bytes()


def caveats(raw: Path, origin: Origin) -> list[str]:
    if raw.suffix.lower() == ".dng":
        return ["Lightroom ignores the sidecar of a DNG; enter its kelvin and tint by hand"]
    return []
