import struct

import numpy as np
import pytest
import rawpy
import tifffile

from ccc_cli.color.icc import profile_to_space
from ccc_cli.color.spaces import XYZ_TO_SRGB
from ccc_cli.develop.orientation import turn_upright
from ccc_cli.files.raw.libraw import developed_counts
from tests.files.raw.helpers import developed
from tests.support import (
    CARD,
    DAYLIGHT,
    TUNGSTEN,
    as_option,
    by_name,
    ccc,
    degrees,
    dng,
    linear_output,
    lit,
    patch,
    quickly,
)
from tools import synthetic_camera as camera

pytestmark = pytest.mark.usefixtures("no_workers")

KNOWN = ("--illuminant", as_option(TUNGSTEN))
SKY = (0.45, 0.05, 0.55, 0.15)


def with_blown_patch(pixels):
    y, x = np.mgrid[: len(pixels), : pixels.shape[1]]
    glow = np.exp(-(((y - 24) / 20) ** 2) - ((x - 180) / 30) ** 2)
    return pixels + 40 * glow[..., None] * TUNGSTEN


def test_every_layout_gives_the_same_upright_balanced_picture(tmp_path):
    scene, folder = lit(), tmp_path / "in"
    dng(folder / "bayer.dng")
    dng(folder / "gbrg.dng", pattern=np.array([[1, 2], [0, 1]]))
    dng(folder / "xtrans.dng", pattern=camera.X_TRANS)
    dng(folder / "xtrans_large.dng", lit(shape=(600, 900)), pattern=camera.X_TRANS)
    dng(folder / "linear.dng", pattern=None)
    dng(folder / "lossless.DNG", lit(shape=(400, 600)), compress=True)
    dng(folder / "uneven_black.dng", black=[[400, 900], [700, 1400]])
    dng(folder / "named.tif")
    dng(folder / "wide_pixels.dng", scene[:, ::2], extra=[(50718, 5, 2, (2, 1, 1, 1))])
    for name, pattern in (("bayer", camera.BAYER), ("xtrans", camera.X_TRANS)):
        counts = np.pad(camera.to_counts(scene, pattern), ((12, 0), (18, 0)))
        area = [(50829, "H", 4, (12, 18, 252, 378))]
        camera.write_dng(folder / f"margin_{name}.dng", counts, pattern=pattern, extra=area)
    for orientation, inverse in {2: 2, 3: 3, 4: 4, 5: 5, 6: 8, 7: 7, 8: 6}.items():
        turned = turn_upright(scene, inverse)
        dng(folder / f"turned{orientation}.dng", turned, extra=[(274, "H", 1, orientation)])

    for record in quickly("predict", folder):
        assert degrees(record["illuminant"], TUNGSTEN) < 2, record
        assert record["camera"] == "Synthetic Camera 1"
    reference = ("--reference", folder / "turned6.dng", "--card", CARD)
    for record in quickly("correct", folder, "-o", tmp_path / "out", *reference):
        picture = linear_output(record["output"])
        assert picture.shape[1] / picture.shape[0] == pytest.approx(1.5, abs=0.01), record
        assert degrees(patch(picture)) < 0.5, record
        assert patch(picture)[1] == pytest.approx(0.255, abs=0.01), record


@pytest.mark.parametrize("shift", [0, 1, 2])
def test_x_trans_at_half_size_is_even_to_its_borders(tmp_path, shift):
    pattern = np.roll(camera.X_TRANS, (shift, shift), axis=(0, 1))
    path = dng(tmp_path / "a.dng", np.full((521, 523, 3), 0.3), pattern=pattern)
    np.testing.assert_allclose(developed(path, (1, 1, 1), half_size=True), 0.3, atol=0.002)


