"""The results that commands print and reports draw."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..base.arrays import Array

if TYPE_CHECKING:
    from ..previews.preview import Preview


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
    mixed_light: bool | None = None  # whether it seems to have two lights; None if not examined
    light_from: str | None = None
    chart: Array | None = None  # (4, 2): dark skin, bluish green, black and white, as fractions
    # For the summary.
    notes: tuple[str, ...] = ()  # the parts of the message, where it has several
    is_left_alone: bool = False  # a finished picture whose color stays as it is
    is_routine: bool = False  # finished earlier, just as this run would have made it
    is_outdated: bool = False  # finished earlier, but differently
    # For reports.
    is_mapped: bool = False  # divided by a light for each pixel, of which this is the dominant
    fingerprint: str | None = None  # of the source's picture
    chart_outline: Array | None = None  # (4, 2), as fractions
    fix: str | None = None  # how the light was set, if by hand
    unfixed: Array | None = None  # the light before that, where it is known
    run: int | None = None  # of a series
    taken: float | None = None
    own_kelvin: float | None = None  # before the series was settled
    preview: "Preview | None" = None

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
            "mixed_light": self.mixed_light,
            "light_from": self.light_from,
            "chart": None if self.chart is None else self.chart.round(4).tolist(),
        }
