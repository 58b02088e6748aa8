"""Every command in the README and the guide runs, and does what the text says."""

import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from click.testing import CliRunner

from ccc_cli.cli import ccc as group
from ccc_cli.color.spaces import SRGB
from tests.batch.test_camera_evidence import AUTO, ROOM, SEA, SUN, jpeg, warm
from tests.batch.test_mixed_light import MIXED
from tests.files.raster.test_camera_pictures import developed
from tests.review.served import Served
from tests.support import (
    DAYLIGHT,
    PHOTOS,
    ROOT,
    TUNGSTEN,
    by_name,
    degrees,
    dng,
    linear_output,
    lit,
    patch,
    program,
    quantized,
    quickly,
    tiff,
)
from tools import scenes
from tools import synthetic_camera as camera
from tools.chart_drawing import draw_chart, set_into

pytestmark = pytest.mark.usefixtures("no_workers")
README, GUIDE = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/guide.md"))
SECTIONS = dict(re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", GUIDE))
SYMPTOMS = SECTIONS["My picture came out…"]
GRAY_CLICK = [0.6, 0.6, 0.5]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def blocks(text, language):
    return re.findall(f"(?s)```{language}\n(.*?)```", text)


def run(command):
    """What it prints on stdout and on stderr. A review gets one fix, and then Done."""
    name, *words = shlex.split(command)
    assert name == "ccc"
    if "--review" not in words:
        result = CliRunner().invoke(group, words, standalone_mode=False, catch_exceptions=False)
        assert result.return_value == 0, result.output
        return result.stdout, result.stderr
    with Served([word for word in words[1:] if word != "--review"]) as review:
        assert b">Done</button>" in review.ask("")[1]
        review.ask("edits", [[0, {"light": GRAY_CLICK, "how": "gray"}]])
        review.ask("done", {})
        while json.loads(review.ask("status")[1])["state"] == "running":
            time.sleep(0.05)
        assert review.end() == 0
        return "", review.said


def follow(heading):
    """Run a section's commands, which must say the lines shown. Returns the last one's stdout."""
    for step in "".join(blocks(SECTIONS[heading], "console")).split("$ ")[1:]:
        command, *shown = step.splitlines()
        printed, said = run(command)
        for line in shown:
            assert re.search(f"(?m)^{re.escape(line).replace('…', '.+')}$", said), said
    return printed


def bash(script, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path} | variables
    return subprocess.check_output([program("bash"), "-ec", script], env=environment, text=True)


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in Path(folder).rglob("*.*"))


def cast(path, box=scenes.CARD):
    """How far from neutral a gray card is, in degrees."""
    is_tiff = Path(path).suffix == ".tif"
    pixels = linear_output(path) if is_tiff else SRGB.decode(imagecodecs.imread(path) / 255)
    return degrees(patch(pixels, box))


def shoot(folder="shoot"):
    for index, light in enumerate([TUNGSTEN, TUNGSTEN, DAYLIGHT, DAYLIGHT]):
        taken = f"2026:05:01 {10 + index // 2}:0{index}:00"
        dng(Path(f"{folder}/{index}.dng"), lit(light, seed=index), taken=taken)


def chart_shot(path, light, seed, has_chart=True, tint=1):
    scene = scenes.render("village", 200, 300, seed) * tint
    drawn = set_into(scene, draw_chart(), 16, center=(0.6, 0.6), turn=12).pixels
    dng(Path(path), camera.expose(drawn if has_chart else scene, np.array(light), seed))


def test_no_command_of_the_guide_is_left_out():
    own = Path(__file__).read_text("utf-8")
    with_commands = {heading for heading, text in SECTIONS.items() if "```" in text}
    assert with_commands == set(re.findall(r'follow\("(\w.*?)"\)', own))
    assert re.findall(r"```(\w+)", README) == ["sh"]
    assert [kind for kind in re.findall(r"```(\w+)", GUIDE) if kind != "console"] == ["sh"]