def test_a_four_color_sensor_is_balanced(tmp_path):
    mix = np.array([[0.05, 0.9, 0.05], [0.5, 0.1, 0.5], [0.05, 0.5, 0.5], [0.5, 0.5, 0.05]])
    sensed = lit() @ (mix @ XYZ_TO_SRGB @ np.linalg.inv(camera.MATRIX)).T / 4
    pattern, planes = np.array([[1, 4], [3, 5]]), [(50710, "B", 4, (1, 4, 3, 5))]
    counts = camera.to_counts(sensed, np.array([[0, 1], [2, 3]]))
    path = tmp_path / "cygm.dng"
    camera.write_dng(path, counts, pattern=pattern, matrix=mix @ XYZ_TO_SRGB, extra=planes)
    (record,) = quickly("correct", path, "-o", tmp_path / "out")
    assert "four-color" in record["message"]
    assert record["kelvin"] == pytest.approx(3000, abs=200)
    assert degrees(patch(linear_output(record["output"]))) < 4


def test_blown_highlights_are_white_and_exposure_stays_the_same(tmp_path):
    scene, folder = lit() * 0.5, tmp_path / "in"
    blown = with_blown_patch(scene)
    dng(folder / "dim.dng", scene)
    dng(folder / "blown.dng", blown)
    dng(folder / "uneven.dng", blown, black=[[400, 900], [900, 1400]])
    dng(folder / "early.dng", blown.clip(0, 0.7))
    found = by_name(quickly("correct", folder, "-o", tmp_path / "out", *KNOWN))
    pictures = {name: linear_output(record["output"]) for name, record in found.items()}
    for name in ("blown.dng", "uneven.dng", "early.dng"):
        assert patch(pictures[name], SKY).min() > 0.99, name
        assert patch(pictures[name]) == pytest.approx(patch(pictures["dim.dng"]), rel=0.01), name
    for record in quickly("predict", folder):
        assert degrees(record["illuminant"], TUNGSTEN) < 2, record


def test_an_even_bright_patch_is_not_taken_for_clipping(tmp_path):
    scene = lit(noise=0) * 0.5
    scene[:60, 140:220] = 0.8 * TUNGSTEN / TUNGSTEN.max()
    (record,) = quickly("correct", dng(tmp_path / "a.dng", scene), "-o", tmp_path / "out", *KNOWN)
    assert patch(linear_output(record["output"]), SKY) == pytest.approx(0.8, abs=0.005)


def test_levels_can_be_overridden(tmp_path):
    counts = camera.to_counts(with_blown_patch(lit()), black=2000, white=9000)
    camera.write_dng(tmp_path / "a.dng", counts, black=[[10, 20], [30, 40]], white=60000)
    levels = ("--black-level", 2000, "--white-level", 9000)
    (record,) = quickly("correct", tmp_path / "a.dng", "-o", tmp_path / "out", *levels)
    picture = linear_output(record["output"])
    assert degrees(record["illuminant"], TUNGSTEN) < 2
    assert patch(picture, SKY).min() > 0.99
    assert patch(picture) == pytest.approx(0.255, abs=0.015)


def test_spaces_hold_the_same_colors(tmp_path):
    path, wood = dng(tmp_path / "a.dng"), (0.3, 0.9, 0.4, 0.98)
    colors = {}
    for space in ("srgb", "linear", "adobe", "prophoto", "camera"):
        (record,) = quickly("correct", path, "-o", tmp_path / space, "--space", space, *KNOWN)
        with tifffile.TiffFile(record["output"]) as file:
            profile, dtype = file.pages[0].iccprofile, file.pages[0].dtype
        assert dtype == np.uint16
        color = patch(linear_output(record["output"]), wood)
        colors[space] = profile_to_space(profile).to_d50 @ color if profile else color
    assert colors.pop("camera") == pytest.approx(
        patch(lit(), wood) * TUNGSTEN.max() / TUNGSTEN, rel=0.01
    )
    for color in colors.values():
        assert color == pytest.approx(colors["srgb"], rel=0.003)


