"""Render with the real editors."""

import csv
import os
import shutil
import subprocess

import pytest

from tests.support import (
    TUNGSTEN,
    as_option,
    ccc,
    degrees,
    dng,
    linear_output,
    lit,
    patch,
    program,
    reference_data,
)

CHARTS = ["canon_g2_0304.CRW", "canon_s40_0105.CRW", "canon_550d_magiclantern_chart.dng"]


def render(editor, raw, *options):
    home, output = raw.parent / "home", raw.with_name("rendered.tif")
    output.unlink(missing_ok=True)
    if editor == "rawtherapee":
        arguments = ["-o", output, "-S", "-t", "-b16", "-c", raw]
    else:
        arguments = [raw, output, "--width", "600", "--core", "--disable-opencl"]
        # The workflow in which color calibration would balance a second time.
        arguments += ["--conf", "plugins/darkroom/chromatic-adaptation=modern"]
    environment = {"HOME": str(home), "PATH": os.environ["PATH"]}
    home.mkdir(exist_ok=True)
    command = [program(f"{editor}-cli"), *arguments, *options]
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return linear_output(output)


@pytest.mark.parametrize(
    ("editor", "name"),
    [
        *((editor, name) for editor in ("rawtherapee", "darktable") for name in CHARTS),
        ("rawtherapee", "kodak_dc120_3917.KDC"),  # darktable does not open it
    ],
)
def test_the_gray_patch_comes_out_neutral(tmp_path, editor, name):
    labels = reference_data("raw") / "labels.csv"
    row = next(
        row for row in csv.DictReader(labels.read_text().splitlines()) if row["file"] == name
    )
    raw = shutil.copyfile(labels.with_name(name), tmp_path / name)
    ccc("correct", raw, "--sidecar", editor, "--estimates", labels)
    box = [float(row[f"card_{side}"]) for side in ("left", "top", "right", "bottom")]
    assert degrees(patch(render(editor, raw), box)) < 1


def test_a_sidecar_that_darktable_wrote_is_rebalanced_and_keeps_its_look(tmp_path):
    raw = dng(tmp_path / "a.dng", lit(shape=(400, 600)), as_shot=TUNGSTEN * [0.7, 1, 1.5])
    sidecar = raw.with_name("a.dng.xmp")
    # An export embeds the full history that darktable made, in its own spelling.
    before = render("darktable", raw, "--conf", "plugins/lighttable/export/metadata_flags=2f")
    written = subprocess.run(
        [program("exiftool"), "-b", "-xmp", raw.with_name("rendered.tif")], capture_output=True
    ).stdout
    assert b"channelmixerrgb" in written
    sidecar.write_bytes(written)
    ccc(
        "correct", raw, "--sidecar", "darktable", "--overwrite", "--illuminant", as_option(TUNGSTEN)
    )
    after = render("darktable", raw)
    assert degrees(patch(before)) > 10
    assert degrees(patch(after)) < 1
    assert sidecar.read_text().count("darktable:operation") == written.count(b"darktable:operation")
