"""A picture's pixels as its file stores them."""

from dataclasses import dataclass, field

from ...base.arrays import Array

PREMULTIPLIED_ALPHA, ALPHA = 1, 2
GRAY = "a gray (monochrome) picture has no white balance; use the color original"
TO_RGB = "convert it to RGB in your editor"
CUT_SHORT = "the file is cut short; copy it again"


@dataclass(frozen=True, eq=False)
class StoredPixels:
    pixels: Array  # (height, width, 3 + extra channels)
    bits: int
    profile: bytes | None = None  # a JPEG or HEIC always has one, if only by convention
    orientation: int = 1
    extra_samples: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    container: str = "tiff"  # or "png", "jpeg", "heic"
    more_pages: tuple[Array, ...] = ()  # of a stack, each stored like `pixels`
    page_count: int = 1  # in the file, previews included
    imagej: dict[str, object] = field(default_factory=dict)  # slice labels, regions and notes
    left_out: tuple[str, ...] = ()  # what else the file holds that no output can, such as a video


def alpha_channel(extra_samples: tuple[int, ...]) -> int | None:
    kinds = enumerate(extra_samples, start=3)
    return next((index for index, kind in kinds if kind in (PREMULTIPLIED_ALPHA, ALPHA)), None)
