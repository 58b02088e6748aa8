"""What a rendering is asked to be, and what it gives."""

from dataclasses import dataclass

from ..core.arrays import Array


@dataclass(frozen=True)
class RenderOptions:
    file_type: str = "tiff"
    space: str | None = None  # for RAW files; None is sRGB
    exact: bool = False
    exposure: float = 0.0  # in stops
    auto_bright: bool = False
    demosaic: str = "ahd"
    half_size: bool = False
    compress: bool = False
    quality: int = 95
    strip_metadata: bool = False


@dataclass(frozen=True, eq=False)
class Rendering:
    """A balanced picture at full size, ready to be written."""

    pixels: Array  # (height, width, 3 + extra channels), integer or float
    profile: bytes | None  # None for linear light of unknown primaries
    extra_samples: tuple[int, ...] = ()  # TIFF's codes: 1 premultiplied alpha, 2 alpha, 0 other
    notes: tuple[str, ...] = ()
