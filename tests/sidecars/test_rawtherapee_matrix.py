"""A sidecar's temperature and green mean what RawTherapee's own matrix makes of them."""

import json
import shutil

import numpy as np
import pytest

from ccc_cli.estimator.regions import Box
from ccc_cli.files.metadata.read import Metadata
from ccc_cli.files.origin import Origin
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.sidecars import editor_named, rawtherapee_install, rawtherapee_matrix, write_sidecar
from ccc_cli.sidecars.rawtherapee_matrix import its_matrix
from tests.sidecars.rendering import in_rawtherapee
from tests.support import TUNGSTEN, degrees, dng, patch, program, reference_data
from tools import scenes, synthetic_camera
from tools.synthetic_camera import COLOR, MATRIX

CENTER = (0.48, 0.47, 0.52, 0.53)


@pytest.fixture(autouse=True)
def _nothing_remembered(monkeypatch, tmp_path):
    monkeypatch.setattr(rawtherapee_matrix, "_answers", {})
    monkeypatch.setenv("RT_SETTINGS", str(tmp_path / "settings"))
    rawtherapee_install._matrices.cache_clear()
    yield
    rawtherapee_install._matrices.cache_clear()


@pytest.fixture
def _not_installed(monkeypatch):
    monkeypatch.setenv("PATH", "")
    for name in ("_PROGRAM_FOLDERS", "_DATA_FOLDERS"):
        monkeypatch.setattr(rawtherapee_install, name, ())


def balanced_on(raw, box):
    """Write the sidecar that makes the box gray, and return its notes."""
    photo = open_picture(raw, ReadOptions()).photo
    light, path = photo.light_on(Box(*box)), raw.with_name(f"{raw.name}.pp3")
    return write_sidecar(editor_named("rawtherapee"), raw, path, light, photo.origin, False)


def copied(name, folder):
    source = reference_data(name)
    return shutil.copyfile(source, folder / source.name)


def test_the_cases_render_gray(tmp_path):
    program("rawtherapee-cli")
    makers = ("nikon_z6.NEF", "nikon_z50ii.NEF")
    names = ["cases/analog-balance/analog.dng", "cases/camera-calibration/unit.dng"]
    names += [*(f"cases/makers/{name}" for name in makers), "raw/nikon_d1_park.nef"]
    raws = [copied(name, tmp_path) for name in names]
    boxes = {"nikon_d1_park": (0.3, 0.3, 0.7, 0.7)}  # it has no card
    notes = {raw.stem: balanced_on(raw, boxes.get(raw.stem, CENTER)) for raw in raws}
    for raw, picture in zip(raws, in_rawtherapee(raws), strict=True):
        assert degrees(patch(picture, boxes.get(raw.stem, CENTER))) < 1, raw.name
    assert "no matrix" in notes.pop("nikon_z50ii")[0]
    assert not any(notes.values())
    for name in ("om3.ORF", "sony_a7m5_padded.ARW"):  # 5.9 cannot decode these rightly
        assert "may misread" in balanced_on(copied(f"cases/makers/{name}", tmp_path), CENTER)[0]


def test_its_rules_for_dngs_are_followed_and_asked_for_once(tmp_path, monkeypatch):
    program("rawtherapee-cli")
    asked, ask = [], rawtherapee_matrix.ask
    monkeypatch.setattr(rawtherapee_matrix, "ask", lambda *each: asked.append(each) or ask(*each))
    kinds = {
        "plain": {"tungsten_matrix": MATRIX * [[1.1], [1], [0.9]]},
        "shot1": {"extra": [(50727, 5, 3, (11, 10, 1, 1, 12, 10))]},
        "shot2": {"extra": [(50727, 5, 3, (13, 10, 1, 1, 11, 10))]},
        "adobe": {
            "make": "Nikon",
            "model": "Z 6",
            "extra": [(305, "s", 0, "Adobe DNG Converter 9")],
        },
        "leica": {"make": "Leica Camera AG", "model": "LEICA Q2"},
        "listed": {"make": "Nikon", "model": "Z 6"},
    }
    raws = []
    for name, tags in kinds.items():
        monkeypatch.setattr(synthetic_camera, "MAKE", tags.pop("make", "Synthetic"))
        raws.append(dng(tmp_path / f"{name}.dng", as_shot=TUNGSTEN, **tags))
    assert not any(balanced_on(raw, scenes.CARD) for raw in raws)
    assert [raw.stem for _, raw in asked] == ["shot1", "adobe", "leica", "listed"]
    assert max(degrees(patch(picture)) for picture in in_rawtherapee(raws)) < 1


@pytest.mark.usefixtures("_not_installed")
def test_without_it_only_a_plain_dng_goes_without_a_note(tmp_path):
    assert balanced_on(dng(tmp_path / "plain.dng"), scenes.CARD) == []
    for name in ("cases/makers/nikon_z6.NEF", "cases/analog-balance/analog.dng"):
        (note,) = balanced_on(copied(name, tmp_path), CENTER)
        assert "not known" in note
    profile = (tmp_path / "analog.dng.pp3").read_text()
    assert "Temperature=43" in profile  # what 5.9 needs


def test_a_file_that_it_cannot_open_gets_a_note(tmp_path):
    program("rawtherapee-cli")
    (tmp_path / "a.nef").write_bytes(bytes(100))
    matrix, (note,) = its_matrix(tmp_path / "a.nef", Origin(Metadata(), "raw", COLOR))
    assert "cannot open" in note
    assert np.array_equal(matrix, MATRIX)


@pytest.mark.usefixtures("_not_installed")
@pytest.mark.parametrize(
    ("variable", "folder"),
    [
        ("RT_SETTINGS", ""),
        ("XDG_CONFIG_HOME", "RawTherapee5-dev"),
        ("LOCALAPPDATA", "RawTherapee"),
        ("HOME", ".var/app/com.rawtherapee.RawTherapee/config/RawTherapee"),
        ("HOME", "Library/Application Support/RawTherapee/config"),
    ],
)
def test_a_users_table_is_found_in_its_usual_places(tmp_path, monkeypatch, variable, folder):
    entry = {"make_model": ["Acme One", "Acme 1"], "dcraw_matrix": list(range(1, 10))}
    text = f'/* a "note" */ {{"camera_constants": [ // first\n{json.dumps(entry)}]}}'
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    (tmp_path / folder / "camconst.json").write_text(text)
    monkeypatch.delenv("RT_SETTINGS")
    monkeypatch.setenv(variable, str(tmp_path))
    origin = Origin(Metadata({"Make": "ACME Corp.", "Model": "1"}), "raw", COLOR)
    matrix, notes = its_matrix(tmp_path / "a.nef", origin)
    assert (matrix[2, 2], notes) == (0.0009, ())
