"""Measure the table of albums in docs/jpegs.md: python -m tools.harm DATA [SHEET.jpg]

The sheet shows each photo of `everyday` that changes, before and after.
"""

import csv
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image, ImageDraw

from ccc_cli.base.arrays import Array
from ccc_cli.base.sampling import brightest
from ccc_cli.batch.estimating import estimate_photo
from ccc_cli.color.chroma import angular_error, is_white, unit
from ccc_cli.color.difference import ciede2000, linear_srgb_to_lab
from ccc_cli.color.spaces import SRGB
from ccc_cli.estimator.model import Model
from ccc_cli.files.metadata.exposure import circumstances_of
from ccc_cli.files.models.model_file import load_model
from ccc_cli.files.origin import Origin
from ccc_cli.files.photo import ReadOptions, SmallPhoto
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions

from .album_pictures import Undone, manual_jpeg, scene_light, wrong_presets
from .doc_tables import publish

_CHANGED, _FAR_OFF = 4, 5  # degrees
_DAYLIGHT_FROM = 9  # a light value
_ALBUM_SAMPLE = np.s_[7::5]  # settings were chosen on [0::15], which this leaves out
_TILE, _ACROSS = 240, 4


def camera_matrices(data: Path) -> list[Array]:
    numbers = np.loadtxt(data / "nus8/cameras.csv", delimiter=",", skiprows=1, usecols=range(1, 10))
    return list(numbers.reshape(-1, 3, 3))


def _photo(path: Path) -> SmallPhoto:
    return open_picture(path, ReadOptions()).photo


def _codes(path: Path, light: Array) -> Array:
    return open_picture(path, ReadOptions()).render(light, 1.0, RenderOptions()).pixels[..., :3]


def _is_changed(model: Model, path: Path) -> bool:
    light = estimate_photo(model, _photo(path)).illuminant
    return bool(angular_error(light, np.ones(3)) > _CHANGED)


def _difference(first: Array, second: Array) -> float:
    labs = (linear_srgb_to_lab(SRGB.decode(each[::3, ::3] / 255)) for each in (first, second))
    return float(ciede2000(*labs).mean())


def _preset_errors(
    model: Model, paths: Sequence[Path], matrices: list[Array]
) -> Iterator[list[float]]:
    """For each picture with each wrong preset: as it is, and corrected."""
    random = np.random.default_rng(0)
    with TemporaryDirectory() as folder:
        wrong = Path(folder) / "wrong.jpg"
        for path in paths:
            photo = _photo(path)
            light = scene_light(circumstances_of(photo.origin.metadata.tags), random)
            for preset in wrong_presets(light):
                camera = Undone.by_any_of(matrices, random)
                seen = camera.sensor_colors(photo)
                gains = camera.color.illuminant(*light) / camera.color.illuminant(*preset)
                wrong.write_bytes(manual_jpeg(camera.codes(seen * gains / gains[1]), path))
                found, right = estimate_photo(model, _photo(wrong)).illuminant, camera.codes(seen)
                yield [_difference(_codes(wrong, each), right) for each in (np.ones(3), found)]


def as_raws(paths: Sequence[Path], matrices: list[Array]) -> Iterator[tuple[SmallPhoto, Array]]:
    """Each as a sensor saw it, with its exposure tags and no as-shot balance, and its light."""
    random = np.random.default_rng(0)
    for photo in map(_photo, paths):
        camera, metadata = Undone.by_any_of(matrices, random), photo.origin.metadata
        light = camera.color.illuminant(*scene_light(circumstances_of(metadata.tags), random))
        seen = camera.sensor_colors(photo) * light
        origin = Origin(metadata, "simulated", camera.color, is_raw=True)
        pixels = (seen / brightest(seen).max()).astype(np.float32)
        yield replace(photo, pixels=pixels, origin=origin), unit(light)


def _draw_sheet(model: Model, verdicts: dict[Path, str], sheet_path: Path) -> None:
    lights = {path: estimate_photo(model, _photo(path)).illuminant for path in verdicts}
    changed = [path for path, light in lights.items() if not is_white(light)]
    sheet = Image.new("RGB", (2 * _TILE * _ACROSS, _TILE * -(-len(changed) // _ACROSS)))
    for index, path in enumerate(sorted(changed, key=verdicts.__getitem__)):
        top, left = index // _ACROSS * _TILE, index % _ACROSS * 2 * _TILE
        for side, light in enumerate((np.ones(3), lights[path])):
            tile = Image.fromarray(_codes(path, light))
            tile.thumbnail((_TILE - 4, _TILE - 20))
            sheet.paste(tile, (left + side * (_TILE - 4), top + 18))
        label = f"{path.name}, {verdicts[path]}, {angular_error(lights[path], np.ones(3)):.0f}°"
        ImageDraw.Draw(sheet).text((left, top), label, font_size=15)
    sheet.save(sheet_path, quality=92)


def main(data: Path, sheet: Path | None = None) -> None:
    listing = (data / "everyday/verdicts.csv").read_text("utf-8").splitlines()
    listed = {data / "everyday" / row["file"]: row for row in csv.DictReader(listing)}
    verdicts = {path: row["verdict"] for path, row in listed.items()}
    fine, cast = ([path for path in verdicts if verdicts[path] == v] for v in ("fine", "cast"))
    values = {path: circumstances_of(_photo(path).origin.metadata.tags) for path in verdicts}
    bright = [path for path in verdicts if (values[path].light_value or 0) >= _DAYLIGHT_FROM]
    daylight = [
        path for path in bright if path not in cast and "night" not in listed[path]["scene"]
    ]
    finished = sorted((data / "albums").glob("*/*.jpg"))[_ALBUM_SAMPLE]
    matrices = camera_matrices(data)
    model = load_model()

    def share(name: str, hits: list[bool]) -> list[str]:
        return [name, f"{sum(hits)} of {len(hits)} ({np.mean(hits):.0%})"]

    drifts = [estimate_photo(model, _photo(path)).drift for path in daylight]
    raws = list(as_raws(daylight, matrices))
    errors = np.array(list(_preset_errors(model, fine, matrices)))
    before, after = errors.mean(axis=0)

    def far_off(neutralize: bool) -> list[bool]:
        found = (estimate_photo(model, raw, None, neutralize).illuminant for raw, _ in raws)
        return list(angular_error(list(found), [light for _, light in raws]) > _FAR_OFF)

    rows = [
        share("`everyday`, fine photos changed", [_is_changed(model, path) for path in fine]),
        share("`everyday`, photos with a cast changed", [_is_changed(model, p) for p in cast]),
        share("finished photos without tags, changed", [_is_changed(model, p) for p in finished]),
        [
            "fine photos made again with a wrong manual preset, CIEDE2000",
            f"{after:.2f}, from {before:.2f} ({len(errors)} JPEGs)",
        ],
        share('"two lights" said of daylight photos', [bool(d and d.is_mixed) for d in drifts]),
        share("daylight photos as RAWs, over 5° off", far_off(neutralize=False)),
        share("the same from their pixels alone", far_off(neutralize=True)),
    ]
    publish("jpegs.md", "albums", ("test", "ccc"), rows)
    if sheet:
        _draw_sheet(model, verdicts, sheet)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
