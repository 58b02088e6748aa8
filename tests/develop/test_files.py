"""The stages, on files."""

import os

import imagecodecs
import numpy as np
import pytest
import rawpy
import tifffile

from ccc_cli.color.curves import LINEAR, SRGB_CURVE
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions
from ccc_cli.report.thumbnails import as_srgb
from tests.support import PHOTOS, TUNGSTEN, ccc, dng, lit, reference_data
from tools.demosaic_quality import PHASES, psnr
from tools.synthetic_camera import X_TRANS


@pytest.mark.parametrize("curve", [SRGB_CURVE, LINEAR])
def test_our_demosaic_is_better_than_ahd_on_a_real_photo(curve, tmp_path):
    photo = imagecodecs.imread(reference_data("developed/right/19.JPG"))[200:456, 300:556] / 255
    for pattern in PHASES:
        ours, ahd, _ = psnr(photo, curve, pattern, tmp_path)
        assert ours > ahd > 25


def test_our_x_trans_demosaic_is_better_than_markesteijns_on_a_real_photo(tmp_path):
    photo = imagecodecs.imread(reference_data("developed/right/19.JPG"))[:512, 200:712] / 255
    ours, three_passes, one_pass = psnr(photo, SRGB_CURVE, X_TRANS, tmp_path)
    assert ours > max(three_passes, one_pass) > 25


@pytest.mark.parametrize("space", ["sRGB", "Adobe", "ProPhoto"])
def test_the_flat_look_matches_libraw_in_color_and_level(space, tmp_path):
    path, gains = dng(tmp_path / "a.dng"), TUNGSTEN.max() / TUNGSTEN
    options = RenderOptions(space=space.lower())
    ours = open_picture(path, ReadOptions()).render(TUNGSTEN, 1.0, options).pixels
    with rawpy.imread(str(path)) as raw:
        theirs = raw.postprocess(
            user_wb=[*gains, gains[1]],
            no_auto_bright=True,
            adjust_maximum_thr=0,
            output_color=rawpy.ColorSpace[space],
            gamma={"sRGB": (2.4, 12.92), "Adobe": (2.2, 0), "ProPhoto": (1.8, 0)}[space],
            output_bps=16,
        )
    np.testing.assert_allclose(ours.mean(axis=(0, 1)), theirs.mean(axis=(0, 1)), rtol=0.004)


def test_a_sky_that_clips_early_gets_no_lime_band():
    source = open_picture(reference_data("cases/low-clip/early.dng"), ReadOptions())
    sky = source.render(np.array([0.4575, 1, 0.6431]), 1.0, RenderOptions()).pixels[5:45]
    red, green, blue = sky.mean(axis=0).T / 257
    assert (green - (red + blue) / 2).max() < 4
    assert min(red[-1], green[-1], blue[-1]) > 254


@pytest.mark.parametrize("look", ["flat", "natural"])
@pytest.mark.parametrize("name", ["village_shade.dng", "village_sun.tif", "19.JPG"])
def test_a_preview_looks_like_the_output(name, look):
    path = (reference_data("developed/right") if name.endswith("JPG") else PHOTOS) / name
    source, light = open_picture(path, ReadOptions()), np.array([0.5, 0.7, 0.51])
    small = as_srgb(source.photo, source.photo.pixels, light, 1.2, look)
    full = source.render(light, 1.2, RenderOptions(file_type="jpeg", look=look)).pixels
    np.testing.assert_allclose(small.mean(axis=(0, 1)), full.mean(axis=(0, 1)), atol=1.5)


def test_workers_and_threads_write_the_same_pixels(tmp_path):
    for name in "ab":
        dng(tmp_path / f"in/{name}.dng", 2 * lit(shape=(400, 360)))
    look, threads = ("--look", "natural"), {**os.environ, "OMP_NUM_THREADS": "3"}
    ccc("correct", tmp_path / "in", "-o", tmp_path / "workers", "-j", "2", *look)
    ccc("correct", tmp_path / "in/a.dng", "-o", tmp_path / "threads", *look, env=threads)
    first, second = (tifffile.imread(tmp_path / run / "a.tif") for run in ("workers", "threads"))
    np.testing.assert_array_equal(first, second)
