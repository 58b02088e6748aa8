import numpy as np
import pytest
import rawpy

from ccc_cli.base.errors import CccError, FileError
from ccc_cli.develop.orientation import turn_upright
from ccc_cli.files.raw import source
from ccc_cli.files.raw.libraw import table_matrix
from ccc_cli.files.raw.structure import RawStructure
from ccc_cli.files.tables.given_matrices import read_given_matrices
from tests.files.raw.helpers import (
    assert_shows,
    developed,
    directory,
    maker_file,
    photo,
    ramp,
    sensed,
)
from tests.support import degrees, dng, linear_output, lit, quickly
from tools import synthetic_camera as camera

pytestmark = pytest.mark.usefixtures("no_workers")

GAINS = np.array([2.0, 1.0, 1.5])
NIKON = "NIKON CORPORATION"
NEF_TOP = 1.07  # of the level that is shown as white
NUMBERS = ",".join(map(str, camera.MATRIX.ravel()))


def mosaic(pixels, white=16383):
    return camera.to_counts(pixels, black=0, white=white).astype("<u2").tobytes()


def nikon_gains(gains):
    return 5, [(round(gains[color] * 256), 256) for color in (0, 2, 1, 1)]


def nef(path, pixels, model="NIKON Z 50", notes=(), data=None, **layout):
    def note(offset):
        tags = {0x0C: nikon_gains(GAINS), 0x3D: (3, [0] * 4), **dict(notes)}
        return b"Nikon\0\2\x10\0\0II*\0\x08\0\0\0" + directory(tags, 8)

    data = data or mosaic(pixels / NEF_TOP)
    return maker_file(path, NIKON, model, data, pixels.shape, note=note, **layout)


