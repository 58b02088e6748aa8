"""The reference cases: small files that stand for today's cameras and phones."""

import numpy as np
import pytest

from ccc_cli.color.spaces import SRGB
from ccc_cli.files.raw.structure import inspect_container
from tests.files.raw.helpers import developed, photo, sensed
from tests.support import (
    as_option,
    by_name,
    degrees,
    linear_output,
    patch,
    quickly,
    records,
    reference_data,
)

pytestmark = pytest.mark.usefixtures("no_workers")

LIGHT = (0.5623, 1, 0.52)
CARD = (0.48, 0.47, 0.52, 0.53)
CORNERS = [(x - 0.01, y - 0.01, x + 0.01, y + 0.01) for x in (0.06, 0.94) for y in (0.08, 0.92)]
RED = (0.24, 0.49, 0.26, 0.51)


def case(name):
    return reference_data("cases") / name


def on_its_card(name, **options):
    return developed(case(name), patch(photo(case(name)).pixels, CARD), **options)


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    names = ("control", "gainmap-phone", "default-crop", "baseline-exposure", "float-hdr", "makers")
    out = tmp_path_factory.mktemp("cases")
    return by_name(records("correct", *map(case, names), "-o", out, status=1))


@pytest.mark.parametrize("name", ["phone.dng", "crop.dng", "plus3.dng"])
def test_the_estimate_is_that_of_the_control(found, name):
    assert degrees(found[name]["illuminant"], found["plain.dng"]["illuminant"]) < 0.3
    assert linear_output(found[name]["output"]).shape == (160, 240, 3)


@pytest.mark.parametrize("options", [{}, {"demosaic": "ahd"}, {"half_size": True}])
def test_a_phones_five_gray_patches_are_equal(options):
    picture = on_its_card("gainmap-phone/phone.dng", **options)
    for box in (CARD, *CORNERS):
        assert patch(picture, box) == pytest.approx(0.4, abs=0.008)


def test_the_card_may_lie_in_a_phones_corner():
    path = case("gainmap-phone/phone.dng")
    (record,) = quickly("predict", path, "--reference", path, "--card", ".04,.06,.08,.1")
    assert degrees(record["illuminant"], LIGHT) < 0.3


def test_a_baseline_exposure_is_applied_or_noted(found):
    assert "BaselineExposure" in found["plus3.dng"]["message"]
    assert patch(on_its_card("baseline-exposure/plus3.dng"), CARD) == pytest.approx(0.05, rel=0.02)
    lifted = on_its_card("baseline-exposure/plus3.dng", look="natural")
    expected = on_its_card("control/plain.dng", look="natural")
    assert patch(lifted, CARD) == pytest.approx(patch(expected, CARD), rel=0.1)


@pytest.mark.parametrize("demosaic", ["auto", "ahd"])
def test_float_data_is_smooth_ten_stops_under_the_lamp(found, demosaic):
    assert degrees(found["hdr.dng"]["illuminant"], LIGHT) < 4
    picture = developed(case("float-hdr/hdr.dng"), LIGHT, 2**10, demosaic=demosaic)
    assert patch(picture, CARD) == pytest.approx(0.4, abs=0.008)
    assert len(np.unique(picture[..., 1])) > 5000


def test_a_lamp_ten_stops_over_its_surround_gets_no_colored_rim():
    picture = developed(case("float-hdr/hdr.dng"), LIGHT, 2**10, space="camera")
    around = picture[14:32, 94:113]
    assert around.min(axis=-1).max() > 0.99
    assert np.count_nonzero(np.ptp(around, axis=-1) > 0.5) < 16  # its corners


def test_as_shot_balances_are_found():
    assert photo(case("as-shot-xy/xy.dng")).origin.as_shot == pytest.approx(
        (0.567, 0.773, 0.285), abs=0.001
    )
    assert degrees(photo(case("analog-balance/analog.dng")).origin.as_shot) < 0.001


@pytest.mark.parametrize("name", ["analog-balance/analog.dng", "camera-calibration/unit.dng"])
def test_calibrations_count_towards_kelvin(name):
    view = photo(case(name))
    kelvin, tint = view.origin.color.kelvin_tint(patch(view.pixels, CARD))
    assert (kelvin, tint) == (pytest.approx(4000, abs=40), pytest.approx(0, abs=2))


def test_a_pale_sky_keeps_its_hue_until_it_is_white():
    picture = developed(case("low-clip/early.dng"), (0.4575, 1, 0.6431))
    red, green, blue = np.moveaxis(picture[picture[..., 1] > 0.45], -1, 0)
    assert green.max() > 0.99
    assert np.mean(green > 1.03 * np.maximum(red, blue)) < 0.02


def test_two_lenses_are_two_spaces():
    spaces = [photo(path).origin.rgb_space for path in sorted(case("two-lenses").iterdir())]
    assert spaces == [spaces[0]] * 4 + [spaces[4]] * 2
    assert spaces[0] != spaces[4]


