"""Helpers: run the command, and make pictures under known lights."""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from click.testing import CliRunner

from ccc_cli.cli import ccc as group
from ccc_cli.color.chroma import angular_error
from ccc_cli.color.icc import profile_to_space
from tools import scenes
from tools import synthetic_camera as camera

ROOT = Path(__file__).parents[1]
PHOTOS, LABELED = ROOT / "sample_data/photos", ROOT / "sample_data/labeled"
COMMAND = [sys.executable, "-m", "ccc_cli"]
TUNGSTEN, DAYLIGHT = camera.COLOR.illuminant(3000, 0), camera.COLOR.illuminant(5500, 10)
CARD = ",".join(map(str, scenes.CARD))


def _missing(reason):
    (pytest.fail if os.environ.get("CCC_TEST_EVERYTHING") else pytest.skip)(reason)


def program(name):
    return shutil.which(name) or _missing(f"needs the program {name}")


def reference_data(name):
    path = ROOT.parent / "shared/data" / name
    return path if path.exists() else _missing(f"needs the reference data in {path}")


def ccc(*arguments, status=0, **options):
    options.setdefault("errors", "surrogateescape")
    result = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr
    assert "unexpected" not in result.stderr
    return result


def records(*arguments, **options):
    return json.loads(ccc(*arguments, "--format", "json", **options).stdout)


def quickly(*arguments, status=0):
    """`records` without starting Python, for tests of many commands. A status of None is any."""
    words = [*map(str, arguments), "--format", "json"]
    result = CliRunner().invoke(group, words, standalone_mode=False, catch_exceptions=False)
    assert status in (result.return_value, None), result.output
    assert "unexpected" not in result.output
    return json.loads(result.stdout)


def by_name(found):
    return {Path(record["file"]).name: record for record in found}


def as_option(light):
    return ",".join(map(str, light))


def degrees(first, second=(1, 1, 1)):
    return float(angular_error(first, second))


@cache
def _scene(name, seed, shape):
    return scenes.render(name, *shape, seed)


def lit(light=TUNGSTEN, name="still_life", seed=0, shape=(240, 360), noise=0.004):
    """A scene in the synthetic camera's linear RGB."""
    return camera.expose(_scene(name, seed, shape), np.array(light), seed, noise)


def dng(path, pixels=None, **tags):
    path.parent.mkdir(parents=True, exist_ok=True)
    levels = {key: tags[key] for key in ("pattern", "black", "white") if key in tags}
    camera.write_dng(path, camera.to_counts(lit() if pixels is None else pixels, **levels), **tags)
    return path


def quantized(pixels, bits=16):
    return np.rint(pixels.clip(0, 1) * (2**bits - 1)).astype(np.uint8 if bits == 8 else np.uint16)


def tiff(path, pixels=None, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    options.setdefault("photometric", "rgb")
    tifffile.imwrite(path, quantized(lit()) if pixels is None else pixels, **options)
    return path


def png(path, pixels):
    path.write_bytes(imagecodecs.png_encode(pixels))
    return path


def linear_output(path):
    """A TIFF's colors as linear light, by its own profile."""
    with tifffile.TiffFile(path) as file:
        stored, profile = file.pages[0].asarray()[..., :3], file.pages[0].iccprofile
    values = stored / (np.iinfo(stored.dtype).max if stored.dtype.kind == "u" else 1)
    return profile_to_space(profile).decode(values) if profile else values


def patch(pixels, box=scenes.CARD):
    height, width = pixels.shape[:2]
    left, top, right, bottom = (np.array(box) * (width, height, width, height)).astype(int)
    return pixels[top:bottom, left:right].mean(axis=(0, 1))


def exiftool(path):
    command = [program("exiftool"), "-json", "-n", "-validate", "-warning", "-all", str(path)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)[0]
