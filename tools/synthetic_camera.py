"""A made-up camera, which exposes scenes under known lights and saves them as DNG."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import tifffile

from ccc_cli.base.arrays import Array
from ccc_cli.color.camera import CameraColor

MAKE, MODEL = "Synthetic", "Camera 1"
MATRIX = np.array([[0.68, -0.13, -0.08], [-0.48, 1.28, 0.23], [-0.1, 0.19, 0.62]])
COLOR = CameraColor.from_matrix(MATRIX)
BAYER = np.array([[0, 1], [1, 2]])
_X_TRANS_ROWS = ("GGRGGB", "GGBGGR", "BRGRBG", "GGBGGR", "GGRGGB", "RBGBRG")
X_TRANS = np.array([["RGB".index(color) for color in row] for row in _X_TRANS_ROWS])
BLACK, WHITE = 512, 16383
_TILE = 256
_STANDARD_A, _D65 = 17, 21
# The tags that describe the stored picture, and not the shot.
_PICTURE_TAGS = {33421, 33422, *range(50710, 50721), 50829, 50975, 51008, 51009, 51022, 52547}


def expose(scene: Array, light: Array, seed: int = 0, noise: float = 0.004) -> Array:
    """Linear sRGB (height, width, 3) as the camera's RGB under a light, with shot noise."""
    signal = scene @ np.linalg.inv(COLOR.balanced_to_srgb()).T * (0.85 * light / light.max())
    grain = np.random.default_rng(seed).standard_normal(signal.shape, np.float32)
    exposed: Array = signal + noise * np.sqrt(signal.clip(0)) * grain
    return exposed


def to_counts(
    pixels: Array, pattern: Array | None = BAYER, black: Any = BLACK, white: int = WHITE
) -> Array:
    """Sample a mosaic, or every color without a pattern. `black` may vary by site."""
    height, width = pixels.shape[:2]

    def tiled(cell: Array) -> Array:
        return cell[np.arange(height)[:, None] % len(cell), np.arange(width) % len(cell)]

    if pattern is not None:
        pixels = np.take_along_axis(pixels, tiled(pattern)[..., None], axis=2)[..., 0]
    floor = tiled(np.array(black)) if np.ndim(black) else black
    counts: Array = np.rint(floor + pixels * (white - np.max(black))).clip(0, white)
    return counts.astype(np.uint16)


def rationals(code: int, values: Any, kind: int = 10) -> tuple[Any, ...]:
    """A tag as tifffile takes it: signed, or unsigned as kind 5."""
    numbers = [part for value in np.ravel(values) for part in (round(value * 100_000), 100_000)]
    return code, kind, len(numbers) // 2, numbers


def write_dng(
    path: Path,
    counts: Array,
    *,
    pattern: Array | None = BAYER,
    black: Any = BLACK,
    white: int = WHITE,
    matrix: Array | None = MATRIX,
    tungsten_matrix: Array | None = None,
    as_shot: Array | None = None,
    model: str = MODEL,
    taken: str | None = None,
    compress: bool = False,
    extra: Sequence[tuple[Any, ...]] = (),
    has_preview: bool = False,
    **storage: Any,
) -> None:
    """Save sensor counts. `extra` holds more tags and `storage` options, as tifffile takes them.

    With a preview, that comes first and the counts are its child, as in Adobe's files.
    """
    tags: list[tuple[Any, ...]] = [
        (271, "s", 0, MAKE),
        (272, "s", 0, model),
        (50706, "B", 4, (1, 4, 0, 0)),
        (50708, "s", 0, f"{MAKE} {model}"),
        (50714, "H", np.size(black), np.ravel(black).tolist()),
        (50717, "I", 1, white),
    ]
    if pattern is not None:
        tags += [
            (33421, "H", 2, pattern.shape),
            (33422, "B", pattern.size, pattern.ravel().tolist()),
        ]
    if np.ndim(black):
        tags.append((50713, "H", 2, np.shape(black)))
    calibrations = [
        (m, k) for m, k in ((tungsten_matrix, _STANDARD_A), (matrix, _D65)) if m is not None
    ]
    for index, (values, light) in enumerate(calibrations):
        tags += [rationals(50721 + index, values), (50778 + index, "H", 1, light)]
    if as_shot is not None:
        tags.append(rationals(50728, as_shot / as_shot[1], 5))
    if taken:
        tags.append((36867, "s", 0, taken))
    tags = list({tag[0]: tag for tag in [*tags, *extra]}.values())
    byte_order = storage.pop("byteorder", "<")
    layout: dict[str, Any] = {"data": counts, **storage}
    if compress:
        layout = {"data": _lossless_tiles(counts), "shape": counts.shape, "dtype": counts.dtype}
        layout |= {"tile": (_TILE, _TILE), "compression": "jpeg", "bitspersample": 16}
        layout["compressionargs"] = {"lossless": True}
    layout.setdefault("planarconfig", "contig" if counts.ndim == 3 else None)
    plain: dict[str, Any] = {"metadata": None, "software": False}
    with tifffile.TiffWriter(path, byteorder=byte_order) as file:
        if has_preview:
            shared = [tag for tag in tags if tag[0] not in _PICTURE_TAGS]
            tags = [tag for tag in tags if tag[0] in _PICTURE_TAGS]
            preview = np.zeros((8, 12, 3), np.uint8)
            file.write(preview, subfiletype=1, subifds=1, extratags=shared, **plain)
        photometric = 32803 if pattern is not None else 34892 if counts.ndim == 3 else 1
        file.write(**layout, photometric=photometric, subfiletype=0, extratags=tags, **plain)


def _lossless_tiles(counts: Array) -> Iterator[bytes]:
    padded = np.pad(counts, [(0, -length % _TILE) for length in counts.shape], mode="wrap")
    for top in range(0, padded.shape[0], _TILE):
        for left in range(0, padded.shape[1], _TILE):
            # As two components, so that each site is predicted from one of its own color.
            tile = padded[top : top + _TILE, left : left + _TILE].reshape(_TILE, -1, 2).copy()
            yield bytes(imagecodecs.jpeg8_encode(tile, lossless=True, bitspersample=16))
