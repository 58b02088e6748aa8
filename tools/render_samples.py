"""Render sample_data/ and the README's picture."""

from pathlib import Path

import imagecodecs
import numpy as np
import tifffile

import ccc_cli
from ccc_cli.base.arrays import Array
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions
from ccc_cli.files.tables.delimited import csv_line

from . import scenes
from . import synthetic_camera as camera

ROOT = Path(__file__).parents[1]
# Name, scene, kelvin and tint.
_PHOTOS = (
    ("still_life_tungsten.dng", "still_life", 2900, 0),
    ("still_life_fluorescent.dng", "still_life", 4000, 25),
    ("village_shade.dng", "village", 7500, 10),
    ("still_life_halogen.tif", "still_life", 3300, 0),
    ("village_sun.tif", "village", 5200, 8),
)
_LABELED = 60
_DAYLIGHT_PRESET = camera.COLOR.illuminant(5500, 10)


def _sixteen_bits(pixels: Array) -> Array:
    # Twelve bits of precision keep the files small.
    codes: Array = np.rint(pixels.clip(0, 1) * 4095).astype(np.uint16) << 4
    return codes


def _write_csv(path: Path, rows: list[list[object]]) -> None:
    path.write_text("".join(f"{csv_line(row)}\n" for row in rows))


def render_photos(folder: Path) -> None:
    rows: list[list[object]] = [
        ["file", *"rgb", "card_left", "card_top", "card_right", "card_bottom"]
    ]
    for seed, (name, scene, kelvin, tint) in enumerate(_PHOTOS):
        light = camera.COLOR.illuminant(kelvin, tint)
        shape = (400, 600) if name.endswith(".dng") else (240, 360)
        pixels = camera.expose(scenes.render(scene, *shape, seed), light, seed)
        if name.endswith(".dng"):
            taken = f"2026:05:01 1{seed}:00:00"
            counts = camera.to_counts(pixels)
            camera.write_dng(
                folder / name, counts, as_shot=_DAYLIGHT_PRESET, taken=taken, compress=True
            )
        else:
            tifffile.imwrite(
                folder / name, _sixteen_bits(pixels), compression="zlib", predictor=True
            )
        rows.append([name, *light.round(6).tolist(), *scenes.CARD])
    _write_csv(folder / "labels.csv", rows)


def render_labeled_set(folder: Path) -> None:
    random, name = np.random.default_rng(0), f"{camera.MAKE} {camera.MODEL}"
    rows: list[list[object]] = [["file", *"rgb", "camera"]]
    for index in range(_LABELED):
        scene, mireds = (("still_life", (190, 370)), ("village", (125, 210)))[index % 2]
        light = camera.COLOR.illuminant(1e6 / random.uniform(*mireds), random.normal(6, 6))
        pixels = camera.expose(scenes.render(scene, 144, 216, 100 + index)[::3, ::3], light, index)
        pixels[34:47, 2:16] = 0  # the gray card, blanked as in the public sets
        (folder / f"{index:02}.png").write_bytes(imagecodecs.png_encode(_sixteen_bits(pixels), 9))
        rows.append([f"{index:02}.png", *light.round(6).tolist(), name])
    _write_csv(folder / "labels.csv", rows)
    titles = [f"m{row}{column}" for row in range(3) for column in range(3)]
    _write_csv(
        folder / "cameras.csv", [["camera", *titles], [name, *camera.MATRIX.ravel().tolist()]]
    )


def render_before_and_after(photo: Path, path: Path) -> None:
    options = RenderOptions(file_type="jpeg", look="natural")
    halves = [
        open_picture(photo, ReadOptions()).render(light, 1.0, options).pixels
        for light in (_DAYLIGHT_PRESET, np.array(ccc_cli.estimate(photo).illuminant))
    ]
    gap = np.full((len(halves[0]), 8, 3), 255, np.uint8)
    picture = np.hstack([halves[0], gap, halves[1]])
    path.write_bytes(imagecodecs.jpeg8_encode(picture, 88))


if __name__ == "__main__":
    for render, part in ((render_photos, "photos"), (render_labeled_set, "labeled")):
        (ROOT / "sample_data" / part).mkdir(parents=True, exist_ok=True)
        render(ROOT / "sample_data" / part)
    render_before_and_after(
        ROOT / "sample_data/photos" / _PHOTOS[0][0], ROOT / "docs/before-after.jpg"
    )
