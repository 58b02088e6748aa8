"""What the camera knew has a say, and a picture that is right is left alone."""

import json
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

import ccc_cli
from ccc_cli.batch.estimating import informed_sensor
from ccc_cli.color.difference import linear_srgb_to_lab
from ccc_cli.color.spaces import SRGB
from ccc_cli.estimator.circumstances import BalanceMode
from ccc_cli.estimator.model import LEANS_ON_CAMERA, LEFT_ALONE
from ccc_cli.files.metadata.exif import append_tags, exif_block
from ccc_cli.files.metadata.read import Metadata
from ccc_cli.files.origin import Origin
from tests.batch.test_mixed_light import MIXED
from tests.files.raster.test_camera_pictures import developed
from tests.support import (
    DAYLIGHT,
    ROOT,
    TUNGSTEN,
    by_name,
    degrees,
    dng,
    lit,
    quantized,
    quickly,
    records,
    reference_data,
)
from tools.synthetic_camera import COLOR

pytestmark = pytest.mark.usefixtures("no_workers")
SUN = {"ExposureTime": (1, 500), "FNumber": (8, 1), "ISOSpeedRatings": (100,)}
ROOM = {"ExposureTime": (1, 30), "FNumber": (28, 10), "ISOSpeedRatings": (800,)}
AUTO, MANUAL = {"WhiteBalance": (0,)}, {"WhiteBalance": (1,)}
STORED = ROOT / "tests/files/format_2"
SEA = np.linspace(0.3, 0.7, 240)[:, None, None] * np.ones((240, 360, 1)) * [0.6, 0.8, 1] * DAYLIGHT


def jpeg(path, encoded, tags):
    data, block = (
        imagecodecs.jpeg8_encode(quantized(encoded, 8), 95),
        b"Exif\0\0" + exif_block(tags),
    )
    path.write_bytes(data[:2] + b"\xff\xe1" + (len(block) + 2).to_bytes(2) + block + data[2:])
    return path


def raw(path, pixels, tags, **options):
    with open(dng(path, pixels, **options), "r+b") as stream:
        append_tags(stream, tags)
    return path


def warm(kelvin):
    return developed(COLOR.illuminant(kelvin, 10), DAYLIGHT)


def is_left_alone(record):
    outcome = (len(set(record["illuminant"])), record["message"], record["light_from"])
    return outcome == (1, LEFT_ALONE, "camera")


def test_the_tags_decide_whether_a_mild_cast_goes(tmp_path):
    goes = {"room": ROOM | AUTO, "preset": SUN | MANUAL}
    stays = {"sun": SUN | AUTO, "old": SUN, "ours": ROOM | {"Software": "ccc white balance"}}
    paths = [jpeg(tmp_path / f"{n}.jpg", warm(4600), tags) for n, tags in (goes | stays).items()]
    found = by_name(quickly("predict", *paths))
    assert all(degrees(found[f"{name}.jpg"]["illuminant"]) > 6 for name in goes)
    assert all(is_left_alone(found[f"{name}.jpg"]) for name in stays)
    assert all(degrees(r["illuminant"]) > 6 for r in quickly("predict", *paths, "--neutralize"))


def test_an_export_does_not_hide_behind_its_cameras_tags(tmp_path):
    tags = SUN | AUTO | {"Software": "RawTherapee 5.9"}
    path = jpeg(tmp_path / "a.jpg", developed(DAYLIGHT, COLOR.illuminant(3800, 21)), tags)
    assert degrees(quickly("predict", path)[0]["illuminant"]) > 15


@pytest.mark.parametrize(
    ("software", "stated", "expected"),
    [
        ("Ver.1.0", AUTO, BalanceMode.AUTOMATIC),
        ("GIMP 2.10", AUTO, BalanceMode.EDITED),
        ("GIMP 2.10", MANUAL, BalanceMode.MANUAL),
        ("Adobe Photoshop Lightroom Classic 13", MANUAL, BalanceMode.EDITED),
        ("ccc white balance", MANUAL, BalanceMode.CORRECTED),
    ],
)
def test_who_set_the_balance(software, stated, expected):
    origin = Origin(Metadata(stated | {"Software": software}), "sRGB", developed=True)
    assert informed_sensor(origin, neutralize=False).circumstances.balance is expected


def test_a_picture_left_alone_says_so_only_while_that_is_true(tmp_path):
    path = jpeg(tmp_path / "a.jpg", warm(4600), SUN | AUTO)
    for options in (("--min-confidence", "0.99"), ("--mixed-light",)):
        assert is_left_alone(quickly("correct", path, "-o", tmp_path / options[0], *options)[0])
    for options in (("--series", "shoot"), ("--reference", path)):
        assert quickly("predict", path, *options)[0]["message"] == LEFT_ALONE
    assert quickly("predict", path, "--warmth", "20")[0]["message"] is None
    assert ccc_cli.estimate(path).message == LEFT_ALONE
    assert degrees(ccc_cli.estimate(path, neutralize=True).illuminant) > 6


