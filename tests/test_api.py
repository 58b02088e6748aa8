import numpy as np
import pytest

import ccc_cli
from tests.support import PHOTOS, TUNGSTEN, degrees, lit, patch, quantized, records
from tools.synthetic_camera import MATRIX


def test_a_file_gets_the_commands_estimate():
    path = PHOTOS / "village_shade.dng"
    found, (record,) = ccc_cli.estimate(path, ccc_cli.load_model()), records("predict", path)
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
    ],
)
def test_bad_input_raises_one_error_type(call):
    with pytest.raises(ccc_cli.CccError):
        call()
