import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile

from ccc_cli.color.icc import space_to_profile
from ccc_cli.color.spaces import ADOBE, LINEAR_SRGB, SRGB
from tests.support import (
    as_option,
    by_name,
    degrees,
    linear_output,
    lit,
    patch,
    png,
    quantized,
    quickly,
    tiff,
)

pytestmark = pytest.mark.usefixtures("no_workers")

LIGHT = np.array([0.72, 0.58, 0.38])
KNOWN = ("--illuminant", as_option(LIGHT))
BLOWN = (0.45, 0.05, 0.55, 0.15)
# The card once it is balanced: linear data keeps its strongest channel, and a scan its brightness.
LINEAR_CARD, SCAN_CARD = 0.255, 0.212


def scene():
    pixels = lit(LIGHT).clip(0, 1)
    pixels[:50, 150:210] = 1
    return pixels


def lookup_table_profile():
    """sRGB as a scanner's profile would hold it: tables both ways, and no matrix tags."""

    def table(inputs, matrix, outputs):
        corners = np.indices((2, 2, 2)).reshape(3, -1).T
        identity = (np.eye(3) * 65536).astype(">i4").tobytes()
        head = b"mft2" + bytes(4) + bytes([3, 3, 2, 0])
        if matrix is not None:
            identity = np.rint(matrix * 65536).astype(">i4").tobytes()
        grid = corners if matrix is not None else corners @ SRGB.to_d50.T / 2
        parts = [np.tile(inputs, 3), grid.ravel(), np.tile(outputs, 3)]
        sizes = struct.pack(">HH", len(inputs), len(outputs))
        return (
            head + identity + sizes + np.rint(np.concatenate(parts) * 65535).astype(">u2").tobytes()
        )

    ramp, curve = np.linspace(0, 1, 4096), SRGB.curves[0]
    forward = table(curve.decode(ramp), None, ramp)
    backward = table(ramp, 2 * np.linalg.inv(SRGB.to_d50), curve.encode(ramp))
    index = struct.pack(">I4sII", 2, b"A2B0", 156, len(forward))
    index += struct.pack(">4sII", b"B2A0", 156 + len(forward), len(backward))
    body = space_to_profile(SRGB)[4:128] + index + forward + backward
    return struct.pack(">I", len(body) + 4) + body


@pytest.fixture(scope="module")
def encodings(tmp_path_factory):
    folder, linear = tmp_path_factory.mktemp("encodings"), scene()
    words, gamma, profile = quantized(linear), SRGB.encode(linear), space_to_profile(SRGB)
    opaque = np.dstack([words, np.full(words.shape[:2], 65535, np.uint16)])
    tiff(folder / "plain.tif", words)
    for name in ("lzw", "zlib", "packbits", "zstd", "lzma"):
        tiff(folder / f"{name}.tif", words, compression=name)
    tiff(folder / "planar.tif", np.moveaxis(words, 2, 0), planarconfig="separate")
    tiff(folder / "tiled.TIFF", words, tile=(64, 64), byteorder=">")
    tiff(folder / "big.tif", words, bigtiff=True)
    tiff(folder / "twelve.tif", quantized(linear, 12), bitspersample=12)
    tiff(folder / "wide.tif", np.rint(linear * (2**32 - 1)).astype(np.uint32))
    tiff(folder / "half.tif", linear.astype(np.float16))
    tiff(folder / "float.tif", linear.astype(np.float32), compression="zlib", predictor=3)
    tiff(folder / "float_gamma.tif", gamma.astype(np.float32), iccprofile=profile)
    tiff(folder / "tagged_linear.tif", words, iccprofile=space_to_profile(LINEAR_SRGB))
    tiff(folder / "srgb16.tif", quantized(gamma), iccprofile=imagecodecs.cms_profile("srgb"))
    tiff(folder / "srgb8.tif", quantized(gamma, 8), iccprofile=profile)
    tiff(folder / "untagged8.tif", quantized(gamma, 8))
    tiff(
        folder / "gamma22.tif", quantized(ADOBE.encode(linear)), iccprofile=space_to_profile(ADOBE)
    )
    tiff(folder / "alpha.tif", opaque, extrasamples=[2])
    tiff(folder / "turned.tif", np.rot90(words), extratags=[(274, "H", 1, 6)])
    tiff(folder / "preview_first.tif", words[::-1].repeat(2, 0), subfiletype=1, metadata=None)
    tiff(folder / "preview_first.tif", words, append=True, metadata=None)
    png(folder / "sixteen.png", words)
    return folder