def test_brightness_size_and_exact_options(tmp_path):
    path = dng(tmp_path / "a.dng", lit() * 0.25)

    def output(*options):
        (record,) = quickly(
            "correct", path, "-o", tmp_path / "out", "--overwrite", *KNOWN, *options
        )
        return linear_output(record["output"])

    plain = patch(output())
    assert patch(output("--exposure", 1)) == pytest.approx(2 * plain, rel=0.01)
    assert np.percentile(output("--auto-bright").max(axis=2), 99) > 0.9
    assert patch(output("--demosaic", "ppg")) == pytest.approx(plain, rel=0.01)
    half = output("--half-size")
    assert half.shape == (120, 180, 3)
    assert patch(half) == pytest.approx(plain, rel=0.01)
    assert patch(output("--exact")) == pytest.approx(patch(lit()) * 0.25 / TUNGSTEN, rel=0.005)


def test_a_dngs_two_matrices_are_blended(tmp_path):
    tungsten = camera.MATRIX * [[1.1], [1], [0.9]]
    light = tungsten @ [1.0985, 1, 0.35585]
    path = dng(tmp_path / "a.dng", tungsten_matrix=tungsten)
    (record,) = quickly("predict", path, "--illuminant", as_option(light))
    assert (record["kelvin"], record["tint"]) == pytest.approx((2856, 0), abs=3)


def test_a_placeholder_matrix_gives_no_kelvin(tmp_path):
    (record,) = quickly("predict", dng(tmp_path / "a.dng", matrix=np.eye(3)))
    assert (record["kelvin"], record["tint"]) == (None, None)
    assert degrees(record["illuminant"], TUNGSTEN) < 2


def write_rw2(path, rows):
    entries = {1: 0, 2: 1400, 3: 1000, 4: 0, 5: 0, 6: 1000, 7: 1400, 9: 1, 0x2D: 4, 0x118: 512}
    body = b"".join(struct.pack("<HHII", code, 4, 1, value) for code, value in entries.items())
    header = b"IIU\0" + struct.pack("<IH", 8, len(entries)) + body
    path.write_bytes(header.ljust(512, b"\0") + bytes(1600 * rows))


def test_hopeless_files_get_one_line_each(tmp_path):
    dng(tmp_path / "good.dng", lit(DAYLIGHT))
    dng(tmp_path / "black.dng", lit() * 0)
    dng(tmp_path / "white.dng", lit() + 1)
    camera.write_dng(tmp_path / "mono.dng", camera.to_counts(lit()), pattern=None, matrix=None)
    with tifffile.TiffFile(tmp_path / "mono.dng", mode="r+") as file:
        file.pages[0].tags["PhotometricInterpretation"].overwrite(34892)
    whole = dng(tmp_path / "cut.dng", compress=True).read_bytes()
    (tmp_path / "cut.dng").write_bytes(whole[: len(whole) * 2 // 3])
    write_rw2(tmp_path / "cut.rw2", 330)
    (tmp_path / "empty.nef").touch()
    (tmp_path / "text.cr2").write_text("not a photo " * 50)
    with tifffile.TiffFile(dng(tmp_path / "huge.dng"), mode="r+") as file:
        for name in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            file.pages[0].tags[name].overwrite(30000)
    causes = {
        "black.dng": "no usable pixels",
        "white.dng": "no usable pixels",
        "mono.dng": "monochrome",
        "cut.dng": "cut short",
        "cut.rw2": "cut short",
        "empty.nef": "empty",
        "text.cr2": "damaged",
        "huge.dng": "limit",
    }
    *lines, summary = ccc("correct", tmp_path, "-o", tmp_path / "out", status=1).stderr.splitlines()
    assert len(lines) == len(causes)
    for line, name in zip(lines, sorted(causes), strict=True):
        assert line.startswith(f"ccc: {tmp_path / name}: ")
        assert causes[name] in line.rpartition(name)[2]
    assert "8 failed" in summary
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["good.tif"]


def test_counts_developed_by_libraw_match_the_mosaic(tmp_path):
    with rawpy.imread(str(dng(tmp_path / "a.dng"))) as raw:
        counts = developed_counts(raw)
    expected = camera.BLACK + patch(lit()) * (camera.WHITE - camera.BLACK)
    assert patch(counts) == pytest.approx(expected, rel=0.005)
