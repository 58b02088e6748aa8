"""The demosaic for X-Trans, Quad Bayer and the like."""

import numpy as np
import pytest

from ccc_cli.develop import any_mosaic
from ccc_cli.develop.any_mosaic import demosaic_any
from tools import synthetic_camera as camera

PATTERNS = {
    "x-trans": camera.X_TRANS,
    "x-trans, cropped": np.roll(camera.X_TRANS, (1, 2), axis=(0, 1)),
    **{f"bayer of {n}x{n}": np.kron(camera.BAYER, np.ones((n, n), int)) for n in (1, 2, 3, 4)},
}


def mosaic(pixels, name):
    return camera.to_counts(pixels, PATTERNS[name], 0, 65535)


@pytest.mark.parametrize("name", PATTERNS)
def test_an_even_color_stays_even_to_the_borders(name):
    for color, shape in (((0.7, 0.2, 0.0), (8, 9)), ((0.003, 0.01, 1.0), (101, 131))):
        found = demosaic_any(mosaic(np.ones((*shape, 3)) * color, name), PATTERNS[name])
        np.testing.assert_allclose(found / 65535, np.broadcast_to(color, found.shape), 0.003, 1e-4)


@pytest.mark.parametrize("name", PATTERNS)
def test_measured_values_stay_and_tiles_and_threads_change_no_bit(name, monkeypatch):
    counts = np.random.default_rng(0).integers(0, 2, (131, 75), np.uint16) * np.uint16(65535)
    whole = demosaic_any(counts, PATTERNS[name])
    np.testing.assert_array_equal(mosaic(whole / 65535, name), counts)
    monkeypatch.setattr(any_mosaic, "_TILE_CELLS", (1, 3))
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    np.testing.assert_array_equal(demosaic_any(counts, PATTERNS[name]), whole)


@pytest.mark.parametrize("is_upright", [False, True])
def test_gray_bars_stay_gray(is_upright):
    bars = np.tile(np.where(np.arange(66) % 11 < 4, 0.05, 0.7), (66, 1))
    bars = (bars if is_upright else bars.T)[..., None].repeat(3, axis=2)
    found = demosaic_any(mosaic(bars, "x-trans"), camera.X_TRANS) / 65535
    assert np.abs(found - bars)[6:-6, 6:-6].mean() < 0.01
