"""The results that commands print and reports draw."""

from dataclasses import dataclass
from typing import Any

from ..core.arrays import Array

UNKNOWN_CAMERA = "unknown camera"


@dataclass(frozen=True, eq=False)
class Record:
    """What became of one input of `predict` or `correct`."""

    file: str
    status: str
    output: str | None = None
    message: str | None = None
    camera: str | None = None
    illuminant: Array | None = None
    kelvin: float | None = None
    tint: float | None = None
    confidence: float | None = None
    # For reports only.
    taken: float | None = None
    own_kelvin: float | None = None  # before the series was settled
    thumbnails: tuple[bytes, bytes] | None = None  # JPEGs, as shot and corrected

    def to_dict(self, with_output: bool) -> dict[str, Any]:
        light = self.illuminant
        return {
            "file": self.file,
            **({"output": self.output} if with_output else {}),
            "status": self.status,
            "message": self.message,
            "camera": self.camera,
            "illuminant": None if light is None else light.round(8).tolist(),
            "multipliers": None if light is None else (light[1] / light).round(8).tolist(),
            "kelvin": None if self.kelvin is None else round(self.kelvin),
            "tint": None if self.tint is None else round(self.tint, 1) + 0.0,
            "confidence": None if self.confidence is None else round(self.confidence, 3),
        }
