import contextlib
import io
import json
import zipfile
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccc_cli
from ccc_cli.color.chroma import uv_to_rgb
from ccc_cli.estimator.example import Example
from ccc_cli.estimator.sensor import Sensor
from ccc_cli.estimator.views import make_views
from ccc_cli.files.models.model_file import BUNDLED, load_model
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.outputs.models import save_model
from ccc_cli.training.recipes import adapt
from tests.support import ROOT, ccc, degrees, lit, records
from tools.synthetic_camera import MATRIX

STORED = ROOT / "tests/files/format_1"


def altered(path, **changes):
    with np.load(BUNDLED, allow_pickle=False) as arrays:
        np.savez(path, **{**arrays, **changes})
    return path


def test_the_bundled_model_is_small_and_saves_to_the_same_bytes(tmp_path):
    assert BUNDLED.stat().st_size < 2_000_000
    for name in "ab":
        save_model(load_model(), tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    again = ccc_cli.estimate(lit(), load_model(tmp_path / "a"), matrix=MATRIX)
    assert again == ccc_cli.estimate(lit(), matrix=MATRIX)


@pytest.mark.parametrize("name", ["tuned", "disc+ext"])
def test_models_of_format_1_keep_their_estimates(name):
    """These files stand for users' stored models. Never regenerate them."""
    expected = json.loads((STORED / "estimates.json").read_text())[name]
    found = ccc_cli.estimate(STORED / "picture.png", ccc_cli.load_model(STORED / f"{name}.npz"))
    assert found.illuminant == pytest.approx(expected, abs=1e-4)


def test_every_scorer_of_a_format_2_model_keeps_its_light_and_variance():
    """These files stand for users' stored models too. Never regenerate them."""
    folder = STORED.with_name("format_2")
    picture = open_picture(STORED / "picture.png", ReadOptions()).photo.masked
    scorers = load_model(folder / "tuned.npz").scorers
    for name, expected in json.loads((folder / "estimates.json").read_text()).items():
        light, variance = scorers[name].locate(make_views(picture, 64, squashed=True))
        assert [*light, variance] == pytest.approx(expected, abs=1e-4)


def test_a_model_of_format_1_adapts_and_stays_in_that_format(tmp_path):
    old, light = load_model(STORED / "tuned.npz"), uv_to_rgb([0.5, 0.6])
    pictures = [lit(light, seed=seed, shape=(48, 64)).clip(0) for seed in range(7)]
    taste = light * [1.08, 1, 0.93]
    shots = [Example(partial(np.asarray, each), taste, Sensor()) for each in pictures[1:]]
    save_model(adapt(old, shots, seed=0), tmp_path / "new.npz")
    before, after = (
        degrees(model.estimate(pictures[0], Sensor()).illuminant, taste)
        for model in (old, load_model(tmp_path / "new.npz"))
    )
    assert after < before
    assert records("info", tmp_path / "new.npz")["format_version"] == 1
    assert (old.reads_tags, load_model(tmp_path / "new.npz").reads_tags) == (False, True)


def test_unusable_models_are_named_with_the_cause(tmp_path):
    (tmp_path / "text.npz").write_text("hello")
    with zipfile.ZipFile(tmp_path / "bomb.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("header.npy", bytes(70 * 2**20))
    with zipfile.ZipFile(tmp_path / "claims.npz", "w") as archive:
        header = io.BytesIO()
        claim = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        np.lib.format.write_array_header_1_0(header, claim)
        archive.writestr("header.npy", header.getvalue())
    for path, cause in {
        altered(tmp_path / "newer.npz", format_version=3): "newer ccc",
        altered(tmp_path / "pickle.npz", header=np.array([{}], object)): "damaged",
        altered(tmp_path / "nan.npz", general_prior=load_model().general.prior * np.nan): "damaged",
        altered(tmp_path / "shape.npz", general_prior=np.zeros((3, 3))): "damaged",
        altered(tmp_path / "layer.npz", general_network0_up=np.zeros((3, 3))): "damaged",
        tmp_path / "text.npz": "not a ccc model",
        tmp_path / "bomb.npz": "64 MB",
        tmp_path / "claims.npz": "damaged",
        tmp_path / "gone.npz": "no such model",
    }.items():
        (line,) = ccc("info", path, status=1).stderr.splitlines()
        assert str(path) in line
        assert cause in line


@given(st.floats(0, 0.999), st.binary(min_size=1, max_size=4))
def test_cut_and_altered_bytes_give_our_error_or_the_same_model(tmp_path, share, junk):
    data = BUNDLED.read_bytes()
    place, path = int(share * len(data)), tmp_path / "model.npz"
    path.write_bytes(data[:place])
    with pytest.raises(ccc_cli.CccError):
        load_model(path)
    path.write_bytes(data[:place] + junk + data[place + len(junk) :])
    with contextlib.suppress(ccc_cli.CccError):
        assert np.array_equal(load_model(path).general.filters, load_model().general.filters)


@given(st.data())
def test_an_altered_header_gives_our_error_or_a_working_model(tmp_path, data):
    with np.load(BUNDLED) as arrays:
        header = json.loads(arrays["header"].item())
    part = data.draw(st.sampled_from([header, *header["scorers"].values()]))
    value = data.draw(st.sampled_from([None, -1, 0, 3, 10**9, 0.5, "x", [], [1.0, 2.0], {}, True]))
    part[data.draw(st.sampled_from(sorted(part)))] = value
    with contextlib.suppress(ccc_cli.CccError):
        model = load_model(altered(tmp_path / "model.npz", header=json.dumps(header)))
        assert np.isfinite(ccc_cli.estimate(lit(), model, matrix=MATRIX).illuminant).all()
