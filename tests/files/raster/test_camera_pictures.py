"""Pictures that a camera or an editor developed, and those that only look like it."""

import json
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from scipy.ndimage import gaussian_filter

from ccc_cli.color.difference import ciede2000, linear_srgb_to_lab
from ccc_cli.color.icc import space_to_profile
from ccc_cli.color.spaces import ADOBE, SRGB
from ccc_cli.estimator.model import LEFT_ALONE
from ccc_cli.files.metadata.read import Metadata
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.raster.history import History, tagged_history
from ccc_cli.files.raster.stored import StoredPixels
from tests.support import (
    CARD,
    DAYLIGHT,
    ROOT,
    TUNGSTEN,
    as_option,
    by_name,
    degrees,
    dng,
    lit,
    patch,
    png,
    quantized,
    quickly,
    reference_data,
    tiff,
)
from tools import synthetic_camera as camera

pytestmark = pytest.mark.usefixtures("no_workers")
WARM = camera.COLOR.illuminant(3800, 0)
BLOWN = (0.45, 0.03, 0.55, 0.12)
CENTER = (0.48, 0.47, 0.52, 0.53)
FORMAT_1 = ROOT / "tests/files/format_1/tuned.npz"


def developed(light, preset, name="still_life", seed=0):
    """Encoded sRGB from a camera whose matrix and curve are not those that ccc assumes."""
    balanced = lit(light, name, seed) * (preset[1] / preset)
    scene = (balanced @ camera.COLOR.balanced_to_srgb().T).clip(0, None)
    shown = 1 - np.exp(-3.5 * scene**1.25)
    shown[:36, 150:210] = 1
    return SRGB.encode(shown)


def jpeg(path, encoded):
    path.write_bytes(imagecodecs.jpeg8_encode(quantized(encoded, 8), 97, subsampling="444"))
    return path


def read(path):
    codes = imagecodecs.imread(path)
    return codes / (np.iinfo(codes.dtype).max if codes.dtype.kind == "u" else 1)


def difference(first, second):
    return ciede2000(*(linear_srgb_to_lab(SRGB.decode(each)) for each in (first, second))).mean()


def history(path, **options):
    development = open_picture(Path(path), ReadOptions(**options)).photo.origin.processing
    return development and (development.has_matrix, development.has_curve)


@pytest.mark.parametrize("model", ["bundled", "format 1"])
@pytest.mark.parametrize(("light", "preset"), [(WARM, DAYLIGHT), (DAYLIGHT, TUNGSTEN)])
def test_a_wrong_preset_is_undone_and_a_second_pass_changes_little(tmp_path, light, preset, model):
    wrong, right = (developed(light, balance, "village") for balance in (preset, light))
    options = ("-m", FORMAT_1) if model == "format 1" else ()
    (first,) = quickly("correct", jpeg(tmp_path / "a.jpg", wrong), "-o", tmp_path / "1", *options)
    once = read(first["output"])
    assert difference(once, right) < difference(wrong, right) / 2.5
    assert patch(once, BLOWN).min() > 0.99
    (second,) = quickly("correct", first["output"], "-o", tmp_path / "2", *options)
    assert difference(read(second["output"]), once) < 1.5


def test_right_pictures_and_plain_walls_are_left_alone(tmp_path):
    jpeg(tmp_path / "village.jpg", developed(DAYLIGHT, DAYLIGHT, "village"))
    jpeg(tmp_path / "table.jpg", developed(TUNGSTEN, TUNGSTEN))
    shading = np.linspace(0.8, 1, 200)[:, None, None] * np.ones((200, 300, 1))
    jpeg(tmp_path / "wall.jpg", shading * [0.8, 0.45, 0.2])
    png(tmp_path / "sky.png", quantized(shading * [0.35, 0.55, 0.9], 8))
    found = by_name(quickly("correct", tmp_path, "-o", tmp_path / "out"))
    for record in found.values():
        assert difference(read(record["output"]), read(record["file"])) < 1.5, record
    assert found["wall.jpg"]["message"] == LEFT_ALONE


@pytest.mark.parametrize("space", [SRGB, ADOBE])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_a_white_light_gives_back_the_same_pixels(tmp_path, space, dtype):
    values = np.random.default_rng(0).random((40, 60, 3))
    stored = (values if dtype == np.float32 else values * np.iinfo(dtype).max).astype(dtype)
    path = tiff(tmp_path / "a.tif", stored, iccprofile=space_to_profile(space))
    options = ("--illuminant", "1,1,1", "--tone-curve", "camera")
    (record,) = quickly("correct", path, "-o", tmp_path / "out", *options)
    np.testing.assert_allclose(tifffile.imread(record["output"]), stored, atol=1e-6)


