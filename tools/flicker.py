"""Measure the table in docs/series.md: python -m tools.flicker DATA"""

import contextlib
import io
import json
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import imagecodecs
import numpy as np

from ccc_cli.base.arrays import Array
from ccc_cli.cli import ccc
from ccc_cli.color.curves import SRGB_CURVE
from ccc_cli.color.difference import linear_srgb_to_lab

from .doc_tables import publish
from .time_lapses import Happenings, time_lapse

KINDS = {
    "a still scene": Happenings(),
    "three times the flicker": Happenings(flicker=0.09),
    "heavy noise": Happenings(noise=0.06),
    "exposure flickers by 0.2 stops": Happenings(exposure=0.2),
    "passing things hide a quarter": Happenings(covered=0.25),
    "passing things hide half": Happenings(covered=0.5),
    "drifting clouds and their shadows": Happenings(clouds=True),
    "a shaken camera": Happenings(shake=0.02),
    "a pan": Happenings(pan=0.8),
    "a cut to another scene": Happenings(cut=True),
    "a lamp is switched on": Happenings(lamp=True),
    "a sunset": Happenings(sunset=0.3),
    "each balance holds for 4 frames": Happenings(holds=4),
    "only 5 frames": Happenings(frames=5),
}
SCENES = 5  # of each kind


def _in_this_process(work: Callable[[Any], Any], items: Sequence[Any], jobs: int) -> Iterator[Any]:
    """Starting workers would take longer than these small frames do."""
    yield from map(work, items)


def _correct(inputs: Sequence[Path], output: Path, *options: str) -> tuple[Array, list[Path]]:
    """The lights that were removed, and the files written."""
    words = ["correct", *map(str, inputs), "-o", str(output), "--format", "json"]
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
        mock.patch("ccc_cli.batch.run.run_in_order", _in_this_process),
    ):
        ccc.main([*words, *options], standalone_mode=False)
    records = json.loads(out.getvalue())
    return np.array([r["illuminant"] for r in records]), [Path(r["output"]) for r in records]


def _tile_colors(paths: Sequence[Path]) -> Array:
    """The mean CIELAB of each frame's twelve tiles: (frames, 12, 3)."""
    stored = np.array([imagecodecs.imread(path)[::2, ::2] for path in paths])
    lab = linear_srgb_to_lab(SRGB_CURVE.decode(stored / np.iinfo(stored.dtype).max))
    count, height = lab.shape[:2]
    means: Array = lab.reshape(count, 3, height // 3, 4, -1, 3).mean(axis=(2, 4))
    return means.reshape(count, 12, 3)


def _flicker(colors: Array, steady: Array, skipped: Sequence[int]) -> Array:
    """The root mean square of the steps that the steady twin lacks: whole frames, and tiles."""
    steps = np.delete(np.diff(colors - steady, axis=0), skipped, axis=0)
    return np.sqrt([np.mean(steps.mean(axis=1) ** 2), np.mean(steps**2)])


def outcome(photo: Array, other: Array, what: Happenings, seed: int, folder: Path) -> Array:
    """The share of flicker left in whole frames and in tiles, and the share kept of the change
    from blue to yellow between the first frames and the last."""
    shots, twins = ([folder / f"{n}{i:04}.jpg" for i in range(what.frames)] for n in "ab")
    for *paths, pair in zip(shots, twins, time_lapse(photo, other, what, seed), strict=True):
        for path, pixels in zip(paths, pair, strict=True):
            path.write_bytes(imagecodecs.jpeg8_encode(pixels, level=92))
    lights, outputs = _correct(shots, folder / "out", "--series", "smooth")
    # The twins lose the cast that the series removed throughout, which is no flicker.
    balanced = []
    for part in np.array_split(np.arange(what.frames), 1 + what.cut):
        cast = ",".join(map(str, np.exp(np.log(lights[part]).mean(axis=0))))
        balanced += _correct([twins[i] for i in part], folder / "out", "--illuminant", cast)[1]
    before, steady, after, wanted = map(_tile_colors, (shots, twins, outputs, balanced))
    skipped = [(what.frames - 1) // 2] * what.cut
    left = _flicker(after, wanted, skipped) / _flicker(before, steady, skipped)
    warmed, true = (np.mean(each[-3:, :, 2] - each[:3, :, 2]) for each in (after, steady))
    return np.append(left, warmed / true if what.sunset or what.lamp else np.nan)


def _photos(data: Path) -> list[Array]:
    """Those with odd numbers, for settings were chosen on the others. Not the black or blank."""
    photos = [imagecodecs.imread(p) for p in sorted((data / "everyday").glob("*[13579].jpg"))]
    return [p for p in photos if p.ndim == 3 and np.median(p) > 20 and p[..., 1].std() > 10]


def main(data: Path) -> None:
    photos, rows = _photos(data), []
    for number, (name, what) in enumerate(KINDS.items()):
        outcomes = []
        for seed in range(number, SCENES * len(KINDS), len(KINDS)):
            photo, other = photos[seed % len(photos)], photos[(seed + 20) % len(photos)]
            with tempfile.TemporaryDirectory() as folder:
                outcomes.append(outcome(photo, other, what, seed, Path(folder)))
        frames, tiles, kept = np.transpose(outcomes)
        label = name if np.isnan(kept[0]) else f"{name} ({kept.mean():.0%} of its warming stays)"
        rows.append(
            [label, *(f"{share:.0%}" for share in (frames.mean(), frames.max(), tiles.mean()))]
        )
    publish("series.md", "flicker", ["time-lapse", "flicker left", "at worst", "in tiles"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
