"""Teaching adds up over shoots, learns a taste from JPEGs, and loses no model."""

import csv
import re
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from click.testing import CliRunner

from ccc_cli.cli import ccc as group
from ccc_cli.color.spaces import SRGB
from tests.support import DAYLIGHT, LABELED, degrees, lit, quantized, quickly

pytestmark = pytest.mark.usefixtures("no_workers")
IN_PLACE = ("--from", "mine.npz", "-o", "mine.npz")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def jpeg(seed):
    pixels = SRGB.encode((lit(DAYLIGHT, "village", seed) / DAYLIGHT * DAYLIGHT[1]).clip(0, 1))
    Path(f"{seed}.jpg").write_bytes(imagecodecs.jpeg8_encode(quantized(pixels, 8), 95))
    return f"{seed}.jpg"


def light(picture, *options):
    return quickly("predict", picture, *options)[0]["illuminant"]


def review(warmths):
    """Of pictures by their seeds, as the page saves it."""
    rows = [
        [jpeg(seed), *light(jpeg(seed), "--warmth", each), 1, "adjusted"]
        for seed, each in warmths.items()
    ]
    with open("review.csv", "w", newline="") as stream:
        csv.writer(stream).writerows([["file", *"rgb", "confidence", "review"], *rows])
    return "review.csv"


def train(*arguments):
    result = CliRunner().invoke(group, ["train", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stderr


def test_small_shoots_of_jpegs_add_up_to_a_taste():
    unseen = jpeg(9)
    assert "no taste yet from 2 finished pictures" in train(review({0: 28, 1: 33}), *IN_PLACE)
    assert light(unseen, "-m", "mine.npz") == light(unseen)
    first = Path("mine.npz").read_bytes()
    said = train(review({1: 30, 2: 32}), *IN_PLACE)
    learned = re.search(r"from 3 finished pictures so far: .* JPEG (\d+) mired warmer\n", said)
    assert int(learned[1]) == pytest.approx(30, abs=2)
    assert said.splitlines()[-1].endswith("--model mine.npz")
    assert Path("mine.npz.1.bak").read_bytes() == first
    assert degrees(light(unseen, "-m", "mine.npz"), light(unseen, "--warmth", 30)) < 0.5
    assert light(unseen, "-m", "mine.npz", "--neutralize") == light(unseen, "--neutralize")
    (made,) = quickly("correct", unseen, "-o", "out", "-m", "mine.npz")
    assert degrees(light(made["output"], "-m", "mine.npz")) < 0.01  # not a second time


@pytest.mark.parametrize(
    "warmths", [(-150, -160, -170), (25, -25, 0, 20, -20)], ids=["mended", "mixed"]
)
def test_repairs_and_scattered_changes_are_no_taste(warmths):
    train(review(dict(enumerate(warmths))), *IN_PLACE)
    assert light(jpeg(9), "-m", "mine.npz") == light(jpeg(9))


def test_no_gain_does_not_undo_earlier_teaching():
    train(review({0: 30, 1: 30, 2: 30}), *IN_PLACE)
    taught = Path("mine.npz").read_bytes()
    pictures = sorted(LABELED.glob("*.png"))[:3]
    # Each is off in its own direction, so that none can teach another.
    lights = np.array([light(each) for each in pictures]) * (1 + 0.2 * np.eye(3))
    rows = [f"{path},{r},{g},{b}" for path, (r, g, b) in zip(pictures, lights, strict=True)]
    Path("odd.csv").write_text("\n".join(["file,r,g,b", *rows]))
    assert "no gain" in train("odd.csv", "--from", "bundled", "-o", "mine.npz")
    assert Path("mine.npz").read_bytes() == taught