def body(folder, make, model):
    packed = b"\x77" * (72 * 96 * 3 // 2)
    return photo(maker_file(folder / "a.raw", make, model, packed, (72, 96), bits=12)).origin


@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_makers_crop_holds_in_every_orientation_and_demosaic(tmp_path, orientation):
    crop = {0x45: (3, (10, 4, 80, 60))}
    path = nef(tmp_path / "a.nef", ramp(), notes=crop, orientation=orientation)
    for options in ({}, {"demosaic": "ahd"}, {"half_size": True}):
        assert_shows(path, turn_upright(ramp()[4:64, 10:90], orientation), **options)


def test_a_crop_that_cannot_be_this_pictures_is_ignored(tmp_path):
    path = nef(tmp_path / "a.nef", ramp(), notes={0x45: (3, (8, 8, 6000, 4000))})
    assert_shows(path, ramp())


def test_counts_that_only_libraw_can_finish_are_cropped_too(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "inspect_container", lambda path: RawStructure(is_phase_one=True))
    path = nef(tmp_path / "a.nef", ramp(), notes={0x45: (3, (10, 4, 80, 60))}, orientation=6)
    for options in ({}, {"half_size": True}):
        assert_shows(path, turn_upright(ramp()[4:64, 10:90], 6), **options)


@pytest.mark.parametrize("options", [{}, {"demosaic": "ahd"}, {"half_size": True}])
def test_a_nef_keeps_its_midtones_and_the_top_of_its_range(tmp_path, options):
    scene = np.broadcast_to(np.linspace(0.5, 0.975 * NEF_TOP, 96)[:, None], (72, 96, 3))
    path = nef(tmp_path / "a.nef", scene)
    assert_shows(path, scene, **options)
    tones = developed(path, (1, 1, 1), **options)[15, :, 1]
    expected = scene[0, :, 1].reshape(len(tones), -1).mean(axis=1)
    assert tones[expected < 0.8][4:] == pytest.approx(expected[expected < 0.8][4:], abs=0.003)
    assert (np.diff(tones) / np.diff(expected))[4:-4].min() > 0.5
    assert 0.97 < tones[-3] < 1
    assert developed(nef(path, scene * 3), (0.5, 1, 0.7), **options).min() > 0.999


def pentax(path, pixels, header, is_merged):
    def note(offset):
        tags = {0x200: (3, [0] * 4), 0x201: (3, (8192 * GAINS[[0, 1, 1, 2]]).astype(int))}
        tags[0x205] = bytes(10) + bytes([is_merged]) + bytes(12)
        return header + directory(tags, len(header) + (offset if header[:3] == b"AOC" else 0))

    data = mosaic(pixels)
    return maker_file(path, "PENTAX", "PENTAX K-5", data, pixels.shape, note=note)


MERGERS = {
    "nikon": lambda path, pixels, on: nef(
        path, pixels, notes={0xB0: b"0100" + bytes([on]) + bytes(11)}
    ),
    "older pentax": lambda path, pixels, on: pentax(path, pixels, b"AOC\0II", on),
    "newer pentax": lambda path, pixels, on: pentax(path, pixels, b"PENTAX \0II", on),
}


def as_libraw_balances(path):
    with rawpy.imread(str(path)) as raw:
        options = {"no_auto_bright": True, "adjust_maximum_thr": 0, "gamma": (1, 1)}
        return raw.postprocess(use_camera_wb=True, output_bps=16, **options) / 65535


@pytest.mark.parametrize("maker", MERGERS)
def test_a_multiple_exposure_equals_a_single_one(tmp_path, maker):
    single = MERGERS[maker](tmp_path / "a.raw", ramp() / 2, False)
    merged = MERGERS[maker](tmp_path / "b.raw", ramp() / 2 * GAINS, True)
    first, second = photo(single).origin, photo(merged).origin
    assert first.baked_gains is None
    assert second.baked_gains == pytest.approx(GAINS)
    assert second.rgb_space == first.rgb_space
    inside = np.s_[8:-8, 8:-8]
    expected = as_libraw_balances(merged)[inside] * (NEF_TOP if maker == "nikon" else 1)
    np.testing.assert_allclose(developed(merged, 1 / GAINS)[inside], expected, 0.01)
    for options in ({}, {"demosaic": "ppg"}, {"half_size": True}):
        assert_shows(merged, sensed(single), 0.005, **options)
        pictures = (developed(path, (0.8, 1, 0.5), **options)[inside] for path in (single, merged))
        np.testing.assert_allclose(*pictures, atol=0.003)


def test_blown_highlights_of_balanced_counts_are_white_under_any_light(tmp_path):
    scene = ramp() * GAINS
    scene[:, :40] = 2
    path = MERGERS["nikon"](tmp_path / "a.nef", scene, True)
    for light in (1 / GAINS, (0.9, 1, 0.3), (0.3, 1, 0.9)):
        assert developed(path, light)[:, :30].min() > 0.995


def test_a_nikon_may_state_the_merged_balance_apart(tmp_path):
    notes = {0xB0: b"0100\1" + bytes(11), 0x0C: nikon_gains((1, 1, 1)), 0x3B: nikon_gains(GAINS)}
    path = nef(tmp_path / "a.nef", ramp() * GAINS, notes=notes)
    assert_shows(path, ramp())
    assert degrees(photo(path).origin.as_shot, 1 / GAINS) < 0.01


def test_a_canon_multiple_exposure_has_lost_its_gains(tmp_path):
    def origin(mode):
        def note(offset):
            return directory({0x4021: (4, (16, mode, 0, 2))}, offset)

        data = mosaic(ramp())
        return photo(
            maker_file(tmp_path / "a.cr2", "Canon", "Canon EOS 6D", data, (72, 96), note=note)
        ).origin

    single, merged = origin(0), origin(1)
    assert single.notes == ()
    assert "gains that it does not state" in merged.notes[0]
    assert merged.rgb_space != single.rgb_space
    assert merged.color.kelvin_tint(merged.as_shot) == pytest.approx((5500, 10), abs=5)
    np.testing.assert_allclose(merged.to_srgb, single.to_srgb)


def test_a_small_nef_is_balanced_as_libraw_does(tmp_path):
    # Two pixels are twelve bits each of Y, Y, Cb and Cr.
    pair = (1200 | 1200 << 12 | 1900 << 24 | 2200 << 36).to_bytes(6, "little")
    layout = {"data": pair * (72 * 48), "own": {259: (3, 34713)}, "bits": 12}
    path = nef(tmp_path / "a.nef", ramp(), "NIKON D810", **layout)
    assert photo(path).origin.baked_gains == pytest.approx(GAINS)
    expected = as_libraw_balances(path)[30, 40]
    assert degrees(expected) > 5
    assert developed(path, 1 / GAINS)[30, 40] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("make", "model"),
    [
        (NIKON, "NIKON Z 6_2"), (NIKON, "NIKON Z6_3"), (NIKON, "NIKON D800E"),
        ("SONY", "ILCE-7M2"), ("SONY", "ILCE-7RM4A"), ("SONY", "DSC-RX100M5A"),
        ("SONY", "ZV-E10M2"), ("SONY", "ILCA-77M2"), ("SONY", "SLT-A99V"),
        ("Canon", "Canon EOS 5DS R"), ("Canon", "Canon EOS R6m2"), ("Canon", "Canon EOS R5m2"),
        ("FUJIFILM", "X-T30 II"), ("FUJIFILM", "GFX100S"), ("FUJIFILM", "X-E2S"),
        ("OLYMPUS CORPORATION", "E-M10MarkIV"), ("OM Digital Solutions", "OM-1MarkII"),
        ("Panasonic", "DC-S5M2"), ("Panasonic", "DC-GH5M2"), ("PENTAX", "PENTAX K-5 II s"),
        ("RICOH IMAGING COMPANY, LTD.", "PENTAX K-1 Mark II"),
    ],
)  # fmt: skip
def test_a_body_that_libraw_supports_gets_no_note(tmp_path, make, model):
    origin = body(tmp_path, make, model)
    assert (origin.matrix_source, origin.notes) == ("table", ())