def test_a_card_comes_out_neutral_and_its_saved_estimate_repeats_the_picture(tmp_path):
    wrong = developed(WARM, DAYLIGHT)
    path = jpeg(tmp_path / "a.jpg", wrong)
    found = quickly("correct", path, "-o", tmp_path / "card", "--reference", path, "--card", CARD)
    balanced = SRGB.decode(read(found[0]["output"]))
    assert degrees(patch(balanced)) < 0.5
    stops = np.log2(balanced[..., 1].mean() / SRGB.decode(wrong)[..., 1].mean())
    assert abs(stops) < 0.2
    saved = tmp_path / "saved.json"
    saved.write_text(json.dumps(found))
    (again,) = quickly("correct", path, "-o", tmp_path / "again", "--estimates", saved)
    assert np.abs(SRGB.decode(read(again["output"])) - balanced).mean() < 1e-4


def test_exact_stays_a_plain_division(tmp_path):
    path = jpeg(tmp_path / "a.jpg", developed(WARM, DAYLIGHT))
    (record,) = quickly("correct", path, "-o", tmp_path / "out", "--exact")
    expected = SRGB.decode(read(path)) / record["illuminant"]
    assert np.abs(tifffile.imread(record["output"]) - expected).mean() < 1e-3


def test_a_time_lapse_loses_its_flicker_and_keeps_its_sunset(tmp_path):
    lights = [camera.COLOR.illuminant(1e6 / mired, 10) for mired in np.linspace(230, 290, 9)]
    for index, light in enumerate(lights):
        frame = developed(light, DAYLIGHT, "village")
        frame[120:, 60 * (index % 3) :][:, :150] *= np.roll([1, 0.7, 0.5], index)  # passers-by
        jpeg(tmp_path / f"{index}.jpg", frame)

    def warmth(*options):
        found = quickly("predict", tmp_path, *options)
        return np.array([np.log(each["illuminant"][0] / each["illuminant"][2]) for each in found])

    alone, smooth = warmth(), warmth("--series", "smooth")
    assert np.abs(np.diff(smooth, 2)).mean() < np.abs(np.diff(alone, 2)).mean() / 3
    assert np.all(np.diff(smooth) > 0)
    assert np.ptp(smooth) < np.ptp(alone) / 3  # most of the reddening stays
    assert np.ptp(warmth("--series", "shoot")) < 1e-6


@pytest.mark.parametrize(
    ("container", "tags", "expected"),
    [
        ("jpeg", {}, History.CAMERA),
        ("tiff", {}, None),
        ("tiff", {"Software": "Adobe Photoshop 25.0"}, None),
        ("tiff", {"Make": "Canon", "ExposureTime": (1, 60)}, History.CAMERA),
        ("png", {"Software": "RawTherapee 5.9"}, History.CAMERA),
        ("jpeg", {"Model": "ZenFone 8", "ImageDescription": "By the scanner"}, History.CAMERA),
        ("jpeg", {"Make": "EPSON", "Model": "Perfection V600"}, History.SCAN),
        ("jpeg", {"Make": "Nikon", "Model": "LS-5000"}, History.SCAN),
        ("jpeg", {"FileSource": b"\1"}, History.SCAN),
        ("tiff", {"Software": "VueScan 9", "ExposureTime": (1, 60)}, History.SCAN),
        ("tiff", {"ImageDescription": "ImageJ=1.54f\nunit=um"}, History.SCAN),
        ("tiff", {"Software": "dcraw v9.26", "ExposureTime": (1, 60)}, History.FLAT),
        ("jpeg", {"Software": "darktable 4.2.1"}, History.FLAT),
        ("jpeg", {"Software": "darktable 5.2.0"}, History.CAMERA),
    ],
)
def test_tags_tell_how_a_picture_was_made(container, tags, expected):
    stored = StoredPixels(np.zeros((2, 2, 3), np.uint8), 8, container=container)
    assert tagged_history(stored, Metadata(tags)) is expected


