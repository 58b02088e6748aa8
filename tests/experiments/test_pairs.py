import csv
import json

import imagecodecs
import lxml.html
import numpy as np
import pytest

from ccc_cli.color.chroma import angular_error
from ccc_cli.color.difference import ciede2000, linear_srgb_to_lab
from ccc_cli.color.icc import space_to_profile
from ccc_cli.color.spaces import ADOBE, SRGB
from tests.support import LABELED, ccc, lit, png, quantized, quickly, tiff

pytestmark = pytest.mark.usefixtures("no_workers")


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    """A warm picture, one that is right but in another space, and two bad rows."""
    folder = tmp_path_factory.mktemp("pairs")
    scene = lit([1, 1, 1], shape=(80, 120)).clip(0.01, 1)
    scene[:40, :60] = 0  # a blanked chart
    png(folder / "right.png", quantized(SRGB.encode(scene), 8))
    png(folder / "<b>warm.png", quantized(SRGB.encode(scene * [1, 0.7, 0.4]), 8))
    png(folder / "small.png", quantized(SRGB.encode(scene[:, 1:]), 8))
    wide = ADOBE.encode(scene @ np.linalg.solve(ADOBE.to_d50, SRGB.to_d50).T)
    tiff(folder / "adobe.tif", quantized(wide), iccprofile=space_to_profile(ADOBE))
    rows = ["Wrong;Ground truth;camera", "<b>warm.png;right.png;A", "adobe;right;B"]
    (folder / "good.csv").write_text("\n".join(rows))
    (folder / "pairs.csv").write_text("\n".join([*rows, "small;right", "adobe;gone"]))
    return folder


def distances(path, right):
    first, second = (imagecodecs.imread(each) / 255 for each in (path, right))
    counts = second.max(axis=-1) > 0
    labs = (linear_srgb_to_lab(SRGB.decode(each[counts])) for each in (first, second))
    return ciede2000(*labs).mean(), angular_error(first[counts], second[counts]).mean()


def test_pairs_measure_what_correct_writes(evaluate, pairs, tmp_path):
    outputs = ["--errors", tmp_path / "errors.csv", "--report", tmp_path / "page.html"]
    result = evaluate(pairs, "--format", "json", *outputs, status=1)
    assert "line 4: small.png: it has 119×80 pixels, and right.png has 120×80" in result.stderr
    assert "line 5: there is no picture 'gone'" in result.stderr
    warm, adobe = csv.DictReader((tmp_path / "errors.csv").read_text().splitlines())
    (record,) = quickly("correct", warm["file"], "-o", tmp_path, "--type", "png")
    for method, path in (("ccc", record["output"]), ("uncorrected", warm["file"])):
        found = [float(warm[f"{method}_{measure}"]) for measure in ("ciede2000", "angle")]
        assert found == pytest.approx(distances(path, warm["right"]), abs=0.01)
    assert float(warm["gray-world_angle"]) < float(warm["uncorrected_angle"])
    assert float(adobe["uncorrected_ciede2000"]) < 0.6  # the rounding to 8 bits
    summary = json.loads(result.stdout)
    mean = np.mean([float(row["ccc_ciede2000"]) for row in (warm, adobe)])
    assert summary["methods"]["ccc"]["ciede2000"]["mean"] == pytest.approx(mean, abs=1e-5)

    page = lxml.html.parse(tmp_path / "page.html")
    assert f"{mean:.2f}" in page.xpath("(//table)[1]//tr[2]/td/text()")
    assert "<b>warm.png" in page.xpath("//figcaption/b/text()")
    assert len(page.xpath("//figure//img")) == 6
    assert "2 more could not be used" in page.xpath("string(//dl)")


def test_pairs_in_the_other_formats(pairs, evaluate):
    printed = evaluate(pairs / "good.csv", "--format", "csv", "--per-camera").stdout
    rows = list(csv.DictReader(printed.splitlines()))
    assert [(row["camera"], row["measure"], row["method"]) for row in rows] == [
        (camera, measure, method)
        for camera in ("A", "B", "geometric mean")
        for measure in ("ciede2000", "angle")
        for method in ("ccc", "uncorrected", "gray-world")
    ]
    table = evaluate(pairs / "good.csv").stdout.splitlines()
    assert (table[0], table[6]) == ("Color difference (CIEDE2000)", "Angle in degrees")


def test_what_pairs_cannot_do_is_said(pairs, tmp_path):
    assert "lists pairs" in ccc("evaluate", pairs, "--cross-validate", status=2).stderr
    assert "lists pairs" in ccc("evaluate", pairs, LABELED, status=2).stderr
    assert "lists pairs" in ccc("train", pairs, "-o", tmp_path / "a.npz", status=1).stderr
