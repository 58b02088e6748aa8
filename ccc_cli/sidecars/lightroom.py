"""Lightroom Classic and Camera Raw: kelvin and tint in IMG.xmp."""

from collections.abc import Mapping
from pathlib import Path

from ..base.arrays import Array
from ..base.errors import CccError
from ..files.metadata.xmp_packet import CAMERA_RAW_NAMESPACE
from ..files.origin import Origin
from .editor import Balance
from .xmp_sidecar import XmpSidecar


class _Sidecar(XmpSidecar):
    def balance(self) -> dict[str, str | None]:
        return {name: self.packet.get(name) for name in ("WhiteBalance", "Temperature", "Tint")}

    def set_balance(self, settings: Mapping[str, str]) -> None:
        for name, value in {**settings, "HasSettings": "True"}.items():
            self.packet.set(name, value)


def sidecar_name(raw: Path) -> str:
    return f"{raw.stem}.xmp"


def parse(content: bytes) -> _Sidecar:
    return _Sidecar(content, "crs", CAMERA_RAW_NAMESPACE)


def balance_for(raw: Path, illuminant: Array, origin: Origin) -> Balance:
    if origin.color is None:
        raise CccError("it has no color matrix, so its light has no kelvin for Lightroom")
    kelvin, tint = (round(each) for each in origin.color.kelvin_tint(illuminant) or (0, 0))
    if not (2000 <= kelvin <= 50_000 and abs(tint) <= 150):
        raise CccError(f"{kelvin} K with tint {tint:+d} is beyond Lightroom's sliders")
    signed = f"{tint:+d}" if tint else "0"
    settings = {"WhiteBalance": "Custom", "Temperature": str(kelvin), "Tint": signed}
    if raw.suffix.lower() == ".dng":
        advice = (
            "Lightroom ignores the sidecar of a DNG; --type dng makes a copy that it opens right"
        )
        return Balance(settings, (advice,))
    return Balance(settings)
