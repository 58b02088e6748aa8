"""A picture's pixels as its file stores them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...base.arrays import Array
from .coded import Jpeg
from .extras import Extras

PREMULTIPLIED_ALPHA, ALPHA = 1, 2
GRAY = "a gray (monochrome) picture has no white balance; use the color original"
TO_RGB = "convert it to RGB in your editor"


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
    turned_by: int | None = None  # the orientation that the decoder has applied
    jpeg: Jpeg | None = None  # then `pixels` may be reduced
    extras: Callable[[], Extras] = Extras


def alpha_channel(extra_samples: tuple[int, ...]) -> int | None:
    kinds = enumerate(extra_samples, start=3)
    return next((index for index, kind in kinds if kind in (PREMULTIPLIED_ALPHA, ALPHA)), None)
