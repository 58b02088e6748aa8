"""Measure every figure in docs/speed.md: python -m tools.bench [TABLE...]"""

import compileall
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np

import ccc_cli
from ccc_cli.batch.resources import usable_cores
from ccc_cli.core.arrays import Array
from ccc_cli.core.pyramid import Pyramid
from ccc_cli.core.views import make_views
from ccc_cli.training.paper_recipes import PaperSettings, paper_layout

from . import scenes
from . import synthetic_camera as camera
from .bench_timing import time_call, time_commands
from .doc_tables import publish

ROOT = Path(__file__).parents[1]
FILES, ROUNDS, CORES, PAGE = 8, 3, usable_cores(), "speed.md"
CCC = Path(sys.executable).with_name("ccc")
# AHD and no extra passes, as on our side.
_RAWTHERAPEE_PROFILE = "[White Balance]\nEnabled=true\nSetting=autold\n[RAW Bayer]\nMethod=ahd\n"
_DCRAW = "dcraw_emu -a -4 -T -Z"


def _photo(seed: int, enlarged: int = 4, shape: tuple[int, int] = (1000, 1500)) -> Array:
    scene = scenes.render(list(scenes.SCENES)[seed % 2], *shape, seed).astype(np.float32)
    light = camera.COLOR.illuminant(3000 + 500 * (seed % 8), 0)
    return camera.expose(scene.repeat(enlarged, 0).repeat(enlarged, 1), light, seed, noise=0.008)


def _shoot(folder: Path, count: int, enlarged: int, shape: tuple[int, int] = (1000, 1500)) -> None:
    """Compressed DNGs; past eight, links to those."""
    if folder.exists():
        return
    folder.mkdir()
    for index in range(count):
        path = folder / f"{index:02}.dng"
        if index < FILES:
            counts, as_shot = (
                camera.to_counts(_photo(index, enlarged, shape)),
                camera.COLOR.illuminant(5500, 10),
            )
            camera.write_dng(
                path, counts, as_shot=as_shot, taken="2026:05:01 12:00:00", compress=True
            )
        else:
            os.link(folder / f"{index % FILES:02}.dng", path)


def commands(work: Path) -> None:
    _shoot(work / "24mp", FILES, 4)
    (work / "ahd.pp3").write_text(_RAWTHERAPEE_PROFILE)
    floor = f"OMP_NUM_THREADS=1 PYTHONPATH={ROOT} {sys.executable} -m tools.bench_floor"
    parallel = f"ls 24mp | xargs -P {CORES} -I @ {_DCRAW} out/@.tif 24mp/@"
    loop, unpack = "`dcraw_emu -a -4 -T`, in a loop", "floor: unpack"
    lines = {
        "`ccc correct`": f"{CCC} correct 24mp -o out",
        "`ccc correct --demosaic ppg`": f"{CCC} correct 24mp -o out --demosaic ppg",
        "`ccc correct --half-size`": f"{CCC} correct 24mp -o out --half-size",
        loop: f"for f in $(ls 24mp); do {_DCRAW} out/$f.tif 24mp/$f; done",
        "the same under `xargs -P`": parallel,
        "the same, one thread each": f"export OMP_NUM_THREADS=1; {parallel}",
        "`rawtherapee-cli`": "HOME=$PWD rawtherapee-cli -o out -p ahd.pp3 -t -b16 -c 24mp",
        "floor: unpack and demosaic": f"{floor} demosaic {CORES} 24mp/*",
        "`ccc predict`": f"{CCC} predict 24mp",
        "`ccc correct --sidecar darktable`": f"{CCC} correct 24mp -o out --sidecar darktable",
        unpack: f"{floor} unpack {CORES} 24mp/*",
    }
    costs = time_commands(lines, work, ROUNDS)
    rows = [
        (
            name,
            f"{cost.seconds:.2f}",
            f"{costs[loop].seconds / cost.seconds:.2f}×",
            f"{cost.seconds / costs[unpack].seconds:.2f}×",
            f"{cost.megabytes:.0f}",
        )
        for name, cost in costs.items()
    ]
    header = ("command", "seconds", "speed against the loop", "time against unpacking", "peak MB")
    publish(PAGE, "commands", header, rows)


def calls(work: Path) -> None:
    # Several photos in turn, so that none is still in the processor's cache.
    photos = [(_photo(seed).clip(0, 1) * 65535).astype(np.uint16) for seed in range(4)]
    turns = cycle(photos)
    layout = paper_layout("ext", PaperSettings.window, (0.4, 0.6), PaperSettings())
    picture = photos[0][:2000, :3000].astype(np.float32)
    histograms = layout.histograms(make_views(picture, 3000, False))[0][None]
    filters = np.random.default_rng(0).normal(size=(7, 4, 5, 5))

    def filtering(pyramid: Pyramid) -> str:
        return milliseconds(lambda: pyramid.score(filters, pyramid.build(histograms)).argmax())

    def milliseconds(call: Callable[[], object]) -> str:
        return f"{time_call(call, 101) * 1e3:.1f} ms"

    features = time_call(lambda: layout.histograms(make_views(picture, 3000, False)), 3)
    rows = [
        (
            "`estimate` on 24 MP in memory, with a matrix",
            milliseconds(lambda: ccc_cli.estimate(next(turns), matrix=camera.MATRIX)),
        ),
        ("the same without one", milliseconds(lambda: ccc_cli.estimate(next(turns)))),
        ("the paper's four histograms, at 6 MP", f"{features / 6:.2f} s per MP"),
        ("the paper's filtering and arg-max", filtering(layout.pyramid)),
        (
            "the same with all 256×256 bins as candidates",
            filtering(replace(layout, window=256).pyramid),
        ),
    ]
    publish(PAGE, "calls", ("work, on one core", "time"), rows)


def _labeled(folder: Path, count: int) -> None:
    source = ROOT / "sample_data/labeled"
    header, *lines = (source / "labels.csv").read_text().splitlines()
    folder.mkdir()
    rows = [f"{index}_{line}" for index, line in zip(range(count), cycle(lines), strict=False)]
    for name in (row.partition(",")[0] for row in rows):
        shutil.copyfile(source / name.partition("_")[2], folder / name)
    shutil.copyfile(source / "cameras.csv", folder / "cameras.csv")
    (folder / "labels.csv").write_text("\n".join([header, *rows]))


def growth(work: Path) -> None:
    _shoot(work / "24mp", FILES, 4)
    _shoot(work / "few", FILES, 1, (1264, 1898))
    _shoot(work / "many", 10 * FILES, 1, (1264, 1898))
    for count in (379, 3790):
        _labeled(work / f"set{count}", count)
    lines = {
        "`correct`, 8 files of 2.4 MP": f"{CCC} correct few -o out",
        "10× the files": f"{CCC} correct many -o out",
        "10× the pixels": f"{CCC} correct 24mp -o out",
        "`train`, 379 thumbnails": f"{CCC} train set379 -o out/model.npz",
        "10× the thumbnails": f"{CCC} train set3790 -o out/model.npz",
    }
    costs = time_commands(lines, work, 1)
    rows = [(name, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}") for name, cost in costs.items()]
    publish(PAGE, "growth", ("work", "seconds", "peak MB"), rows)


TABLES: dict[str, Callable[[Path], None]] = {f.__name__: f for f in (commands, calls, growth)}

if __name__ == "__main__":
    compileall.compile_dir(ROOT / "ccc_cli", quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as scratch:
        for table in sys.argv[1:] or TABLES:
            TABLES[table](Path(scratch))
