import tomllib

import imagecodecs
import numpy as np
import pytest

import ccc_cli
from ccc_cli.color.spaces import SRGB
from tests.support import PHOTOS, ROOT, TUNGSTEN, degrees, lit, patch, png, quantized, quickly
from tools.synthetic_camera import MATRIX

pytestmark = pytest.mark.usefixtures("no_workers")


def test_a_file_gets_the_commands_estimate():
    path = PHOTOS / "village_shade.dng"
    found, (record,) = ccc_cli.estimate(path, ccc_cli.load_model()), quickly("predict", path)
    assert found.illuminant == pytest.approx(record["illuminant"], abs=1e-5)
    assert found.multipliers == pytest.approx(record["multipliers"], abs=1e-4)
    assert found.kelvin == pytest.approx(record["kelvin"], abs=1)


def test_an_array_is_estimated_and_balanced_without_being_changed():
    pixels = quantized(lit())
    pixels[:80] = 65535
    pixels.flags.writeable = False
    found = ccc_cli.estimate(pixels, matrix=MATRIX)
    assert degrees(found.illuminant, TUNGSTEN) < 2
    assert found.kelvin == pytest.approx(3000, abs=200)
    balanced = ccc_cli.apply(pixels, found)
    assert degrees(patch(balanced)) < 2
    assert balanced[0, 0].min() == 65535
    exact = ccc_cli.apply(pixels, 2 * TUNGSTEN, exact=True)
    np.testing.assert_allclose(exact, pixels / TUNGSTEN, rtol=1e-6)


@pytest.mark.parametrize("shape", [(2, 2), (1, 300), (300, 1), (5, 7), (70, 2000)])
def test_any_shape_of_gray_picture_gets_about_its_light(shape):
    shades = np.random.default_rng(0).uniform(0.1, 1, (*shape, 1))
    assert degrees(ccc_cli.estimate(shades * TUNGSTEN).illuminant, TUNGSTEN) < 3


@pytest.mark.parametrize(
    "call",
    [
        lambda: ccc_cli.estimate("missing.nef"),
        lambda: ccc_cli.estimate(np.ones((8, 8))),
        lambda: ccc_cli.estimate(np.zeros((8, 8, 3))),
        lambda: ccc_cli.estimate(lit(), matrix=np.zeros((3, 3))),
        lambda: ccc_cli.apply(lit(), [1, 0, 1]),
        lambda: ccc_cli.load_model("missing.npz"),
        lambda: ccc_cli.load_model(3),
        lambda: ccc_cli.estimate("a\0.nef"),
        lambda: ccc_cli.estimate(None),
        lambda: ccc_cli.estimate([[[1, 2, 3]], [[1, 2]]]),
        lambda: ccc_cli.estimate(lit(), "mine.npz"),
        lambda: ccc_cli.estimate(lit(), np.eye(3)),
        lambda: ccc_cli.estimate(lit(), matrix="canon"),
        lambda: ccc_cli.estimate(lit(), matrix=np.r_[MATRIX, [[0.3, 0.2, 0.9]]]),
        lambda: ccc_cli.estimate(lit(), matrix=np.ones((3, 4))),
        lambda: ccc_cli.estimate(lit(), white="high"),
        lambda: ccc_cli.estimate(lit(), white=[1, 2]),
        lambda: ccc_cli.estimate(lit(), white=np.nan),
        lambda: ccc_cli.estimate(PHOTOS / "village_shade.dng", white=-1),
        lambda: ccc_cli.estimate(lit(), encoding="gamma"),
        lambda: ccc_cli.estimate(lit() * 255, encoding="srgb"),
        lambda: ccc_cli.estimate(np.ma.masked_array(np.full((8, 8, 3), 1e300), mask=True)),
        lambda: ccc_cli.apply(lit(), "warm"),
        lambda: ccc_cli.apply(lit(), None),
        lambda: ccc_cli.apply(lit(), {"r": 1}),
        lambda: ccc_cli.apply(lit(), [1j, 1, 1]),
        lambda: ccc_cli.apply(lit(), [1, 1, 1], exact=np.ones(3)),
        lambda: ccc_cli.apply("a.nef", [1, 1, 1]),
    ],
)
def test_bad_input_raises_one_error_type(call):
    with pytest.raises(ccc_cli.CccError):
        call()


def test_an_8_bit_array_is_taken_as_linear_and_says_so():
    pixels = quantized(lit(), 8)
    guessed, told = ccc_cli.estimate(pixels), ccc_cli.estimate(pixels, encoding="linear")
    assert guessed.illuminant == told.illuminant
    assert 'encoding="srgb"' in guessed.message
    assert told.message is None


def test_an_srgb_array_is_treated_as_its_file_is(tmp_path):
    pixels = quantized(SRGB.encode(lit([1, 0.8, 0.55])), 8)
    pixels.flags.writeable = False
    path = png(tmp_path / "a.png", pixels)
    (tmp_path / "b.jpg").write_bytes(imagecodecs.jpeg8_encode(pixels, 95))
    record, jpeg = quickly(
        "correct", path, tmp_path / "b.jpg", "-o", tmp_path / "out", "--type=png"
    )
    assert degrees(ccc_cli.estimate(tmp_path / "b.jpg").illuminant, jpeg["illuminant"]) < 0.01
    found = ccc_cli.estimate(pixels, encoding="srgb")
    assert degrees(found.illuminant, record["illuminant"]) < 0.01
    balanced = ccc_cli.apply(pixels, found, encoding="srgb")
    assert balanced.dtype == np.float32
    assert np.abs(balanced - imagecodecs.imread(record["output"])).max() <= 1
    exact = ccc_cli.apply(pixels / 255, [1, 1, 1], exact=True, encoding="srgb")
    np.testing.assert_allclose(exact, SRGB.decode(pixels / 255) * 3**0.5, atol=1e-3)


@pytest.mark.parametrize("encoding", ["linear", "srgb"])
def test_what_a_mask_hides_has_no_say(encoding):
    mask = np.zeros((240, 360, 3), bool)
    mask[:, :200, 0] = True
    scenes = [np.where(mask[..., :1], lit(other), lit()) for other in ([1, 1, 3], [3, 1, 1])]
    masked = [np.ma.MaskedArray(scene, mask) for scene in scenes]
    first, second = (ccc_cli.estimate(each, encoding=encoding) for each in masked)
    assert first == second != ccc_cli.estimate(scenes[0], encoding=encoding)
    assert (ccc_cli.apply(masked[0], first, encoding=encoding).mask == mask[..., :1]).all()


def test_rawpys_matrix_of_four_rows():
    padded = np.r_[MATRIX, np.zeros((1, 3))]
    assert ccc_cli.estimate(lit(), matrix=padded) == ccc_cli.estimate(lit(), matrix=MATRIX)


def test_a_weak_estimate_is_flagged():
    assert "weak estimate" in ccc_cli.estimate(np.ones((64, 64, 3)) * [0.7, 0.6, 0.1]).message


def test_the_version_and_a_models_repr():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert ccc_cli.__version__ == project["version"]
    assert len(repr(ccc_cli.load_model())) < 100
