import csv
import shutil

import numpy as np
import pytest

from ccc_cli.files.models.model_file import load_model
from tests.support import LABELED, PHOTOS, ccc, degrees, dng, lit, records, reference_data
from tools.synthetic_camera import COLOR

BASELINES = ["gray-world", "white-patch", "shades-of-gray", "gray-edge-1", "gray-edge-2"]
STATS = ["mean", "median", "trimean", "best25", "worst25", "q95", "average"]


def subset(folder, count, columns=None, source=LABELED):
    """Copy the first pictures of a set. `columns` gives cells to add to, or change in, a row."""
    rows = list(csv.DictReader((source / "labels.csv").read_text().splitlines()))[:count]
    folder.mkdir(exist_ok=True)
    for index, row in enumerate(rows):
        shutil.copyfile(source / row["file"], folder / row["file"])
        row.update(columns(index) if columns else {})
    with open(folder / "labels.csv", "w", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return folder


def test_training_repeats_whatever_the_workers(tmp_path):
    def trained(*options):
        ccc("train", subset(tmp_path / "set", 4), "-o", tmp_path / "m.npz", *options)
        model = load_model(tmp_path / "m.npz")
        return (tmp_path / "m.npz").read_bytes(), model.general.filters

    (alone, filters), (shared, _) = trained("-j", 1), trained("-j", 2)
    assert alone == shared
    assert not np.array_equal(trained("--seed", 1)[1], filters)


def test_a_trained_model_is_described(own_model):
    facts = records("info", own_model)
    assert (facts["recipe"], facts["made_for"]) == ("tuned", "Synthetic Camera 1")
    assert facts["datasets"] == [{"name": "labeled", "images": 60}]
    assert "labeled (60)" in ccc("info", own_model).stdout


def test_a_model_warns_of_its_training_images_and_of_another_camera(own_model, tmp_path):
    assert "trained on 60 of these 60" in ccc("evaluate", LABELED, "-m", own_model).stderr
    assert ccc("evaluate", PHOTOS, "-m", own_model).stderr == ""
    (record,) = records("predict", dng(tmp_path / "a.dng", model="Other"), "-m", own_model)
    assert "made for another camera" in record["message"]


def test_the_bundled_model_knows_its_training_sets():
    result = records("evaluate", reference_data("gehler48"))
    assert result["seen_in_training"] == 568


def test_cross_validation_by_camera_uses_the_given_folds(tmp_path):
    folder = subset(tmp_path / "set", 8, lambda i: {"camera": "AB"[i // 4], "fold": i // 2 % 2})
    options = ("--cross-validate", "--per-camera", "--errors", tmp_path / "errors.csv")
    result = records("evaluate", folder, *options)
    assert (result["images"], list(result["methods"])) == (8, ["ccc", *BASELINES])
    assert list(result["methods"]["ccc"]) == STATS
    rows = list(csv.DictReader((tmp_path / "errors.csv").read_text().splitlines()))
    assert [row["fold"] for row in rows] == list("0011" * 2)
    means = np.array([float(row["ccc"]) for row in rows]).reshape(2, 4).mean(axis=1)
    assert result["cameras"]["B"]["methods"]["ccc"]["mean"] == pytest.approx(means[1], abs=1e-5)
    assert result["methods"]["ccc"]["mean"] == pytest.approx(np.sqrt(means.prod()), abs=1e-5)


def test_cross_validation_never_sees_the_tested_labels(tmp_path):
    def estimates(wrong):
        folder = subset(tmp_path / "set", 8, lambda i: {"fold": i // 4} | (wrong if i < 4 else {}))
        ccc("evaluate", folder, "--cross-validate", "--errors", tmp_path / "errors.csv")
        rows = csv.DictReader((tmp_path / "errors.csv").read_text().splitlines())
        return [row["estimate_r"] for row in rows]

    honest, misled = estimates({}), estimates({"r": 0.2})
    assert honest[:4] == misled[:4]
    assert honest[4:] != misled[4:]


def test_a_paper_recipe_trains_and_predicts(tmp_path):
    ccc("train", subset(tmp_path / "set", 12), "-o", tmp_path / "m.npz", "--recipe", "disc+simp")
    assert records("info", tmp_path / "m.npz")["size"] == 72
    methods = records("evaluate", LABELED, "-m", tmp_path / "m.npz")["methods"]
    assert methods["ccc"]["median"] < methods["gray-world"]["median"]


def test_bad_rows_are_all_reported_before_training_goes_on(tmp_path):
    folder = subset(
        tmp_path / "set", 8, lambda i: {1: {"g": "x"}, 4: {"file": "00.png"}}.get(i, {})
    )
    (folder / "06.png").write_text("broken")
    messages = ccc("train", folder, "-o", tmp_path / "m.npz", status=1).stderr
    for line in (3, 6, 8):
        assert messages.index(f"labels.csv, line {line}: ") < messages.index("training")
    assert records("info", tmp_path / "m.npz")["images"] == 5


def test_single_outputs_never_replace_an_input(own_model, tmp_path):
    folder, model = subset(tmp_path / "set", 4), shutil.copy(own_model, tmp_path / "m.npz")
    before = (folder / "labels.csv").read_bytes()
    ccc("evaluate", folder, "--errors", folder / "labels.csv", status=1)
    ccc("train", folder, "-o", folder / "00.png", status=2)
    ccc("train", folder, "-o", model, "--from", model, status=1)
    assert (folder / "labels.csv").read_bytes() == before
    assert model.read_bytes() == own_model.read_bytes()


@pytest.mark.parametrize("has_matrix", [True, False])
def test_adapting_learns_a_cameras_as_shot_taste(tmp_path, has_matrix):
    taste, tags = np.array([0.94, 1, 1.05]), {} if has_matrix else {"matrix": None}
    lights = [COLOR.illuminant(3000 + 130 * (seed * 5 % 17), 0) for seed in range(17)]
    for seed, light in enumerate(lights):
        path = tmp_path / ("raws" if seed < 12 else "held_out") / f"{seed}.dng"
        dng(path, lit(light, seed=seed), as_shot=light * taste, **tags)
    model = tmp_path / "mine.npz"
    result = ccc(
        "train", tmp_path / "raws", "--labels", "as-shot", "--from", "bundled", "-o", model
    )
    assert "by cross-validation: adapted" in result.stderr

    def mean_error(model):
        found = zip(
            records("predict", tmp_path / "held_out", "-m", model), lights[12:], strict=True
        )
        return np.mean([degrees(record["illuminant"], light * taste) for record, light in found])

    assert mean_error(model) < 0.7 * mean_error("bundled")
    assert records("info", model)["made_for"] == "Synthetic Camera 1"


def test_adapting_that_does_not_help_is_not_kept(own_model, tmp_path):
    rows = list(csv.DictReader((LABELED / "labels.csv").read_text().splitlines()))
    # Each fold is mislabeled in its own direction, so that none can teach another.
    folder = subset(
        tmp_path / "set", 9, lambda i: {"rgb"[i // 3]: 1.3 * float(rows[i]["rgb"[i // 3]])}
    )
    assert "no gain" in ccc("train", folder, "--from", own_model, "-o", tmp_path / "m.npz").stderr
    assert (tmp_path / "m.npz").read_bytes() == own_model.read_bytes()


def test_tuned_learns_real_photos(tmp_path):
    folder = subset(tmp_path / "set", 150, source=reference_data("nus8"))
    header, *rows = (folder / "labels.csv").read_text().splitlines()
    (folder / "seen.csv").write_text("\n".join([header, *rows[:50]]))
    (folder / "unseen.csv").write_text("\n".join([header, *rows[50:]]))
    ccc("train", folder / "seen.csv", "-o", tmp_path / "m.npz")
    methods = records("evaluate", folder / "unseen.csv", "-m", tmp_path / "m.npz")["methods"]
    assert methods["ccc"]["mean"] < 0.7 * methods["gray-world"]["mean"]