def test_every_encoding_gives_one_estimate(encodings):
    found = by_name(quickly("predict", encodings))
    for record in found.values():
        assert degrees(record["illuminant"], found["plain.tif"]["illuminant"]) < 0.3, record
        assert record["kelvin"] is None
    assert "sRGB" in found["untagged8.tif"]["message"]


def test_every_encoding_keeps_its_form_and_comes_out_gray_and_white(encodings, tmp_path):
    for record in quickly("correct", encodings, "-o", tmp_path, *KNOWN):
        picture = linear_output(record["output"])
        card = SCAN_CARD if "as a scan" in (record["message"] or "") else LINEAR_CARD
        card += 0.004 * ("gamma22" in record["file"])  # whose primaries share luminance differently
        assert patch(picture) == pytest.approx(card, abs=0.002), record
        assert patch(picture, BLOWN) == pytest.approx(1, abs=0.001), record
        if record["file"].endswith(".png") or "untagged8" in record["file"]:
            continue
        with (
            tifffile.TiffFile(record["file"]) as before,
            tifffile.TiffFile(record["output"]) as after,
        ):
            for name in ("dtype", "iccprofile", "extrasamples"):
                assert getattr(after.pages[0], name) == getattr(before.pages[-1], name), record


def test_a_lookup_table_profile_is_applied_and_kept(tmp_path):
    profile = lookup_table_profile()
    path = tiff(tmp_path / "scan.tif", quantized(SRGB.encode(scene())), iccprofile=profile)
    card = ("--reference", path, "--card", "0.06,0.76,0.18,0.92")
    (record,) = quickly("correct", path, "-o", tmp_path / "out", *card)
    with tifffile.TiffFile(record["output"]) as file:
        assert file.pages[0].iccprofile == profile
        assert degrees(patch(SRGB.decode(file.asarray() / 65535))) < 0.3


@pytest.mark.parametrize("kind", [1, 2])
def test_alpha_survives_and_hides_what_is_transparent(tmp_path, kind):
    alpha = np.full((240, 360, 1), 0.5)
    alpha[:, 300:] = 0
    colors = SRGB.encode(np.where(alpha > 0, scene(), [0.1, 0.9, 0.1]))
    stored = quantized(np.dstack([colors * alpha if kind == 1 else colors, alpha, alpha / 2]))
    path = tiff(
        tmp_path / "a.tif", stored, extrasamples=[kind, 0], iccprofile=space_to_profile(SRGB)
    )
    assert degrees(quickly("predict", path)[0]["illuminant"], LIGHT) < 2
    (record,) = quickly("correct", path, "-o", tmp_path / "out", *KNOWN)
    written = tifffile.imread(record["output"])
    assert np.array_equal(written[..., 3:], stored[..., 3:])
    card = SRGB.decode(patch(written)[:3] / 65535 * (2 if kind == 1 else 1))
    assert card == pytest.approx(SCAN_CARD, abs=0.002)
    (record,) = quickly("correct", path, "-o", tmp_path / "out", "--type", "png", *KNOWN)
    with open(record["output"], "rb") as file:
        written = imagecodecs.png_decode(file.read())
    assert "extra channels" in record["message"]
    assert np.array_equal(written[..., 3], stored[..., 3])
    assert SRGB.decode(patch(written)[:3] / 65535) == pytest.approx(SCAN_CARD, abs=0.002)


