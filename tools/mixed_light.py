"""Measure the table in docs/mixed-light.md: python -m tools.mixed_light DATA"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import imagecodecs
import numpy as np

from ccc_cli.base.arrays import Array, Mask
from ccc_cli.color.chroma import angular_error
from ccc_cli.estimator.example import Example
from ccc_cli.estimator.local_light import light_at_each_pixel
from ccc_cli.estimator.mixed_light import examine
from ccc_cli.estimator.model import Model
from ccc_cli.estimator.sensor import Sensor
from ccc_cli.files.models.drift_file import drift_network
from ccc_cli.files.models.model_file import load_model
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.training.mixtures import light_field

from .accuracy import shots, unseen_model
from .doc_tables import publish

LEAST_DIFFERENCE = 10  # degrees between the two lights of a mixture


@dataclass(frozen=True, eq=False)
class Scene:
    masked: Array
    pixels: Array
    sensor: Sensor
    lights: Array  # the true one at each pixel
    counted: Mask


def outcome(model: Model, scene: Scene) -> tuple[float, float, bool]:
    """The mean error of one estimate and of --mixed-light, and whether two lights were seen."""
    found = examine(model, drift_network(), scene.masked, scene.sensor)
    truth = scene.lights[scene.counted]
    single = float(angular_error(found.illuminant, truth).mean())
    if not (found.drift and found.drift.is_worth_a_map):
        return single, single, False
    local = light_at_each_pixel(model, found.drift, scene.masked, scene.pixels, scene.sensor)
    mapped = float(angular_error(local.illuminant[scene.counted], truth).mean())
    return single, mapped, found.drift.is_mixed


def mixtures(examples: Sequence[Example], follows_scene: bool | None) -> Iterator[Scene]:
    """Each picture with another label of its camera let in, or for None as it is."""
    random = np.random.default_rng(0)
    for example in examples:
        picture, light = example.picture(), example.illuminant
        field = np.ones_like(picture)
        if follows_scene is not None:
            others = np.array(
                [e.illuminant for e in examples if e.sensor.camera == example.sensor.camera]
            )
            others = others[angular_error(others, light) > LEAST_DIFFERENCE]
            second, view = random.choice(others) / light, np.moveaxis(picture, -1, 0)
            field = np.moveaxis(light_field(view, second, follows_scene, random), 0, -1)
        lit = picture * field
        yield Scene(lit, lit, example.sensor, field * light, picture[..., 1] > 0)


def mimo(folder: Path) -> Iterator[Scene]:
    for path in sorted((folder / "img").glob("*.png")):
        photo = open_picture(path, ReadOptions(encoding="linear")).photo
        lights, mask = (imagecodecs.imread(folder / each / path.name) for each in ("light", "mask"))
        counted = (mask > 0) & lights.any(axis=-1)
        yield Scene(photo.masked, photo.pixels, photo.origin.sensor, lights, counted)


def outcomes(model: Model, scenes: Iterable[Scene]) -> Array:
    return np.array([outcome(model, scene) for scene in scenes])


def row(name: str, results: Array) -> list[str]:
    single, mapped, flagged = results.mean(axis=0)
    figures = (f"{single:.2f}°", f"{mapped:.2f}°", f"{mapped / single:.2f}×", f"{flagged:.0%}")
    return [name, str(len(results)), *figures]


def main(data: Path) -> None:
    examples = [shot.example for shot in shots(data / "gehler64")]
    unseen = unseen_model(data, "gehler64", seed=0)
    one, smooth, shaped = (outcomes(unseen, mixtures(examples, k)) for k in (None, False, True))
    lab, real = (outcomes(load_model(), mimo(data / "mimo" / k)) for k in ("lab", "realworld"))
    rows = [
        row("mixtures with smooth shapes", smooth),
        row("mixtures that follow the scene", shaped),
        row("all mixtures", np.concatenate([smooth, shaped])),
        row("MIMO, laboratory", lab),
        row("MIMO, real world", real),
        row("all of MIMO", np.concatenate([lab, real])),
        row("one light", one),
    ]
    titles = ["test", "pictures", "one estimate", "`--mixed-light`", "ratio", "flagged"]
    publish("mixed-light.md", "mixed", titles, rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