@pytest.mark.parametrize(
    ("make", "model", "source", "relative"),
    [
        (NIKON, "NIKON Z5_2", "relative", "Z 6_2"),
        (NIKON, "NIKON ZR", "relative", "Z6_3"),
        (NIKON, "NIKON Z 9_2", "prefix", "NIKON Z 9"),
        (NIKON, "NIKON Z9_2", "relative", "NIKON Z 9"),
        ("Canon", "Canon EOS 5D Mark V", "relative", "Canon EOS 5D Mark IV"),
        (NIKON, "NIKON Y", "relative", "Z 6_2"),
        ("FUJIFILM", "X-E5", "relative", "X-T5"),
        ("FUJIFILM", "X-T7", "relative", "X-T5"),
        ("OM Digital Solutions", "OM-3", "relative", "OM-1"),
        ("SONY", "ILCE-7M6", "relative", "ILCE-7M4"),
        ("SONY", "ILCE-6900", "relative", "ILCE-6700"),
        ("SONY", "ILCE-7X", "prefix", "ILCE-7"),
        ("Canon", "Canon EOS R7 Mark II", "prefix", "Canon EOS R7"),
        ("Canon", "Canon EOS R9", "relative", "Canon EOS R8"),
        ("Panasonic", "DC-GH9", "relative", "DC-GH7"),
    ],
)
def test_a_newer_body_borrows_a_matrix_and_says_whose(tmp_path, make, model, source, relative):
    origin = body(tmp_path, make, model)
    assert origin.matrix_source == source
    assert f"used that of the {relative}," in origin.notes[0]
    np.testing.assert_allclose(origin.color.matrix, table_matrix(make, relative))


def test_a_dng_without_a_matrix_takes_libraws_or_says_so(tmp_path):
    known = dng(tmp_path / "a.dng", ramp(), matrix=None, model="Z 50", extra=[(271, "s", 0, NIKON)])
    assert photo(known).origin.rgb_space.startswith("raw NIKON Z 50")
    assert photo(known).origin.matrix_source == "table"
    for matrix, words in ((None, "taken as sRGB"), (np.eye(3), "placeholder")):
        origin = photo(dng(tmp_path / "b.dng", ramp(), matrix=matrix)).origin
        assert origin.color is None
        assert words in origin.notes[0]


def test_a_given_matrix_overrules_and_silences(tmp_path):
    path = nef(tmp_path / "a.nef", ramp(), "NIKON Z50_2")
    table = tmp_path / "cameras.csv"
    header = "camera," + ",".join(f"m{row}{column}" for row in range(3) for column in range(3))
    table.write_text(f"{header}\nNikon Z50_2,{NUMBERS}\n")
    integers = "{ " + ", ".join(f"{n * 10_000:.0f}" for n in camera.MATRIX.ravel()) + " }"
    for text in (NUMBERS, NUMBERS.replace(",", " "), integers, str(table)):
        origin = photo(path, matrices=read_given_matrices(text)).origin
        assert (origin.matrix_source, origin.notes) == ("given", ())
        assert origin.rgb_space == photo(path).origin.rgb_space
        np.testing.assert_allclose(origin.color.matrix, camera.MATRIX)
        np.testing.assert_allclose(origin.to_srgb, camera.COLOR.balanced_to_srgb())
    other = photo(nef(tmp_path / "b.nef", ramp()), matrices=read_given_matrices(str(table))).origin
    assert (other.matrix_source, other.notes) == ("table", ("--matrix has no row for NIKON Z 50",))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2,3", "nine numbers"),
        ("1 0 0 0 1 0 0 0 1", "not a camera's"),
        (NUMBERS.replace("0.68", "nan"), "not a camera's"),
        (" ".join(map(str, camera.COLOR.balanced_to_srgb().flat)), "balanced"),
        ("missing.csv", "missing.csv"),
    ],
)
def test_a_wrong_matrix_is_refused(text, words):
    with pytest.raises(CccError, match=words):
        read_given_matrices(text)