@pytest.mark.parametrize(
    ("name", "shape", "note"),
    [
        ("sony_a7m4_m_size.ARW", (512, 1024), None),
        ("sony_a7m5_padded.ARW", (424, 656), "ILCE-7M4"),
        ("nikon_z50.NEF", (320, 480), None),
        ("nikon_z50ii.NEF", (320, 480), "Z 50"),
        ("om1.ORF", (320, 480), None),
        ("om3.ORF", (320, 480), "the one in the file"),
    ],
)
def test_each_makers_scene_has_its_light_and_its_red(found, name, shape, note):
    record, view = found[name], photo(case(f"makers/{name}"))
    assert note in record["message"] if note else "matrix" not in (record["message"] or "")
    estimated = linear_output(record["output"])
    assert estimated.shape[:2] == shape
    assert degrees(patch(estimated, CARD)) < 6
    kelvin, tint = view.origin.color.kelvin_tint(patch(view.pixels, CARD))
    assert (kelvin, tint) == (pytest.approx(5500, abs=60), pytest.approx(10, abs=2))
    picture = on_its_card(f"makers/{name}")
    assert degrees(patch(picture, CARD)) < 0.2
    red = patch(picture, RED) * 0.4 / patch(picture, CARD)[1]
    assert SRGB.encode(red) * 255 == pytest.approx((170, 56, 56), abs=2)


def test_a_light_means_the_same_in_sonys_m_size(tmp_path):
    light = as_option(1 / np.array([2488, 1024, 1588]))
    path = case("makers/sony_a7m4_m_size.ARW")
    (record,) = quickly("correct", path, "-o", tmp_path, "--illuminant", light)
    assert degrees(patch(linear_output(record["output"]), CARD)) < 0.3
    assert record["kelvin"] == pytest.approx(5500, abs=30)
    assert record["message"] is None
    (record,) = quickly("correct", path, "-o", tmp_path / "old", "--illuminant", "1,1,1")
    assert "estimate it again" in record["message"]


def test_a_real_makers_crop_and_an_undecodable_nef(found):
    assert linear_output(found["panasonic_lx7.RW2"]["output"]).shape == (1368, 1368, 3)
    assert [name for name, record in found.items() if record["status"] != "ok"] == [
        "nikon_z8_he.NEF"
    ]
    assert "High Efficiency" in found["nikon_z8_he.NEF"]["message"]
    assert "DNG Converter" in found["nikon_z8_he.NEF"]["message"]


BODY_LIGHT = (0.5, 1, 0.6)


@pytest.mark.parametrize(
    ("name", "twin", "options"),
    [
        ("bodies/r6m3.CR3", "bodies/r6m2.CR3", {"space": "camera"}),
        ("dng-codecs/jxl10.dng", "dng-codecs/jxl16.dng", {}),
        ("dng-codecs/restart_jfif.dng", "dng-codecs/restart.dng", {}),
        ("proraw-table/table.dng", "proraw-table/control.dng", {"look": "natural"}),
    ],
)
def test_a_file_that_was_misread_equals_its_twin(name, twin, options):
    found, expected = (developed(case(each), BODY_LIGHT, **options) for each in (name, twin))
    assert np.percentile(np.abs(found - expected), 99.9) < 0.004


def test_a_new_canon_says_which_levels_it_got():
    assert "2048 and white as 14888" in photo(case("bodies/r6m3.CR3")).origin.notes[0]
    assert photo(case("bodies/r6m2.CR3")).origin.notes == ()


@pytest.mark.parametrize(
    ("name", "stops"), [("dr100.RAF", 0), ("dr400.RAF", 2), ("r6m2.CR3", 0), ("r6m2_htp.CR3", 1)]
)
def test_a_frame_that_is_dark_on_purpose_is_lifted_or_noted(tmp_path, name, stops):
    path = case("bodies") / name
    picture = SRGB.encode(developed(path, BODY_LIGHT, look="natural")) * 255
    assert np.median(picture, axis=(0, 1)) == pytest.approx(145, abs=1.5)
    (record,) = quickly("correct", path, "-o", tmp_path, "--illuminant", as_option(BODY_LIGHT))
    assert f"--exposure {stops}.0" in record["message"] if stops else record["message"] is None


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("r6m2.CR3", (320, 480)),
        ("r6m2_square.CR3", (320, 320)),
        ("dr100.RAF", (320, 480)),
        ("square.RAF", (320, 320)),
        ("nex7_16x9.ARW", (270, 480)),
    ],
)
def test_the_cameras_crop_is_whole_and_centered(name, shape):
    picture = developed(case("bodies") / name, BODY_LIGHT)
    assert picture.shape[:2] == shape
    assert patch(picture, CARD) == pytest.approx(0.378 if "ARW" in name else 0.4, abs=0.004)


def test_a_crop_without_a_corner_is_centered():
    whole, wide = (sensed(case(f"bodies/{name}.ARW")) for name in ("a7c", "nex7_16x9"))
    np.testing.assert_allclose(wide[8:-8, 8:-8], whole[37:307, 12:492][8:-8, 8:-8], atol=1e-5)


def test_a_large_baseline_exposure_does_not_wash_a_lake_out():
    path = reference_data("raw/blackmagic_lake.dng")
    picture = developed(path, photo(path).origin.as_shot, look="natural", half_size=True)
    assert np.mean(SRGB.encode(picture[::8, ::8]).min(axis=-1) > 245 / 255) < 0.02


@pytest.mark.parametrize("name", ["r6m3.CR3", "square.RAF"])
def test_damaged_headers_never_crash_their_reader(tmp_path, name):
    whole, random = np.fromfile(case("bodies") / name, np.uint8), np.random.default_rng(0)
    # The headers, and the start of a CR3's timed metadata.
    places = np.r_[16:5300, len(whole) - 7610 : len(whole) - 7550]
    for _ in range(150):
        damaged = whole.copy()
        damaged[random.choice(places, 60)] = random.choice([0, 1, 128, 255], 60)
        damaged.tofile(tmp_path / name)
        assert 0 <= inspect_container(tmp_path / name).stops_dark <= 5
