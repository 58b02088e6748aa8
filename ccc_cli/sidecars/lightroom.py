"""Lightroom Classic and Camera Raw: kelvin and tint in IMG.xmp."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..color.camera import CameraColor
from ..files.metadata.xmp_packet import CAMERA_RAW_NAMESPACE
from ..files.origin import Origin
from .editor import Balance
from .on_disk import as_it_exists
from .xmp_sidecar import XmpSidecar

_AS_SHOT = "LightroomAsShot"  # ccc's own property, which outlives the "As Shot" that it replaces
_MOST_CALIBRATION = 1.3  # between two channels; more is the balance of another picture


class _Sidecar(XmpSidecar):
    def balance(self) -> dict[str, str | None]:
        return {name: self.packet.get(name) for name in ("WhiteBalance", "Temperature", "Tint")}

    def as_shot(self) -> str | None:
        """Adobe's kelvin and tint for the camera's balance, if it has ever saved them here."""
        mode, kelvin, tint = self.balance().values()
        is_stated = mode == "As Shot" and kelvin and tint
        return f"{kelvin} {tint}" if is_stated else self.packet.own_properties().get(_AS_SHOT)

    def set_balance(self, settings: Mapping[str, str]) -> None:
        if as_shot := self.as_shot():
            self.packet.own_properties().set(_AS_SHOT, as_shot)
        for name, value in {**settings, "HasSettings": "True"}.items():
            self.packet.set(name, value)


def sidecar_name(raw: Path) -> str:
    return f"{raw.stem}.xmp"


def parse(content: bytes) -> _Sidecar:
    return _Sidecar(content, "crs", CAMERA_RAW_NAMESPACE)


def balance_for(raw: Path, illuminant: Array, origin: Origin) -> Balance:
    if origin.color is None:
        raise CccError("it has no color matrix, so its light has no kelvin for Lightroom")
    named = origin.color.kelvin_tint(illuminant / _calibration(raw, origin.color, origin.as_shot))
    kelvin, tint = (round(each) for each in named or (0, 0))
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


def _calibration(raw: Path, color: CameraColor, as_shot: Array | None) -> Array:
    """Adobe's gains from its reference body to this one, which only a DNG states.

    They follow from the name that it has given to the as-shot balance. Without that they are 1.
    """
    beside = as_it_exists(raw.with_name(sidecar_name(raw)))
    with contextlib.suppress(OSError, ValueError):
        named = parse(beside.read_bytes()).as_shot() if beside.is_file() else None
        kelvin, tint = map(float, (named or "").split())
        # At a slider's end the name is no longer exact.
        is_exact = 2000 < kelvin < 50_000 and abs(tint) < 150
        if is_exact and as_shot is not None and raw.suffix.lower() != ".dng":
            ratios: Array = color.illuminant(kelvin, tint) / as_shot
            if ratios.max() < _MOST_CALIBRATION * ratios.min():
                return 1 / ratios
    return np.ones(3)
