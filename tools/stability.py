"""How far the bundled model's estimate moves when a real RAW is given at other sizes."""

from pathlib import Path

import numpy as np
import rawpy

import ccc_cli
from ccc_cli.base.arrays import Array
from ccc_cli.color.chroma import angular_error
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.tables.locate import pictures_in

_WIDTHS = (6000, 1000, 500, 250, 125)


def _resized(pixels: Array, width: int) -> Array:
    """Repeat or average whole pixels to come near a width."""
    if width > pixels.shape[1]:
        times = round(width / pixels.shape[1])
        return pixels.repeat(times, 0).repeat(times, 1)
    step = max(1, round(pixels.shape[1] / width))
    rows, columns = pixels.shape[0] // step, pixels.shape[1] // step
    blocks = pixels[: rows * step, : columns * step].reshape(rows, step, columns, step, 3)
    averages: Array = blocks.mean(axis=(1, 3))
    return averages


def size_shifts(path: Path) -> list[float]:
    """Degrees from the file's estimate: for its demosaiced pixels, then for each width."""
    sensor = open_picture(path, ReadOptions()).photo.origin.sensor
    with rawpy.imread(str(path)) as raw:
        full = raw.postprocess(
            output_color=rawpy.ColorSpace.raw,
            user_wb=[1, 1, 1, 1],
            gamma=(1, 1),
            no_auto_bright=True,
            adjust_maximum_thr=0,
            output_bps=16,
        )
    pictures = (full, *(_resized(full, width) for width in _WIDTHS))
    found = [ccc_cli.estimate(p, matrix=sensor.matrix, white=65535).illuminant for p in pictures]
    return angular_error(found, ccc_cli.estimate(path).illuminant).tolist()  # type: ignore[no-any-return]


def size_rows(folder: Path) -> list[tuple[str, str, str]]:
    paths = pictures_in(folder)
    three_color = [p for p in paths if not open_picture(p, ReadOptions()).photo.origin.four_color]
    shifts = np.array([size_shifts(path) for path in three_color])
    names = ("demosaiced, full size", *(f"about {width} pixels wide" for width in _WIDTHS))
    return [
        (name, f"{np.median(column):.2f}", f"{column.max():.2f}")
        for name, column in zip(names, shifts.T, strict=True)
    ]