def test_odd_floats_do_not_sway_the_estimate_and_exact_is_exact(tmp_path):
    pixels = (lit(LIGHT) * 5).astype(np.float32)
    clean = quickly("predict", tiff(tmp_path / "clean.tif", pixels))[0]
    pixels[3, :4] = np.array([np.nan, np.inf, -np.inf, -0.5])[:, None]
    path = tiff(tmp_path / "odd.tif", pixels)
    (record,) = quickly("correct", path, "-o", tmp_path / "exact", "--exact")
    assert degrees(record["illuminant"], clean["illuminant"]) < 0.1
    expected = pixels / record["illuminant"]
    np.testing.assert_allclose(tifffile.imread(record["output"]), expected, rtol=1e-6)
    (record,) = quickly("correct", path, "-o", tmp_path / "out")
    scaled = expected * max(record["illuminant"])
    np.testing.assert_allclose(tifffile.imread(record["output"]), scaled, rtol=1e-6)


def test_exact_output_of_a_gamma_file_is_linear(encodings, tmp_path):
    (record,) = quickly("correct", encodings / "srgb16.tif", "-o", tmp_path, "--exact")
    expected = scene() / record["illuminant"]
    np.testing.assert_allclose(tifffile.imread(record["output"]), expected, atol=2e-4)
    np.testing.assert_allclose(linear_output(record["output"]), expected, atol=2e-4)


def test_encoding_and_levels_can_be_overridden(tmp_path):
    cases = [
        (quantized(SRGB.encode(scene())), ("--encoding", "srgb")),
        (quantized(scene(), 8), ("--encoding", "linear")),
        (np.uint16(129 + scene() * 3500), ("--black-level", 129, "--white-level", 3629)),
    ]
    for index, (stored, options) in enumerate(cases):
        path = tiff(tmp_path / f"{index}.tif", stored)
        (record,) = quickly("correct", path, "-o", tmp_path / "out", *KNOWN, *options)
        card = SCAN_CARD if "srgb" in options else LINEAR_CARD
        assert patch(linear_output(record["output"])) == pytest.approx(card, abs=0.002)


def test_unscaled_sensor_data_keeps_neutral_highlights(tmp_path):
    path = tiff(tmp_path / "a.tif", quantized(scene(), 12))
    (record,) = quickly("correct", path, "-o", tmp_path / "out")
    assert patch(tifffile.imread(record["output"]), BLOWN) == pytest.approx(4095)


def test_what_cannot_be_balanced_says_why(tmp_path):
    eight = quantized(scene(), 8)
    tiff(tmp_path / "cmyk.tif", np.dstack([eight, eight[..., 0]]), photometric="separated")
    tiff(tmp_path / "lab.tif", eight, photometric="cielab")
    tiff(tmp_path / "gray.tif", eight[..., 0], photometric="minisblack")
    tiff(tmp_path / "nan.tif", np.full((9, 9, 3), np.nan, np.float32))
    tiff(tmp_path / "profile.tif", eight, iccprofile=b"junk" * 50)
    png(tmp_path / "gray.png", eight[..., 0].copy())
    for path in (tiff(tmp_path / "cut.tif"), png(tmp_path / "cut.png", eight)):
        path.write_bytes(path.read_bytes()[:20_000])
    with tifffile.TiffFile(tiff(tmp_path / "huge.tif"), mode="r+") as file:
        for name in ("ImageWidth", "ImageLength"):
            file.pages[0].tags[name].overwrite(30000)
    header = b"IHDR" + struct.pack(">IIBBBBB", 30000, 30000, 16, 2, 0, 0, 0)
    crc = struct.pack(">I", zlib.crc32(header))
    (tmp_path / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + crc)
    causes = {
        "cmyk.tif": "CMYK; convert it to RGB",
        "lab.tif": "Lab; convert it to RGB",
        "gray.tif": "use the color original",
        "gray.png": "gray",
        "nan.tif": "no usable pixels",
        "profile.tif": "--encoding",
        "cut.tif": "cut short",
        "cut.png": "cut short",
        "huge.tif": "400 MP",
        "huge.png": "400 MP",
    }
    found = quickly("predict", *(tmp_path / name for name in causes), status=1)
    for record, cause in zip(found, causes.values(), strict=True):
        assert (record["status"], record["illuminant"]) == ("failed", None)
        assert cause in record["message"]
