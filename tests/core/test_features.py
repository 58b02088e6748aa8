import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from ccc_cli.base.sampling import reduce_picture, usable
from ccc_cli.color.chroma import angular_error, rgb_to_uv, uv_to_rgb
from ccc_cli.core.channels import PAPER_CHANNELS, local_moment, local_norm, rectified_filter
from ccc_cli.core.histogram import Binning
from ccc_cli.core.layout import Layout
from ccc_cli.estimator.cues import CUE_CHANNELS, cue_counts

seeds = st.integers(0, 2**16)


def picture_with_hole(seed):
    image = np.random.default_rng(seed).uniform(0.05, 1, (3, 20, 24))
    image[:, 5:9, 6:12] = 0
    return image, image[1] > 0


@given(st.floats(-3, 3), st.floats(-3, 3))
def test_chroma_round_trips_through_a_unit_color(u, v):
    color = uv_to_rgb([u, v])
    assert np.linalg.norm(color) == pytest.approx(1)
    assert rgb_to_uv(color) == pytest.approx([u, v], abs=1e-9)


def test_chroma_and_angles_follow_the_paper():
    assert rgb_to_uv([1, 2, 8]) == pytest.approx([np.log(2), -np.log(4)])
    assert angular_error([1, 0, 0], [3, 3, 0]) == pytest.approx(45)


@given(seeds, st.sampled_from([2, 4, -2]), st.sampled_from([3, 5, 11]))
def test_f_g_and_h_commute_with_scaling(seed, rho, width):
    image, valid = picture_with_hole(seed)
    random = np.random.default_rng(seed)
    gains, kernel = random.uniform(0.1, 10, (3, 1, 1)), random.normal(size=(3, 3))
    for mapping in (
        lambda x: rectified_filter(x, valid, kernel),
        lambda x: local_norm(x, valid, rho, width),
        lambda x: local_moment(x, valid, abs(rho), width),
    ):
        np.testing.assert_allclose(mapping(image * gains), mapping(image) * gains, atol=1e-7)


def test_augmented_images_are_the_papers():
    image = np.random.default_rng(0).uniform(0.1, 1, (3, 15, 15))
    at_center = {n: f(image, image[1] > 0)[0, 7, 7] for n, f in PAPER_CHANNELS.items()}
    red = image[0]
    assert at_center["sharpened"] == pytest.approx(max(0, red[7, 7] - ndimage.laplace(red)[7, 7]))
    assert at_center["soft-max"] == pytest.approx(np.mean(red[2:13, 2:13] ** 4) ** 0.25)
    assert at_center["deviation"] == pytest.approx(red[6:9, 6:9].std())


def test_a_mask_does_not_leak_into_its_neighbors():
    _, valid = picture_with_hole(0)
    flat = np.array([0.2, 0.5, 0.3])[:, None, None] * valid
    for name, channel in PAPER_CHANNELS.items():
        result = channel(flat, valid)
        kept = result[1] > 0
        assert kept.any() == (name != "deviation")
        np.testing.assert_allclose(result[:, kept], flat[:, kept])


def test_histogram_is_the_root_of_luminance_weighted_shares():
    colors = np.array([[1, 1, 1], [1, 1, 1], [2 * np.exp(-0.1), 2, 2], [0, 1, 1]]).T
    layout = Layout(("image",), 256, 0.025, 64, 7, 4, False, (-0.0125, -0.0125))
    (histogram,), _ = layout.histograms(colors.reshape(3, 1, 2, 2))
    gray, tinted = 2 * np.sqrt(3), np.linalg.norm(colors[:, 2])
    assert histogram[128, 128] == pytest.approx(np.sqrt(gray / (gray + tinted)))
    assert histogram[132, 128] == pytest.approx(np.sqrt(tinted / (gray + tinted)))
    assert np.count_nonzero(histogram) == 2


def test_a_large_picture_is_counted_as_if_it_were_one_tile():
    image = np.random.default_rng(0).uniform(0, 1, (3, 400, 230)) ** 3
    image[:, 185:200, 100:195] = 0
    layout = Layout(tuple(PAPER_CHANNELS), 256, 0.025, 64, 7, 4, False, (0, 0))
    for name, histogram in zip(layout.channels, layout.histograms(image[:, None])[0], strict=True):
        colors = PAPER_CHANNELS[name](image, image[1] > 0)[:, None]
        whole = Binning(colors, np.zeros(2), 256, 0.025, False).counts(
            np.linalg.norm(colors, axis=0)
        )
        np.testing.assert_allclose(histogram**2, whole[0] / whole.sum(), atol=1e-7)


def test_bilinear_bins_keep_a_colors_position():
    color = uv_to_rgb([0.13, -0.07]).astype(np.float32).reshape(3, 1, 1)
    shares = Binning(color, np.zeros(2), 16, 0.1, True).counts(np.ones((1, 1), np.float32))[0]
    axis = (np.arange(16) - 7.5) * 0.1
    assert (shares.sum(1) @ axis, shares.sum(0) @ axis) == pytest.approx((0.13, -0.07), abs=1e-5)


@given(seeds, st.integers(-6, 6), st.integers(-6, 6))
def test_a_tint_only_shifts_the_tuned_histograms(seed, du, dv):
    image = picture_with_hole(seed)[0][:, None]
    tint = uv_to_rgb([du * 0.1, dv * 0.1])[:, None, None, None]
    layout = Layout(tuple(CUE_CHANNELS), 256, 0.1, 48, 4, 2, True, (0, 0))
    plain, tinted = (layout.histograms(each, cue_counts)[0] ** 2 for each in (image, image * tint))
    np.testing.assert_allclose(tinted, np.roll(plain, (du, dv), (1, 2)), atol=2e-4)


def test_clipped_black_and_missing_pixels_are_unusable():
    pixels = np.array([[0.5, 0.5, 0.5], [0.5, 0.99, 0.5], [0, 0.5, 0.5], [0.5, np.nan, 0.5]])
    assert usable(pixels, 1).tolist() == [True, False, False, False]


def test_reducing_does_not_blend_masked_pixels_in():
    picture = np.full((40, 40, 3), 0.5, np.float32)
    picture[:, :13] = 0
    assert set(np.unique(reduce_picture(picture, (10, 10)))) == {0, 0.5}
