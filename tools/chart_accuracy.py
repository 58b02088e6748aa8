"""Measure the tables in docs/charts.md: python -m tools.chart_accuracy DATA [TABLE...]"""

import csv
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from ccc_cli.base.arrays import Array
from ccc_cli.cli import ccc
from ccc_cli.color.difference import linear_srgb_to_lab
from ccc_cli.estimator.chart import Chart
from ccc_cli.files.chart_reading import read_chart
from ccc_cli.files.photo import ReadOptions, Source
from ccc_cli.files.pictures import open_picture

from .chart_cases import HARDSHIPS, cut_out, hard_cases, look_alike
from .chart_drawing import LOOK_ALIKES, misplacement
from .doc_tables import publish

RIGHT = 0.3  # of the distance between patches: a center that far off is still well inside
SEED = 1  # the settings were chosen on seed 0
# Whole sources, whose photos were not looked at until the settings were fixed.
KEPT_OUT = (
    *("mahmoudnafifi", "10x-", "plantcv-binder", "plantcv-workshop", "DarSIA", "LeafMachine"),
    *("collins", "dartmouth", "ij-plugins", "lighttransport", "gioipez"),
)


@dataclass(frozen=True, eq=False)
class ChartShot:
    path: Path
    facts: dict[str, str]  # its row of charts.csv

    @property
    def corners(self) -> Array:
        names = ("dark_skin", "bluish_green", "black", "white")
        return np.array([[float(self.facts[f"{name}_{axis}"]) for axis in "xy"] for name in names])

    @property
    def is_kept_out(self) -> bool:
        return any(name in self.facts["repo"] for name in KEPT_OUT)

    def open(self) -> Source:
        is_linear = self.facts["encoding"] == "linear"
        return open_picture(self.path, ReadOptions(encoding="linear" if is_linear else None))


def chart_shots(folder: Path) -> list[ChartShot]:
    with open(folder / "charts.csv", encoding="utf-8") as table:
        return [ChartShot(folder / row["file"], row) for row in csv.DictReader(table)]


def verdict(chart: Chart | None, corners: Array) -> str:
    if chart is None:
        return "missed"
    return "right" if misplacement(chart.corners, corners) < RIGHT else "misplaced"


def shares(verdicts: Sequence[str]) -> list[str]:
    right = verdicts.count("right")
    counts = (right, len(verdicts) - right - verdicts.count("missed"))
    return [f"{count} ({count / len(verdicts):.0%})" for count in counts]


def opened(jpeg: bytes, scratch: Path) -> Source:
    (path := scratch / "case.jpg").write_bytes(jpeg)
    return open_picture(path, ReadOptions())


def found_rows(shots: list[ChartShot], photos: list[Path], scratch: Path) -> list[list[object]]:
    ours = {shot: verdict(read_chart(shot.open()), shot.corners) for shot in shots}
    kept_out = [shot for shot in shots if shot.is_kept_out]
    rows: list[list[object]] = []
    for name, some in (("real photos", shots), ("of those, kept out of tuning", kept_out)):
        theirs = shares([shot.facts["opencv_mcc"] for shot in some])
        rows.append([name, len(some), *shares([ours[shot] for shot in some]), *theirs])
    whole = [(s.open().photo_at(1200), s.corners) for s in kept_out if not s.facts["note"]]
    charts = [cut_out(photo.pixels, corners * photo.valid.shape[::-1]) for photo, corners in whole]
    for hardship in HARDSHIPS:
        cases = hard_cases(hardship, charts, photos, 80 if hardship == HARDSHIPS[-1] else 25, SEED)
        verdicts = [verdict(read_chart(opened(jpeg, scratch)), true) for jpeg, true in cases]
        rows.append([f"made: {hardship}", len(verdicts), *shares(verdicts), "", ""])
    return rows


def false_rows(photos: list[Path], scratch: Path) -> list[list[object]]:
    random = np.random.default_rng(SEED)
    alikes = (look_alike(kind, photos, random) for kind in LOOK_ALIKES * 30)
    groups = {
        "everyday photos": (open_picture(path, ReadOptions()) for path in photos),
        f"look-alikes: {', '.join(LOOK_ALIKES)}": (opened(jpeg, scratch) for jpeg in alikes),
    }
    finds = {name: [read_chart(each) is not None for each in some] for name, some in groups.items()}
    return [[name, len(found), sum(found)] for name, found in finds.items()]


def gray_chroma(path: Path, corners: Array) -> float:
    """The mean CIELAB chroma of the four middle grays."""
    pixels = open_picture(path, ReadOptions(side=1200)).photo.pixels
    points = np.linspace(corners[3], corners[2], 6)[1:-1] * pixels.shape[1::-1]
    grays = [pixels[y - 1 : y + 2, x - 1 : x + 2].mean(axis=(0, 1)) for x, y in points.astype(int)]
    return float(np.hypot(*linear_srgb_to_lab(np.array(grays))[:, 1:].T).mean())


def chroma_rows(shots: list[ChartShot], scratch: Path) -> list[list[object]]:
    chromas = []
    for shot in shots:
        is_whole_jpeg = shot.path.suffix == ".jpg" and not shot.facts["note"].startswith(
            ("cut", "part")
        )
        if is_whole_jpeg and (chart := read_chart(shot.open())) and chart.light is not None:
            light = ",".join(map(str, chart.light))
            CliRunner().invoke(
                ccc, ["correct", str(shot.path), "--illuminant", light, "-o", str(scratch)]
            )
            paths = (shot.path, next(scratch.glob(f"{shot.path.stem}*")))
            chromas.append([gray_chroma(path, shot.corners) for path in paths])
    columns = zip(("as shot", "corrected"), np.transpose(chromas), strict=True)
    return [[name, len(c), f"{np.median(c):.1f}", f"{c.mean():.1f}"] for name, c in columns]


def seconds(source: Source) -> float:
    start = time.process_time()
    read_chart(source)
    return time.process_time() - start


def time_rows(
    data: Path, shots: list[ChartShot], photos: list[Path], scratch: Path
) -> list[list[object]]:
    random, raws = np.random.default_rng(SEED), sorted((data / "raw").glob("*_park.*"))
    tiled = (opened(look_alike("tiles", photos, random), scratch) for _ in range(10))
    phone = list((data / "phones").glob("*6_pro*.jpg"))
    groups = {
        "the real photos with a chart": (shot.open() for shot in shots),
        "no chart, a busy JPEG of 1 MP": tiled,
        "no chart, a RAW of 3 or 4 MP": (open_picture(path, ReadOptions()) for path in raws * 3),
        "no chart, a JPEG of 12 MP": (open_picture(path, ReadOptions()) for path in phone * 5),
    }
    return [
        [name, f"{np.median([seconds(s) for s in some]):.2f} s"] for name, some in groups.items()
    ]


def main(data: Path, tables: Sequence[str]) -> None:
    shots, photos = chart_shots(data / "charts"), sorted((data / "everyday").glob("*.jpg"))
    finds = ["right", "misplaced", "OpenCV right", "OpenCV misplaced"]
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        measures: dict[str, tuple[list[str], Callable[[], list[list[object]]]]] = {
            "found": (["", "pictures", *finds], lambda: found_rows(shots, photos, scratch)),
            "false": (["", "pictures", "charts found"], lambda: false_rows(photos, scratch)),
            "chroma": (["", "JPEGs", "median", "mean"], lambda: chroma_rows(shots, scratch)),
            "time": (["", "time added"], lambda: time_rows(data, shots, photos, scratch)),
        }
        for name in tables or measures:
            header, rows = measures[name]
            publish("charts.md", name, header, rows())


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
