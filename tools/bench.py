"""Measure every figure in docs/speed.md: python -m tools.bench [TABLE...]"""

import compileall
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np

import ccc_cli
from ccc_cli.batch.resources import usable_cores
from ccc_cli.core.pyramid import Pyramid
from ccc_cli.estimator.views import make_views
from ccc_cli.training.paper_recipes import PaperSettings, paper_layout

from . import synthetic_camera as camera
from .bench_inputs import FILES, ROOT, camera_jpegs, labeled_set, photo, portraits, shoot
from .bench_timing import Cost, time_call, time_commands
from .doc_tables import publish

ROUNDS, CORES, PAGE = 3, usable_cores(), "speed.md"
CCC = Path(sys.executable).with_name("ccc")
# AHD and no extra passes, as in dcraw_emu.
_RAWTHERAPEE_PROFILE = "[White Balance]\nEnabled=true\nSetting=autold\n[RAW Bayer]\nMethod=ahd\n"
_DCRAW = "dcraw_emu -a -4 -T -Z"


def commands(work: Path) -> None:
    shoot(work / "24mp")
    _bayer_folder(work)
    _other_work(work)


def _dcraw_loop(folder: str) -> str:
    return f"for f in $(ls {folder}); do {_DCRAW} out/$f.tif {folder}/$f; done"


def _bayer_folder(work: Path) -> None:
    (work / "ahd.pp3").write_text(_RAWTHERAPEE_PROFILE)
    loop, parallel = "`dcraw_emu -a -4 -T`, in a loop", "the same under `xargs -P`"
    options = ("", " --look natural --type jpeg", " --half-size")
    lines = {
        **{f"`ccc correct{each}`": f"{CCC} correct 24mp -o out{each}" for each in options},
        loop: _dcraw_loop("24mp"),
        parallel: f"ls 24mp | xargs -P {CORES} -I @ {_DCRAW} out/@.tif 24mp/@",
        "`ccc predict`": f"{CCC} predict 24mp",
        "`ccc correct --sidecar darktable`": f"{CCC} correct 24mp -o out --sidecar darktable",
        "LibRaw's unpacking alone": (
            f"OMP_NUM_THREADS=1 PYTHONPATH={ROOT} {sys.executable} -m tools.bench_floor "
            f"{CORES} 24mp/*"
        ),
    }
    slow = {
        "`ccc correct --demosaic ahd`, one run": f"{CCC} correct 24mp -o out --demosaic ahd",
        "`rawtherapee-cli`, one run": "HOME=$PWD rawtherapee-cli -o out -p ahd.pp3 -t -b16 -c 24mp",
    }
    costs = time_commands(lines, work, ROUNDS) | time_commands(slow, work, 1)
    _publish_race("commands", costs, loop, parallel)


def _publish_race(table: str, costs: dict[str, Cost], loop: str, parallel: str) -> None:
    rows = [
        (
            name,
            f"{cost.seconds:.2f}",
            *(f"{costs[rival].seconds / cost.seconds:.2f}×" for rival in (loop, parallel)),
            f"{cost.megabytes:.0f}",
        )
        for name, cost in costs.items()
    ]
    header = ("command", "seconds", "speed against the loop", "against `xargs -P`", "peak MB")
    publish(PAGE, table, header, rows)


def _other_work(work: Path) -> None:
    shoot(work / "xtrans", 1, pattern=camera.X_TRANS)
    contests = {  # the input, and the rival's name and command
        "one Bayer DNG": ("24mp/00.dng", "dcraw_emu", f"{_DCRAW} out/00.tif 24mp/00.dng"),
        "one X-Trans DNG": ("xtrans", "dcraw_emu", _dcraw_loop("xtrans")),
    }
    rows = []
    for name, (source, rival, line) in contests.items():
        lines = {"ccc": f"{CCC} correct {source} -o out", rival: line}
        ours, theirs = time_commands(lines, work, ROUNDS).values()
        speed = f"{theirs.seconds / ours.seconds:.2f}×"
        rows.append((name, *_cells(ours), f"`{rival}`", *_cells(theirs), speed))
    header = ("24 MP", "ccc, seconds", "peak MB", "rival", "seconds", "peak MB", "ccc's speed")
    publish(PAGE, "other work", header, rows)


def jpegs(work: Path) -> None:
    camera_jpegs(work / "jpegs")
    portraits(work / "jpegs", work / "portraits")
    loop, parallel = "`vips linear`, in a loop", "the same under `xargs -P`"
    vips = "xargs -P {} -I @ vips linear jpegs/@ 'out/@[Q=95]' '0.9 1 1.2' '0 0 0'"
    lines = {
        loop: "ls jpegs | " + vips.format(1),
        parallel: "ls jpegs | " + vips.format(CORES),
        "`ccc correct`, left unchanged": f"{CCC} correct jpegs -o out --strength 0",
        "only turned upright": f"{CCC} correct portraits -o out --strength 0",
        "changed": f"{CCC} correct jpegs -o out --neutralize --warmth 5",
    }
    _publish_race("jpegs", time_commands(lines, work, 3 * ROUNDS), loop, parallel)


def _cells(cost: Cost) -> tuple[str, str]:
    return f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}"


def calls(work: Path) -> None:
    # Several photos in turn, so that none is still in the processor's cache.
    photos = [(photo(seed).clip(0, 1) * 65535).astype(np.uint16) for seed in range(4)]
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


def growth(work: Path) -> None:
    shoot(work / "24mp")
    shoot(work / "few", FILES, 1, (1264, 1898))
    shoot(work / "many", 10 * FILES, 1, (1264, 1898))
    for count in (379, 3790):
        labeled_set(work / f"set{count}", count)
    lines = {
        "`correct`, 8 files of 2.4 MP": f"{CCC} correct few -o out",
        "10× the files": f"{CCC} correct many -o out",
        "10× the pixels": f"{CCC} correct 24mp -o out",
        "`train`, 379 thumbnails": f"{CCC} train set379 -o out/model.npz",
        "10× the thumbnails": f"{CCC} train set3790 -o out/model.npz",
    }
    costs = time_commands(lines, work, 1)
    rows = [(name, *_cells(cost)) for name, cost in costs.items()]
    publish(PAGE, "growth", ("work", "seconds", "peak MB"), rows)


TABLES: dict[str, Callable[[Path], None]] = {
    f.__name__: f for f in (commands, jpegs, calls, growth)
}

if __name__ == "__main__":
    compileall.compile_dir(ROOT / "ccc_cli", quiet=1)  # as pip does on installing
    with tempfile.TemporaryDirectory() as scratch:
        for table in sys.argv[1:] or TABLES:
            TABLES[table](Path(scratch))
