from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccc_cli
from ccc_cli.color.chroma import rgb_to_uv, uv_to_rgb
from ccc_cli.estimator.confidence import WEAK
from ccc_cli.estimator.example import Example
from ccc_cli.estimator.sensor import Sensor
from ccc_cli.training.paper_recipes import PaperSettings
from ccc_cli.training.recipes import Recipe, train
from tests.support import DAYLIGHT, TUNGSTEN, degrees, lit
from tools.synthetic_camera import COLOR, MATRIX


def examples(seeds):
    for seed in seeds:
        light = COLOR.illuminant(1e6 / np.random.default_rng(seed).uniform(140, 340), 0)
        picture = lit(light, seed=seed, shape=(48, 72)).clip(0)
        yield Example(partial(np.asarray, picture), light, Sensor())


@pytest.mark.parametrize("name", ["disc+ext", "disc+simp", "gen+ext", "gen+simp"])
def test_paper_recipes_learn_repeat_and_follow_a_tint(name):
    recipe = Recipe(name, paper=PaperSettings(epochs=3, lbfgs_steps=12))
    seen, unseen = list(examples(range(12))), list(examples(range(12, 18)))
    model = train(seen, recipe)
    layout = model.general.layout
    assert (layout.bins, layout.bin_size, model.general.readout) == (256, 0.025, "argmax")
    assert model.general.filters.shape == (1, 7, 4 if "ext" in name else 1, 5, 5)
    assert np.array_equal(model.general.filters, train(seen, recipe).general.filters)

    def found(picture):
        return model.estimate(picture, Sensor()).illuminant

    assert np.median([degrees(found(e.picture()), e.illuminant) for e in unseen]) < 3
    tint = np.array([0.3, -0.2])
    moves = [
        rgb_to_uv(found(e.picture() * uv_to_rgb(tint))) - rgb_to_uv(found(e.picture()))
        for e in unseen
    ]
    # A pyramid and luminance weights follow a tint to within a bin.
    assert np.median(moves, axis=0) == pytest.approx(tint, abs=0.0251)


@given(st.floats(-1.5, 1.5), st.floats(-1.5, 1.5), st.floats(1e-4, 1e4))
def test_without_a_matrix_a_tint_moves_the_estimate_by_exactly_that_tint(u, v, scale):
    picture = lit(DAYLIGHT)
    plain, tinted = (ccc_cli.estimate(p) for p in (picture, picture * uv_to_rgb([u, v]) * scale))
    moved = rgb_to_uv(tinted.illuminant) - rgb_to_uv(plain.illuminant)
    assert moved == pytest.approx([u, v], abs=1e-3)


@pytest.mark.parametrize("matrix", [None, MATRIX])
def test_confidence_is_low_on_one_color_and_on_unheard_of_lights(matrix):
    def confidence(picture):
        return ccc_cli.estimate(picture, matrix=matrix).confidence

    random = np.random.default_rng(0)
    shading = np.linspace(0.3, 0.8, 200)[:, None, None] * random.normal(1, 0.02, (200, 300, 3))
    assert confidence(lit()) > 0.5
    assert confidence(shading * TUNGSTEN) < WEAK
    assert confidence(shading * [0.9, 0.3, 0.1]) < WEAK
    assert confidence(lit([0.9, 0.15, 0.8])) < WEAK


@pytest.mark.parametrize("matrix", [None, MATRIX])
def test_a_small_subject_on_white_paper_is_read_with_confidence(matrix):
    picture = np.linspace(0.8, 0.6, 200)[:, None, None] * np.ones((200, 300, 1)) * TUNGSTEN
    picture *= np.random.default_rng(0).normal(1, 0.01, picture.shape)
    picture[80:120, 120:180] = lit(TUNGSTEN, shape=(40, 60)).clip(1e-3)
    found = ccc_cli.estimate(picture, matrix=matrix)
    assert degrees(found.illuminant, TUNGSTEN) < 1.5
    assert found.confidence > WEAK


def test_the_prior_is_set_aside_under_stage_light():
    magenta = [0.8, 0.4, 0.8]
    found = ccc_cli.estimate(lit(magenta), matrix=MATRIX)
    assert degrees(found.illuminant, magenta) < 3
    assert "unlike any usual" in found.message