def test_evaluate_reads_no_tags(tmp_path):
    jpeg(tmp_path / "right.jpg", warm(5500), {})
    (tmp_path / "pairs.csv").write_text("input,right\nwrong.jpg,right.jpg\n")
    results = []
    for tags in (SUN | AUTO, SUN | MANUAL):
        jpeg(tmp_path / "wrong.jpg", warm(4600), tags)
        results.append(records("evaluate", tmp_path))
    assert results[0] == results[1]


def test_a_bright_raw_is_lit_by_the_day_unless_it_plainly_is_not(tmp_path):
    raw(tmp_path / "sea.dng", SEA, SUN), raw(tmp_path / "bare.dng", SEA, {})
    raw(tmp_path / "studio.dng", lit(TUNGSTEN), SUN)
    found = by_name(quickly("predict", tmp_path))
    sea, bare = (degrees(found[name]["illuminant"], DAYLIGHT) for name in ("sea.dng", "bare.dng"))
    assert sea < bare - 2
    assert degrees(found["studio.dng"]["illuminant"], TUNGSTEN) < 2
    (asked,) = quickly("predict", tmp_path / "sea.dng", "--neutralize")
    assert asked["illuminant"] == found["bare.dng"]["illuminant"]


def test_a_weak_estimate_leans_on_an_automatic_balance_only(tmp_path):
    raw(tmp_path / "auto.dng", SEA, ROOM | AUTO, as_shot=TUNGSTEN)
    raw(tmp_path / "preset.dng", SEA, ROOM | MANUAL, as_shot=TUNGSTEN)
    raw(tmp_path / "sure.dng", lit(DAYLIGHT), ROOM | AUTO, as_shot=TUNGSTEN)
    auto, preset, sure = quickly("predict", tmp_path)
    assert (auto["message"], auto["light_from"]) == (LEANS_ON_CAMERA, "camera")
    assert degrees(auto["illuminant"], TUNGSTEN) < 0.5
    assert preset["light_from"] == sure["light_from"] == "estimate"
    assert degrees(sure["illuminant"], DAYLIGHT) < 2


def test_two_lights_are_for_rooms(tmp_path):
    faint = lit(DAYLIGHT).clip(1e-3) ** 0.25 * MIXED**0.75
    raw(tmp_path / "a.dng", faint, ROOM), raw(tmp_path / "b.dng", faint, SUN)
    assert [record["mixed_light"] for record in quickly("predict", tmp_path)] == [True, False]


def release_1_1_inputs(folder):
    jpeg(folder / "sun.jpg", warm(3800), SUN | AUTO)
    jpeg(folder / "faint.jpg", warm(4800), ROOM | MANUAL)
    jpeg(folder / "scan.jpg", warm(3800), {"Software": "VueScan 9"})
    raw(folder / "sea.dng", SEA, SUN | AUTO, as_shot=TUNGSTEN)


@pytest.mark.parametrize("model", ["format_1", "format_2"])
def test_a_model_stored_by_1_1_finds_the_lights_that_it_did(tmp_path, model):
    """Release 1.1 gave these lights. Never regenerate them."""
    expected = json.loads((STORED / "lights_of_1_1.json").read_text())[model]
    release_1_1_inputs(tmp_path)
    found = by_name(quickly("predict", tmp_path, "-m", STORED.with_name(model) / "tuned.npz"))
    for name, light in expected.items():
        assert found[name]["illuminant"] == pytest.approx(light, abs=1e-3), name


def test_neutralize_whitens_a_page_and_a_backdrop(tmp_path):
    folders = [reference_data(f"cases/{name}") for name in ("book-page", "product-sweep")]
    assert is_left_alone(quickly("predict", folders[0])[0])
    for record in quickly("correct", *folders, "-o", tmp_path, "--neutralize"):
        ground = np.median(imagecodecs.imread(record["output"]), axis=(0, 1)) / 255
        assert np.hypot(*linear_srgb_to_lab(SRGB.decode(ground))[1:]) < 3, record


def test_real_seas_and_sunsets_stay_and_real_lamps_go():
    folder = reference_data("everyday")
    fine, cast = ("000", "046", "081", "139"), ("021", "040", "072", "141")
    for record in quickly("predict", *(folder / f"{name}.jpg" for name in fine + cast)):
        assert is_left_alone(record) == (Path(record["file"]).stem in fine), record


def test_an_autumn_leaf_on_a_manual_balance_is_left_alone(tmp_path):
    leaf, saved = reference_data("everyday/123.jpg"), tmp_path / "saved.json"
    saved.write_text(json.dumps(found := quickly("predict", leaf)))
    for record in (*found, *quickly("predict", leaf, "--estimates", saved)):
        assert record["multipliers"] == pytest.approx([1, 1, 1])
        assert record["message"].startswith("its color was left as it is")