def test_installing_and_the_first_run():
    (block,) = blocks(README, "sh")
    *installing, first_run = block.splitlines()
    for name in ("ccc_cli", "sample_data/photos"):
        shutil.copytree(ROOT / name, name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, name)
    # The dependencies are borrowed from the running tests. To pip, this 0 means no isolation.
    offline = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0"}
    offline |= {"PIP_IGNORE_INSTALLED": "1", "PYTHONPATH": sysconfig.get_path("purelib")}
    # So is pip, which takes seconds to install.
    borrowing = 'python3() { command python3 "$@" --without-pip; }; pip() { python -m pip "$@"; }'
    printed = bash("\n".join([borrowing, *installing, "ccc info"]), PIP_COMPILE="0", **offline)
    assert re.search(r"\.venv/lib/.*/bundled\.npz", printed)
    assert "5 changed" in run(first_run)[1]
    assert cast("out/still_life_tungsten.tif") < 4


def test_the_make_targets():
    assert re.findall(r"`make (\w+)`", README) == ["demo", "test"]
    plan = subprocess.check_output([program("make"), "-n", "demo", "test"], cwd=ROOT, text=True)
    assert " -m pytest" in plan
    shutil.copytree(PHOTOS, "sample_data/photos")
    assert "5 changed" in run(re.search(r"ccc correct .*", plan)[0])[1]
    assert "review.html" in names("out")


def test_a_holiday_album():
    Path("holiday/day2").mkdir(parents=True)
    for seed in range(4):
        jpeg(Path(f"holiday/day2/{seed}.jpg"), developed(DAYLIGHT, DAYLIGHT, seed=seed), SUN | AUTO)
    for name, kelvin in (("bar", 4400), ("dinner", 4000)):
        jpeg(Path(f"holiday/{name}.jpg"), warm(kelvin), ROOM | AUTO)
    follow("A holiday album")
    assert names("album") == names("holiday")
    assert cast("album/dinner.jpg") < cast("holiday/dinner.jpg") / 2
    again = quickly("correct", "holiday", "-r", "-o", "album", "--overwrite")
    assert [record["light_from"] for record in again].count("hand") == 1
    dng(Path("holiday/raw.dng"))
    quickly("correct", "holiday", "-r", "-o", "mixed", "--look", "natural", "--type", "jpeg")
    assert cast("mixed/raw.jpg") < 5
    for folder in ("album", "mixed"):
        pair = (imagecodecs.imread(f"{each}/day2/3.jpg") for each in (folder, "holiday"))
        assert np.array_equal(*pair)


def test_a_raw_shoot():
    shoot()
    follow("A RAW shoot for my editor")
    assert names("copies") == [f"{index}.dng" for index in range(4)]
    assert max(cast(f"finished/{index}.jpg") for index in range(4)) < 5
    found = quickly("correct", "shoot", "--sidecar", "darktable", "--series", "runs")
    assert {record["status"] for record in found} == {"skipped"}
    assert found[0]["kelvin"] == found[1]["kelvin"] < found[2]["kelvin"] == found[3]["kelvin"]
    for option in re.findall(r"`(--sidecar \w+)`", GUIDE):
        run(f"ccc correct shoot {option}")
    assert names("shoot")[:4] == ["0.dng", "0.dng.pp3", "0.dng.xmp", "0.xmp"]


def test_a_studio():
    for index in (1, 2, 3):
        chart_shot(f"studio/{index}.dng", TUNGSTEN, index, has_chart=index == 1)
    for index, light in ((1, TUNGSTEN), (2, DAYLIGHT)):
        pixels = lit(light)
        pixels[100:140, 150:210] = 0.4 * light
        dng(Path(f"plants/{index}.dng"), pixels)
    follow("A studio or lab with a chart")
    found = quickly("correct", "studio", "-o", "balanced", "--chart")
    assert max(degrees(record["illuminant"], TUNGSTEN) for record in found) < 0.5
    box = (0.45, 0.45, 0.55, 0.55)
    assert max(cast(f"{name}.tif", box) for name in ("each/1", "each/2", "all/1")) < 0.5
    assert cast("all/2.tif", box) > 10


def test_a_time_lapse():
    Path("frames").mkdir()
    for index, gains in enumerate(np.exp(np.random.default_rng(0).normal(0, 0.03, (10, 3)))):
        jpeg(Path(f"frames/{index}.jpg"), developed(DAYLIGHT, DAYLIGHT * gains), SUN | AUTO)
    follow("A time-lapse")

    def flicker(folder):
        grays = np.log([patch(imagecodecs.imread(f"{folder}/{n}")) for n in names(folder)])
        return np.diff(grays - grays[:, [1]], axis=0).std()

    assert flicker("steady") < flicker("frames") / 3


