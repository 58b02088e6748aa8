from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccc_cli.color.chroma import WARMTH_AND_TINT, uv_to_rgb
from ccc_cli.color.processing import MIDDLE_GRAY, Processing, apply_curve, undo_curve
from ccc_cli.color.spaces import SRGB_TO_XYZ
from ccc_cli.core.layout import Layout
from ccc_cli.develop.rebalance import Rebalance
from ccc_cli.estimator.old_cast import old_camera_cast
from tests.support import degrees

processings = st.sampled_from(
    [Processing.from_primaries(SRGB_TO_XYZ, has_matrix=True, has_curve=c) for c in (True, False)]
)
lights = st.tuples(st.floats(-1, 1), st.floats(-1, 1)).map(uv_to_rgb)
COLORS = np.random.default_rng(0).random((3, 200), np.float32)


def rebalanced(processing, colors, light):
    finish = Rebalance(processing)
    scene = finish.undo_curve(np.array(colors, np.float32).reshape(3, -1))
    return finish.redo_curve(finish.balance(scene, light.reshape(3, -1), 1.0).clip(0, 1))


def test_the_curve_rises_through_black_and_white_and_can_be_undone():
    values = np.linspace(-2, 4, 601)
    assert np.all(np.diff(apply_curve(values)) > 0)
    assert apply_curve(np.array([0.0, 1.0])) == pytest.approx([0, 1])
    assert undo_curve(apply_curve(values)) == pytest.approx(values, abs=1e-9)


@given(processings, lights)
def test_a_light_is_the_color_of_a_middle_gray(processing, light):
    gray = light * MIDDLE_GRAY / light[1]
    assert degrees(rebalanced(processing, gray, light)[:, 0]) < 0.01
    assert degrees(processing.file_light(processing.sensor_light(light)), light) < 0.01


@given(processings, lights, st.floats(0.02, 0.95))
def test_a_gray_of_any_level_comes_out_neutral_and_about_as_bright(processing, color, level):
    gray = color * level / color.max()
    after = rebalanced(processing, gray, processing.gray_to_light(gray))[:, 0]
    undo = Rebalance(processing).undo_curve
    assert degrees(after) < 0.01
    assert abs(np.log2(undo(after)[1] / (processing.luminance @ undo(gray)))) < 0.251


@given(processings, lights)
def test_white_and_black_stay(processing, light):
    after = rebalanced(processing, [[1, 0]] * 3, light)
    assert after == pytest.approx(np.array([[1, 0]] * 3), abs=1e-5)


@given(processings)
def test_a_white_light_changes_nothing(processing):
    assert rebalanced(processing, COLORS, np.ones(3)) == pytest.approx(COLORS, abs=1e-5)


@given(processings, lights)
def test_a_light_for_each_pixel_acts_as_one_for_all(processing, light):
    each = np.tile(light.astype(np.float32)[:, None], COLORS.shape[1])
    expected = rebalanced(processing, COLORS, light)
    assert rebalanced(processing, COLORS, each) == pytest.approx(expected, abs=1e-4)


def removed(warmth, spread, tint=0.0, evidence=1.0):
    """The warmth and tint that go, for a bell-shaped posterior, with a model from before 1.2."""
    layout = Layout((), 56, 1 / 16, 40, 3, 2.0, True, None)
    axis = layout.axis
    u, v = [warmth, tint] @ WARMTH_AND_TINT
    bell = np.exp(-((axis[:, None] - u) ** 2 + (axis - v) ** 2) / (2 * spread**2))
    scorer = SimpleNamespace(layout=layout, posterior=lambda _: (bell / bell.sum(), np.zeros(2)))
    return WARMTH_AND_TINT @ old_camera_cast(scorer, None, evidence, looks_twice=False).light


@pytest.mark.parametrize(("warmth", "tint"), [(0.4, 0), (-0.25, 0), (0, 0.2)])
def test_a_clear_cast_is_removed_whole(warmth, tint):
    assert removed(warmth, 0.05, tint) == pytest.approx([warmth, tint], abs=0.005)


def test_a_cameras_own_slight_warmth_stays_however_sure_the_scorer_is():
    assert not removed(0.1, 0.03).any()
    assert not removed(-0.04, 0.03).any()
    assert removed(-0.12, 0.03)[0] < -0.08


def test_weak_evidence_changes_little():
    assert 0 < removed(0.5, 0.3)[0] < 0.25
    assert removed(0.5, 0.05, evidence=0.1)[0] < 0.05


def test_the_change_grows_with_the_cast_without_a_jump():
    steps = np.diff([removed(warmth, 0.05)[0] for warmth in np.arange(-0.4, 0.4, 0.005)])
    assert steps.min() >= 0
    assert steps.max() < 0.025


@pytest.mark.parametrize(
    ("sky", "light"), [((0.75, 0.85, 1), (0.3, 0.6, 1.6)), ((1, 0.85, 0.7), (1.6, 0.8, 0.2))]
)
def test_a_sky_with_one_blown_channel_does_not_turn_pink(sky, light):
    processing = Processing.from_primaries(SRGB_TO_XYZ, has_matrix=True, has_curve=True)
    red, green, blue = rebalanced(processing, sky, np.array(light))[:, 0]
    assert green > min(red, blue) - 1e-4
