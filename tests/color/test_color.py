import contextlib
import warnings

import imagecodecs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccc_cli.base.errors import CccError
from ccc_cli.color import spaces
from ccc_cli.color.camera import CameraColor, is_believable
from ccc_cli.color.icc import profile_to_space, space_to_profile
from ccc_cli.color.temperature import xyz_to_kelvin_tint
from tests.support import degrees
from tools.synthetic_camera import COLOR, MATRIX

TUNGSTEN_MATRIX = MATRIX + np.array([[0.07, -0.09, 0.06], [0, -0.04, 0.04], [0.03, -0.05, 0.13]])
DUAL = CameraColor(((2850, TUNGSTEN_MATRIX), (6500, MATRIX)))


def test_standard_lights_have_their_known_names():
    assert xyz_to_kelvin_tint(spaces.D65) == pytest.approx((6503, 9.8), abs=1)
    assert xyz_to_kelvin_tint(np.array([1.0985, 1, 0.35585])) == pytest.approx((2856, 0), abs=1)


@given(st.floats(2400, 25000), st.floats(-40, 40))
def test_kelvin_and_tint_agree_with_an_independent_implementation(kelvin, tint):
    with warnings.catch_warnings(action="ignore"):
        import colour
        from colour_hdri import camera_neutral_to_xy

        light, same = DUAL.illuminant(kelvin, tint), np.eye(3)
        xy = camera_neutral_to_xy(
            light, 2850, 6500, TUNGSTEN_MATRIX, MATRIX, same, same, np.ones(3)
        )
        their_kelvin, duv = colour.temperature.uv_to_CCT_Robertson1968(colour.xy_to_UCS_uv(xy))
    ours = DUAL.kelvin_tint(light)
    for other in ((kelvin, tint), (their_kelvin, 3000 * duv)):
        assert 1e6 / ours[0] == pytest.approx(1e6 / other[0], abs=0.2)
        assert ours[1] == pytest.approx(other[1], abs=0.2)


def test_warming_shifts_by_that_many_mired():
    kelvin, tint = COLOR.kelvin_tint(COLOR.warmed(COLOR.illuminant(4000, 5), 50))
    assert (kelvin, tint) == pytest.approx((5000, 5), rel=0.005, abs=1)


@pytest.mark.parametrize("matrix", [np.eye(3), np.zeros((3, 3)), np.ones((3, 3)), -MATRIX])
def test_placeholders_are_not_believed(matrix):
    assert is_believable(MATRIX)
    assert not is_believable(matrix)


@pytest.mark.parametrize("space", [spaces.SRGB, spaces.ADOBE, spaces.PROPHOTO, spaces.LINEAR_SRGB])
def test_little_cms_reads_our_profiles_as_we_do(space):
    stored = np.random.default_rng(0).uniform(0.3, 0.7, (1, 50, 3)).astype(np.float32)
    profile = space_to_profile(space)
    theirs = imagecodecs.cms_transform(
        stored, profile, imagecodecs.cms_profile("srgb"), colorspace="rgb", outcolorspace="rgb"
    )
    linear = profile_to_space(profile).decode(stored)
    ours = spaces.SRGB.encode(linear @ np.linalg.solve(spaces.SRGB.to_d50, space.to_d50).T)
    in_gamut = ours.min(axis=-1) > 0.1
    np.testing.assert_allclose(theirs[in_gamut], ours[in_gamut], atol=2e-3)


@pytest.mark.parametrize(
    "profile", [imagecodecs.cms_profile("srgb"), space_to_profile(spaces.SRGB)]
)
def test_curves_invert_and_reach_past_black_and_white(profile):
    space, stored = profile_to_space(profile), np.linspace(-0.5, 2, 99).reshape(-1, 3)
    assert space.decode(np.full(3, 0.5)) == pytest.approx(0.21404, abs=1e-4)
    assert degrees(space.to_d50.sum(axis=1), spaces.D50) < 0.01
    np.testing.assert_allclose(space.encode(space.decode(stored)), stored, atol=1e-4)


@given(st.integers(0, 600), st.integers(0, 600), st.binary(min_size=1, max_size=4))
def test_a_damaged_profile_gives_our_error_or_finite_values(cut, place, junk):
    profile = imagecodecs.cms_profile("srgb")
    with pytest.raises(CccError):
        profile_to_space(profile[: cut % 400])
    with contextlib.suppress(CccError):
        space = profile_to_space(profile[:place] + junk + profile[place + len(junk) :])
        assert np.isfinite(space.decode(np.full(3, 0.5))).all()