def test_scans():
    for seed in (0, 1):
        pixels = scenes.render("still_life", 240, 360, seed).clip(0, 1) * [1, 0.85, 0.7]
        pixels[:12] = pixels[-12:] = [0.1, 0.2, 0.8]
        os.utime(tiff(Path(f"scans/{seed}.tif"), quantized(SRGB.encode(pixels), 8)), (10**9,) * 2)
    follow("Scans")
    assert cast("restored/0.tif") < 4
    before, after = (imagecodecs.imread(f"{each}/0.tif").mean() for each in ("scans", "restored"))
    assert after == pytest.approx(before, rel=0.05)
    assert os.path.getmtime("restored/0.tif") == 10**9


def test_teaching():
    shoot()
    for seed, kelvin in enumerate(np.linspace(3000, 7000, 3)):  # a green world, which misleads
        light = camera.COLOR.illuminant(kelvin, 5)
        chart_shot(f"chart-shots/{seed}.dng", light, seed, tint=np.array([0.8, 1, 0.8]))
    follow("Teaching my camera")
    assert len(names("taught")) == 4
    before, after = (
        quickly("evaluate", "chart-shots", "--labels", "chart", "-m", model)["methods"]["ccc"]
        for model in ("bundled", "mine.npz")
    )
    assert after["mean"] < before["mean"]


def test_a_shell_script():
    (script,) = blocks(SECTIONS["A shell script"], "sh")
    dng(Path("inbox/a.dng"))
    assert bash(f"exec 2>&1\n{script}") == "all done\n"
    Path("inbox/b.dng").write_text("no picture")
    failure, verdict = bash(f"exec 2>&1\n{script}").splitlines()
    assert ("b.dng" in failure, verdict) == (True, "some failed: see results.csv")
    rows = csv.DictReader(Path("results.csv").read_text().splitlines())
    assert [row["status"] for row in rows] == ["skipped", "failed"]
    shoot()
    assert len(json.loads(follow("A shell script"))) == len(names("shoot"))


def test_each_remedy_has_its_effect():
    shoot("in")
    dng(Path("in/two.dng"), MIXED)
    dng(Path("in/sea.dng"), SEA, as_shot=DAYLIGHT)
    jpeg(Path("in/faint.jpg"), warm(4600), SUN | AUTO)
    untried = set(re.findall(r"`(--.*?)`", SYMPTOMS)) - {"--overwrite"}

    def remade(option="", name="0.dng"):
        if option:
            untried.remove(option)
        words = ("correct", f"in/{name}", "-o", "out", "--overwrite", *option.split())
        return quickly(*words)[0]

    def gray(option=""):
        return patch(linear_output(remade(option)["output"]))

    def warmth(color):
        return color[0] / color[2]

    plain = gray()
    assert gray("--look natural")[1] > 1.2 * plain[1]
    assert gray("--exposure 1")[1] == pytest.approx(2 * plain[1], rel=0.02)
    assert warmth(gray("--strength 0.7")) > warmth(gray("--warmth 15")) > warmth(plain)
    assert warmth(gray("--warmth -50")) < 0.8 * warmth(plain)
    assert cast(remade("--neutralize", "faint.jpg")["output"]) < cast("in/faint.jpg") / 2
    assert degrees(remade("--min-confidence 0.5", "sea.dng")["illuminant"], DAYLIGHT) < 0.1
    for light, kelvin in (("daylight", 5500), ("tungsten", 2850), ("4300K", 4300)):
        assert remade(f"--illuminant {light}")["kelvin"] == pytest.approx(kelvin, abs=5)
    assert gray() != pytest.approx(plain, rel=0.01)
    assert gray("--drop-fixes") == pytest.approx(plain)
    one, two = (
        linear_output(remade(option, "two.dng")["output"]) for option in ("", "--mixed-light")
    )
    assert not np.allclose(one, two, atol=0.02)
    untried.remove("--series shoot")
    found = by_name(quickly("correct", "in", "-o", "out", "--overwrite", "--series", "shoot"))
    assert found["0.dng"]["illuminant"] == found["3.dng"]["illuminant"]
    assert not untried
