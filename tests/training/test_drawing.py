from functools import partial

import numpy as np
import pytest

from ccc_cli.color.chroma import angular_error, uv_to_rgb
from ccc_cli.color.reference import matrix_to_mapping
from ccc_cli.estimator.example import Example
from ccc_cli.estimator.sensor import Sensor
from ccc_cli.files.models.model_file import load_model
from ccc_cli.training.augment import Variety
from ccc_cli.training.drawing import Drawer
from ccc_cli.training.learning import Schedule
from ccc_cli.training.lining_up import camera_mappings, mapped_for_learning
from tools.synthetic_camera import COLOR, MATRIX

PLAIN = {"smooth": 0, "ground": 0, "noise": 0, "black_level": 0, "clipping": 0}


def gray_scene(light, sensor=None, shape=(64, 64)):
    shading = np.random.default_rng(0).uniform(0.3, 1, (*shape, 1))
    return Example(partial(np.asarray, shading * light), light, sensor or Sensor())


@pytest.mark.parametrize("shape", [(32, 48), (50, 38), (64, 64), (20, 12)])
def test_views_of_small_pictures_repeat_no_pixels(shape):
    draw = Drawer([gray_scene(np.ones(3), shape=shape)], [np.eye(3)], Variety(**PLAIN))
    schedule = Schedule(1).within(draw.typical_side)
    assert max(schedule.last_sides) > min(shape) - 4
    for side in schedule.sides + schedule.last_sides:
        views, _ = draw(np.random.default_rng(side), 1, side)
        assert len(np.unique(views[1])) > 0.99 * side**2


def test_a_view_spliced_from_two_cameras_has_one_light():
    examples = [gray_scene(uv_to_rgb(uv)) for uv in ([0.7, 0.3], [-0.2, 0.9])]
    mappings = [matrix_to_mapping(MATRIX), np.diag([0.8, 1, 1.5])]
    views, lights = Drawer(examples, mappings, Variety(**PLAIN, spliced=1))(
        np.random.default_rng(0), 16, 32
    )
    assert angular_error(np.moveaxis(views, 0, -1), lights[:, None, None]).max() < 0.1


def test_a_large_set_without_a_matrix_is_learned_from_but_not_remembered():
    def shots(sensor, count, gains=(1, 1, 1)):
        kelvins = np.linspace(2800, 7000, count)
        return [gray_scene(COLOR.illuminant(k, 0) * gains, sensor, (8, 8)) for k in kelvins]

    known, phone = shots(Sensor("Known", MATRIX), 100), shots(Sensor("Phone"), 100, (1.4, 1, 0.8))
    examples, model = known + phone + shots(Sensor("Rare"), 5) + shots(Sensor(), 100), load_model()
    chosen, mappings = mapped_for_learning(model, examples)
    assert chosen == known + phone
    lights = np.array([m @ e.illuminant for e, m in zip(chosen, mappings, strict=True)])
    assert np.median(angular_error(lights[:100], lights[100:])) < 1
    assert camera_mappings(model, examples) == {}
