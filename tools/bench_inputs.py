"""The folders of generated pictures that the benchmarks read."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path

import imagecodecs
import numpy as np

from ccc_cli.base.arrays import Array
from ccc_cli.base.sampling import Shape
from ccc_cli.develop.orientation import turn_upright
from ccc_cli.files.metadata import segments
from ccc_cli.files.metadata.exif import exif_block
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions

from . import scenes
from . import synthetic_camera as camera

ROOT = Path(__file__).parents[1]
FILES = 8
SCENE_SHAPE = (1000, 1500)  # 24 MP when enlarged four times
_DAYLIGHT_PRESET = camera.COLOR.illuminant(5500, 10)


def photo(seed: int, enlarged: int = 4, shape: Shape | None = None) -> Array:
    name = list(scenes.SCENES)[seed % 2]
    scene = scenes.render(name, *(shape or SCENE_SHAPE), seed).astype(np.float32)
    light = camera.COLOR.illuminant(3000 + 500 * (seed % 8), 0)
    return camera.expose(scene.repeat(enlarged, 0).repeat(enlarged, 1), light, seed, noise=0.008)


def shoot(
    folder: Path,
    count: int = FILES,
    enlarged: int = 4,
    shape: Shape | None = None,
    pattern: Array = camera.BAYER,
) -> None:
    """Compressed DNGs; past eight, links to those."""
    if folder.exists():
        return
    folder.mkdir()

    def write(index: int) -> None:
        camera.write_dng(
            folder / f"{index:02}.dng",
            camera.to_counts(photo(index, enlarged, shape), pattern),
            pattern=pattern,
            as_shot=_DAYLIGHT_PRESET,
            taken="2026:05:01 12:00:00",
            compress=True,
        )

    with ThreadPoolExecutor(2) as pool:  # each holds 2 GB
        list(pool.map(write, range(min(count, FILES))))
    for index in range(FILES, count):
        os.link(folder / f"{index % FILES:02}.dng", folder / f"{index:02}.dng")


def camera_jpegs(folder: Path) -> None:
    """What a camera left on its daylight preset makes of two RAWs, each mirrored four ways."""
    shoot(raws := folder.with_name("two"), FILES // 4)
    folder.mkdir()
    options = RenderOptions(file_type="jpeg", look="natural")
    for path in raws.iterdir():
        pixels = open_picture(path, ReadOptions()).render(_DAYLIGHT_PRESET, 1.0, options).pixels
        for way in range(1, 5):
            mirrored = np.ascontiguousarray(turn_upright(pixels, way))
            encoded = imagecodecs.jpeg8_encode(mirrored, 95, subsampling="422")
            (folder / f"{path.stem}_{way}.jpg").write_bytes(encoded)


def portraits(jpegs: Path, folder: Path) -> None:
    """The same files, from a camera that was held on its side."""
    folder.mkdir()
    exif = segments.EXIF.pack(exif_block({"Orientation": (6,)}))
    for path in jpegs.iterdir():
        (folder / path.name).write_bytes(segments.START + exif + path.read_bytes()[2:])


def labeled_set(folder: Path, count: int) -> None:
    """Copies of the sample thumbnails."""
    source = ROOT / "sample_data/labeled"
    header, *lines = (source / "labels.csv").read_text().splitlines()
    folder.mkdir()
    rows = [f"{index}_{line}" for index, line in zip(range(count), cycle(lines), strict=False)]
    for name in (row.partition(",")[0] for row in rows):
        shutil.copyfile(source / name.partition("_")[2], folder / name)
    shutil.copyfile(source / "cameras.csv", folder / "cameras.csv")
    (folder / "labels.csv").write_text("\n".join([header, *rows]))