def test_what_cannot_be_decoded_is_named_with_the_way_out(tmp_path):
    noise = np.random.default_rng(0).bytes(5000)
    efficient = {"data": b"\xff\x10\xff\x50" + noise, "own": {259: (3, 34713)}}
    sony = maker_file(
        tmp_path / "c.arw", "SONY", "ILCE-7M5", noise, (72, 96), own={259: (3, 32766)}
    )
    gpr = dng(tmp_path / "d.gpr", ramp())
    plain = b"\3\1\3\0\1\0\0\0\1\0"  # the Compression entry
    gpr.write_bytes(gpr.read_bytes().replace(plain, plain[:8] + b"\x09\0", 1))
    for path, kind in {
        nef(tmp_path / "a.nef", ramp(), "NIKON Z 9", **efficient): "High Efficiency",
        nef(tmp_path / "b.nef", ramp(), "NIKON Z50_2", **efficient): "High Efficiency",
        sony: "Sony's newer compressed",
        gpr: "GPR",
    }.items():
        with pytest.raises(FileError, match=f"{kind}.*DNG Converter"):
            photo(path)


def test_the_command_develops_with_a_given_matrix(tmp_path):
    scene, folder = lit(), tmp_path / "in"
    dng(folder / "with.dng", scene)
    dng(folder / "without.dng", scene, matrix=None)
    found = quickly("correct", folder, "-o", tmp_path / "out", "--matrix", NUMBERS)
    assert [record["kelvin"] for record in found] == pytest.approx([3000, 3000], abs=200)
    expected = developed(folder / "with.dng", found[1]["illuminant"])
    np.testing.assert_allclose(linear_output(found[1]["output"]), expected, atol=0.002)


def test_panasonics_dead_sites_are_filled_in(tmp_path):
    counts = camera.to_counts(ramp(), 2 - camera.BAYER)  # LibRaw's pattern for this maker
    counts[30, 41] = 0
    data, black = counts.astype("<u2").tobytes(), {50714: (3, camera.BLACK)}
    path = maker_file(tmp_path / "a.raw", "Panasonic", "DC-S5", data, counts.shape, own=black)
    assert_shows(path, ramp())


def test_a_crop_that_starts_on_an_odd_line_keeps_it(tmp_path):
    path = nef(tmp_path / "a.nef", ramp(), notes={0x45: (3, (11, 5, 80, 60))})
    assert_shows(path, ramp()[5:65, 11:91])


@pytest.mark.parametrize("header", [b"OLYMPUS\0II\3\0", b"OM SYSTEM\0\0\0II\4\0"])
@pytest.mark.parametrize(
    ("code", "shape"),
    [(b"\1\1", (72, 96)), (b"\2\1", (64, 96)), (b"\3\3", (54, 96)), (b"\x09\1", (72, 54))],
)
def test_an_olympus_is_cut_to_its_aspect_ratio(tmp_path, header, code, shape):
    def note(offset):
        outer = header + directory({0x2040: (4, 64)}, len(header))
        return outer.ljust(64, b"\0") + directory({0x1112: code}, 64)

    data, layout = b"\x77" * (72 * 96 * 3), {"note": note, "bits": 12}
    path = maker_file(tmp_path / "a.orf", "OM Digital Solutions", "OM-1", data, (72, 96), **layout)
    assert photo(path).full_shape == shape


@pytest.mark.parametrize(
    ("tags", "stops"),
    [
        ({0x4018: (4, (28, 0, 3, 2, 0, 0, 0))}, 1),
        ({0x4018: (4, (28, 1, 1, 0, 1, 1, 1))}, 0),
        ({0x99: (4, (44, 1, 2, 32, 2, 0x202, 1, 0, 0x203, 1, 1))}, 1),
        ({0x99: (4, (44, 1, 2, 32, 2, 0x202, 1, 1, 0x203, 1, 0))}, 0),
    ],
)
def test_highlight_tone_priority_is_one_stop_in_any_generation(tmp_path, tags, stops):
    data, note = mosaic(ramp()), lambda offset: directory(tags, offset)
    path = maker_file(tmp_path / "a.cr2", "Canon", "Canon EOS 6D", data, (72, 96), note=note)
    assert photo(path).origin.baseline_exposure == stops
