"""Render with the real editors."""

import csv
import shutil
import struct
import subprocess

import pytest

from ccc_cli.sidecars import editor_named
from tests.sidecars.rendering import in_darktable, in_rawtherapee
from tests.support import (
    TUNGSTEN,
    as_option,
    degrees,
    dng,
    lit,
    patch,
    program,
    quickly,
    reference_data,
)

pytestmark = pytest.mark.usefixtures("no_workers")

CHARTS = ["canon_g2_0304.CRW", "canon_s40_0105.CRW", "canon_550d_magiclantern_chart.dng"]


# The workflow in which color calibration would balance a second time.
MODERN = "plugins/darkroom/chromatic-adaptation=modern"


@pytest.mark.parametrize("editor", ["rawtherapee", "darktable"])
def test_the_gray_patch_comes_out_neutral(tmp_path, editor):
    labels = reference_data("raw") / "labels.csv"
    rows = {row["file"]: row for row in csv.DictReader(labels.read_text().splitlines())}
    # darktable does not open the Kodak's.
    names = [*CHARTS, "kodak_dc120_3917.KDC"] if editor == "rawtherapee" else CHARTS
    raws = [shutil.copyfile(labels.with_name(name), tmp_path / name) for name in names]
    quickly("correct", *raws, "--sidecar", editor, "--estimates", labels)
    pictures = in_rawtherapee(raws) if editor == "rawtherapee" else in_darktable(raws, MODERN)
    for name, picture in zip(names, pictures, strict=True):
        box = [float(rows[name][f"card_{side}"]) for side in ("left", "top", "right", "bottom")]
        assert degrees(patch(picture, box)) < 1, name


def test_a_balance_that_the_camera_baked_in_is_not_applied_twice(tmp_path):
    raw = reference_data("cases/makers/sony_a7m4_m_size.ARW")
    card = ("--reference", raw, "--card", ".48,.47,.52,.53", "-o", tmp_path)
    for editor in ("darktable", "rawtherapee"):
        (record,) = quickly("correct", raw, "--sidecar", editor, *card)
        assert "balanced its data already" in record["message"]
    sidecar = editor_named("darktable").parse((tmp_path / f"{raw.name}.xmp").read_bytes())
    assert degrees(struct.unpack("<4f", bytes.fromhex(sidecar.balance()["params"]))[:3]) < 2


def test_a_sidecar_that_darktable_wrote_is_rebalanced_and_keeps_its_look(tmp_path):
    raw = dng(tmp_path / "a.dng", lit(shape=(400, 600)), as_shot=TUNGSTEN * [0.7, 1, 1.5])
    sidecar = raw.with_name("a.dng.xmp")
    # An export embeds the full history that darktable made, in its own spelling.
    (before,) = in_darktable([raw], MODERN, "plugins/lighttable/export/metadata_flags=2f")
    written = subprocess.run(
        [program("exiftool"), "-b", "-xmp", tmp_path / "darktable/a.tif"], capture_output=True
    ).stdout
    assert b"channelmixerrgb" in written
    sidecar.write_bytes(written)
    quickly(
        "correct", raw, "--sidecar", "darktable", "--overwrite", "--illuminant", as_option(TUNGSTEN)
    )
    (after,) = in_darktable([raw], MODERN)
    assert degrees(patch(before)) > 10
    assert degrees(patch(after)) < 1
    assert sidecar.read_text().count("darktable:operation") == written.count(b"darktable:operation")