def test_without_tags_the_pixels_tell_and_the_user_can_overrule_them(tmp_path):
    toned = quantized(developed(WARM, DAYLIGHT, "village"), 8)
    flat = quantized(SRGB.encode(lit([0.72, 0.58, 0.38], "village").clip(0, 1)), 8)
    for write, suffix in ((tiff, "tif"), (png, "png")):
        photo, scan = write(tmp_path / f"a.{suffix}", toned), write(tmp_path / f"b.{suffix}", flat)
        assert history(photo) == history(scan, tone_curve="camera") == (True, True)
        assert history(scan) == history(photo, tone_curve="none") == (False, False)
    assert "--tone-curve" in quickly("predict", scan)[0]["message"]
    assert history(tiff(tmp_path / "linear.tif")) is None


@pytest.mark.parametrize("kind", ["tiff", "png", "jpeg"])
def test_an_output_says_whether_it_has_a_curve(tmp_path, kind):
    raw, photo = dng(tmp_path / "a.dng"), jpeg(tmp_path / "b.jpg", developed(WARM, WARM))
    cases = [(raw, "flat", False), (raw, "natural", True), (photo, "flat", True)]
    for path, look, has_curve in cases:
        options = ("--type", kind, "--look", look, "--strip-metadata", "--illuminant", "1,1,1")
        (record,) = quickly("correct", path, "-o", tmp_path / look, *options)
        assert history(record["output"]) == (True, has_curve)


def test_floats_beyond_white_keep_their_headroom(tmp_path):
    bright = SRGB.encode(4 * lit(DAYLIGHT)).astype(np.float32)
    path = tiff(tmp_path / "a.tif", bright, iccprofile=space_to_profile(SRGB))
    options = ("--tone-curve", "camera", "--illuminant", as_option(DAYLIGHT))
    (record,) = quickly("correct", path, "-o", tmp_path / "out", *options)
    assert "no tone curve" in record["message"]
    assert tifffile.imread(record["output"]).max() >= bright.max() > 1.1


def test_a_stack_gets_one_balance_from_a_page_that_shows_something(tmp_path):
    light = np.array([0.72, 0.58, 0.38])
    pages = quantized(np.stack([lit(light) * level for level in (0, 0.5, 1)]))
    (record,) = quickly("correct", tiff(tmp_path / "a.tif", pages), "-o", tmp_path / "out")
    assert "page 3" in record["message"]
    assert degrees(record["illuminant"], light) < 3
    gains = max(record["illuminant"]) / np.array(record["illuminant"])
    expected = (pages * gains).clip(0, 65535)
    np.testing.assert_allclose(tifffile.imread(record["output"]), expected, atol=1)


def test_untagged_data_that_looks_gamma_encoded_gets_a_note():
    gamma = [reference_data("cases/untagged16/gamma.tif"), reference_data("tiff/u16_untagged.tif")]
    for record in quickly("predict", *gamma):
        assert "--encoding" in record["message"]
    (record,) = quickly("predict", gamma[0], "--encoding", "linear")
    assert "--encoding" not in (record["message"] or "")
    linear = sorted(reference_data("cases/scan-border").iterdir())
    for name in ("gehler48", "nus8", "inteltau"):
        linear += sorted(reference_data(name).rglob("*.png"))[::40]
    assert not [path for path in linear if open_picture(path, ReadOptions()).photo.origin.notes]


@pytest.mark.parametrize("light", [(1, 0.8, 0.55), (0.7, 0.85, 1), (1, 0.95, 0.85), (1, 1, 1)])
def test_a_bare_slide_is_balanced_on_its_clear_field(tmp_path, light):
    random = np.random.default_rng(0)
    noise = [gaussian_filter(random.normal(size=(240, 320)), size) for size in (18, 2, 2)]
    tissue, fibers, nuclei = (each[..., None] / each.std() for each in noise)
    density = (1 + 0.4 * fibers).clip(0) * [0.15, 1.1, 0.4] + (nuclei > 1.2) * [1.1, 1.3, 0.5]
    slide = 0.8 * np.exp(-density * (tissue > 0.8)) * random.normal(1, 0.01, density.shape)
    path = png(tmp_path / "a.png", quantized(SRGB.encode(slide * light), 8))
    assert history(path) == (False, False)
    assert degrees(quickly("predict", path)[0]["illuminant"], light) < 4


def test_a_microscope_stack_loses_its_cast():
    for record in quickly("predict", reference_data("cases/microscope-stack")):
        gray = patch(open_picture(Path(record["file"]), ReadOptions()).photo.pixels, CENTER)
        assert degrees(record["illuminant"], gray) < degrees(gray) / 2


def test_a_weak_estimate_of_a_wild_cast_changes_a_scan_little():
    (record,) = quickly("predict", reference_data("tiff/u8_packbits_be.tif"))
    assert max(record["illuminant"]) / min(record["illuminant"]) < 1.5
