"""Mosaic photos again and score each demosaic: python -m tools.demosaic_quality PHOTO..."""

import sys
import tempfile
from pathlib import Path

import imagecodecs
import numpy as np

from ccc_cli.base.arrays import Array
from ccc_cli.color.curves import LINEAR, SRGB_CURVE, Curve
from ccc_cli.color.spaces import XYZ_TO_SRGB
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions

from . import synthetic_camera as camera
from .doc_tables import publish

METHODS = ("auto", "ahd", "ppg")
PHASES = [np.roll(camera.BAYER, shift, axis=(0, 1)) for shift in np.ndindex(2, 2)]
_BORDER = 8  # left out, since LibRaw only averages there
_WHITE = 65535
_LEAST_X_TRANS = 512


def psnr(photo: Array, curve: Curve, pattern: Array, scratch: Path) -> list[float]:
    """Each method's decibels on a photo (height, width, 3), mosaicked after `curve` is undone."""
    path, scores = scratch / "mosaic.dng", []
    counts = camera.to_counts(curve.decode(photo), pattern, 0, _WHITE)
    camera.write_dng(path, counts, pattern=pattern, black=0, white=_WHITE, matrix=XYZ_TO_SRGB)
    for method in METHODS:
        source = open_picture(path, ReadOptions(white_level=_WHITE))
        options = RenderOptions(exact=True, demosaic=method)
        # A white light has the unit-norm value 1 / sqrt(3), which the exposure makes up for.
        found = source.render(np.full(3, 3**-0.5), 3**-0.5, options).pixels
        errors = (curve.encode(found.clip(0, 1)) - photo)[_BORDER:-_BORDER, _BORDER:-_BORDER]
        scores.append(float(-10 * np.log10(np.mean(errors**2))))
    return scores


def large_enough(photo: Array) -> Array:
    """Mirrored out to the least size that LibRaw's X-Trans methods take."""
    lacking = [(0, max(_LEAST_X_TRANS - length, 0)) for length in photo.shape[:2]]
    return np.pad(photo, [*lacking, (0, 0)], mode="reflect")


def main(paths: list[Path]) -> None:
    scores = {}
    with tempfile.TemporaryDirectory() as name:
        for path in paths:
            stored, scratch = imagecodecs.imread(path)[..., :3], Path(name)
            photo = (stored / np.iinfo(stored.dtype).max).astype(np.float32)
            by_phase = [
                [psnr(photo, curve, pattern, scratch) for curve in (SRGB_CURVE, LINEAR)]
                for pattern in PHASES
            ]
            x_trans = psnr(large_enough(photo), SRGB_CURVE, camera.X_TRANS, scratch)
            scores[path.stem] = np.r_[np.mean(by_phase, axis=0).ravel(), x_trans]
    scores["**mean**"] = np.mean(list(scores.values()), axis=0)
    bayer = ("linear: ccc", "AHD", "PPG", "as stored: ccc", "AHD", "PPG")
    header = ("photo", *bayer, "X-Trans, linear: ccc", "three passes", "one pass")
    rows = [(name, *(f"{score:.2f}" for score in row)) for name, row in scores.items()]
    publish("developing.md", "demosaic", header, rows)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]] or sys.exit(__doc__))
