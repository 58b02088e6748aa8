import numpy as np
import pytest

from ccc_cli.develop.palette import by_palette


@pytest.mark.parametrize("levels", [2, 256], ids=["few colors", "most colors seen once"])
def test_a_palette_gives_what_developing_each_pixel_does(levels):
    pixels = np.random.default_rng(0).integers(levels, size=(37, 50, 4), dtype=np.uint8)

    def develop(colors):
        return colors[..., ::-1] // 2  # which makes black of some

    expected = np.rot90(develop(pixels[..., :3]))
    assert np.array_equal(by_palette(pixels, np.rot90, develop).whole()[..., :3], expected)
