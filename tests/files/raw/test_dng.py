import struct

import imagecodecs
import numpy as np
import pytest
import rawpy
import tifffile

from ccc_cli.base.errors import FileError
from ccc_cli.files.metadata.read import read_metadata
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.raw.dng import read_dng
from tests.files.raw.helpers import (
    assert_shows,
    developed,
    opcode,
    opcode_list,
    photo,
    ramp,
    sensed,
)
from tests.support import TUNGSTEN, degrees, dng, lit, patch, reference_data
from tools import synthetic_camera as camera
from tools.synthetic_camera import rationals

JPEG_XL = {"compression": 52546, "compressionargs": {"lossless": True, "effort": 1}}
TILES = {"tile": (32, 64)}
QUAD_BAYER = camera.BAYER.repeat(2, 0).repeat(2, 1)


def mosaic_of(pixels):
    rows, columns = np.indices(pixels.shape[:2])
    return pixels[rows, columns, camera.BAYER[rows % 2, columns % 2]]


@pytest.mark.parametrize("pattern", [camera.BAYER, None])
@pytest.mark.parametrize(
    "storage",
    [
        {"byteorder": ">", "rowsperstrip": 7},
        {"has_preview": True, **TILES},
        {"compression": "zlib", "predictor": True, "byteorder": ">", **TILES},
        JPEG_XL,
        {"has_preview": True, **JPEG_XL, **TILES},
        {"bitspersample": 14, **JPEG_XL},
    ],
)
def test_every_storage_holds_the_same_picture(tmp_path, pattern, storage):
    assert_shows(dng(tmp_path / "a.dng", ramp(), pattern=pattern, **storage), ramp(), 0.002)


def test_a_linear_picture_may_be_planar_or_lossless_jpeg(tmp_path):
    counts = camera.to_counts(ramp(), None)
    planes = np.moveaxis(counts, -1, 0)
    camera.write_dng(tmp_path / "a.dng", planes, pattern=None, planarconfig="separate")
    assert_shows(tmp_path / "a.dng", ramp())
    strip = imagecodecs.jpeg8_encode(counts, lossless=True, bitspersample=16, outcolorspace="RGB")
    storage = {"shape": counts.shape, "dtype": counts.dtype, "rowsperstrip": len(counts)}
    storage |= {"compression": "jpeg", "compressionargs": {"lossless": True}, "bitspersample": 16}
    camera.write_dng(tmp_path / "b.dng", counts, pattern=None, data=iter([strip]), **storage)
    assert_shows(tmp_path / "b.dng", ramp())


@pytest.mark.parametrize(
    ("factors", "pattern"),
    [((2, 2), camera.BAYER), ((2, 1), camera.BAYER), ((6, 6), camera.X_TRANS)],
)
def test_interleaved_fields_are_put_back(tmp_path, factors, pattern):
    scene, (down, across) = ramp((73, 99)), factors
    counts = camera.to_counts(scene, pattern)
    fields = np.block([[counts[y::down, x::across] for x in range(across)] for y in range(down)])
    tags = [(50975, "H", 1, down), (52547, "H", 1, across)]
    camera.write_dng(tmp_path / "a.dng", fields, pattern=pattern, extra=tags, **JPEG_XL, **TILES)
    assert_shows(tmp_path / "a.dng", scene)


@pytest.mark.parametrize("demosaic", ["auto", "ahd"])
@pytest.mark.parametrize(
    ("dtype", "white", "storage"),
    [
        ("f4", 1, {"compression": "zlib", "predictor": 3, **TILES}),
        ("f2", 32768, {"byteorder": ">"}),
        ("f2", 32768, JPEG_XL),
        ("u4", 2**32 - 1, {}),
    ],
)
def test_deep_data_keeps_tones_far_under_white(tmp_path, dtype, white, storage, demosaic):
    scene = ramp() / 2**12
    for pattern, values in ((camera.BAYER, mosaic_of(scene)), (None, scene)):
        path, stored = tmp_path / "a.dng", (values * white).astype(dtype)
        camera.write_dng(path, stored, pattern=pattern, black=0, white=white, **storage)
        assert_shows(path, scene, demosaic=demosaic)


def test_floats_above_white_are_kept_and_bad_ones_do_no_harm(tmp_path):
    values = mosaic_of(ramp() * 8).astype("f4")
    values[0, :2] = np.nan, -np.inf
    camera.write_dng(tmp_path / "a.dng", values, black=0, white=1)
    view = photo(tmp_path / "a.dng")
    assert view.valid.mean() > 0.99
    assert "above white" in view.origin.notes[0]
    for demosaic in ("auto", "ppg"):
        picture = developed(tmp_path / "a.dng", (1, 1, 1), 1 / 8, space="camera", demosaic=demosaic)
        np.testing.assert_allclose(picture[8:-8, 8:-8], ramp()[8:-8, 8:-8], 0.004)


@pytest.mark.parametrize("demosaic", ["auto", "ahd"])
@pytest.mark.parametrize("has_deltas", [False, True])
@pytest.mark.parametrize("repeat", [(2, 2), (1, 2), (4, 3)])
def test_black_patterns_and_deltas_count_from_the_active_area(
    tmp_path, repeat, has_deltas, demosaic
):
    random = np.random.default_rng(0)
    cell = random.integers(300, 900, repeat)
    by_row, by_column = (random.integers(-90, 90, n) * has_deltas for n in (72, 96))
    black = np.tile(cell, (72 // repeat[0], 96 // repeat[1])) + by_row[:, None] + by_column
    span = camera.WHITE - cell.max() - by_row.max() - by_column.max()
    counts = np.pad(np.rint(mosaic_of(ramp()) * span + black).astype("u2"), ((3, 0), (5, 0)))
    tags = [rationals(50716, by_row), rationals(50715, by_column), (50829, "H", 4, (3, 5, 75, 101))]
    tags += [rationals(50719, (1, 3), 5), rationals(50720, (90, 64), 5)]
    camera.write_dng(tmp_path / "a.dng", counts, black=cell, extra=tags)
    assert_shows(tmp_path / "a.dng", ramp()[3:67, 1:91], demosaic=demosaic)


def test_a_table_comes_before_the_levels_and_each_plane_has_its_own(tmp_path):
    black, white = np.array([100, 900, 400]), np.array([30000, 60000, 45000])
    table = np.rint(np.linspace(0, 1, 4096) ** 2 * 65535).astype(int)
    codes = np.rint(np.sqrt((black + ramp() * (white - black)) / 65535) * 4095).astype("u2")
    tags = [(50712, "H", 4096, table.tolist())]
    tags += [(50714, "H", 3, black.tolist()), (50717, "H", 3, white.tolist())]
    camera.write_dng(tmp_path / "a.dng", codes, pattern=None, extra=tags)
    assert_shows(tmp_path / "a.dng", ramp(), 0.001)


def test_other_patterns_and_pixel_shapes_are_cropped_and_interpolated(tmp_path):
    crop = [(50719, "H", 2, (5, 1)), (50720, "H", 2, (84, 60))]
    for pattern, options in (
        (camera.X_TRANS, {}),
        (camera.X_TRANS, {"half_size": True}),
        (QUAD_BAYER, {}),
    ):
        path = dng(tmp_path / "a.dng", ramp(), pattern=pattern, extra=crop)
        assert_shows(path, ramp()[1:61, 5:89], 0.006, **options)
    for pattern in (camera.BAYER, None):
        path = dng(
            tmp_path / "b.dng", ramp()[::2], pattern=pattern, extra=[rationals(50718, (1, 2), 5)]
        )
        assert photo(path).full_shape == (72, 96)
        np.testing.assert_allclose(sensed(path)[8:-8, 8:-8], ramp()[8:-8, 8:-8], 0.004)


def test_a_crop_is_kept_within_the_picture(tmp_path):
    for origin, size, shape in (((10, 2), (500, 500), (70, 86)), ((200, 0), (9, 9), (72, 96))):
        path = dng(
            tmp_path / "a.dng", ramp(), extra=[(50719, "H", 2, origin), (50720, "H", 2, size)]
        )
        assert photo(path).full_shape == shape


def test_the_as_shot_white_goes_through_the_blended_matrices(tmp_path):
    tungsten, balance = camera.MATRIX * [[1.1], [1], [0.9]], np.array([1.5, 1, 2])
    tags = [rationals(50729, (0.44757, 0.40745), 5), rationals(50727, balance, 5)]
    origin = photo(dng(tmp_path / "a.dng", ramp(), tungsten_matrix=tungsten, extra=tags)).origin
    assert degrees(origin.as_shot, balance * (tungsten @ [1.0985, 1, 0.35585])) < 0.05
    np.testing.assert_allclose(origin.bare_color.matrix, camera.MATRIX, atol=1e-4)


@pytest.mark.parametrize(
    ("signatures", "applies"),
    [({}, True), ({50931: "a", 50932: "a"}, True), ({50931: "a", 50932: "b"}, False),
     ({50931: "a"}, False)],
)  # fmt: skip
def test_a_units_calibration_needs_the_profiles_signature(tmp_path, signatures, applies):
    deviation = np.diag([1.1, 1, 0.9])
    tags = [rationals(50723, deviation), *((code, "s", 0, s) for code, s in signatures.items())]
    matrix = photo(dng(tmp_path / "a.dng", ramp(), extra=tags)).origin.color.matrix
    np.testing.assert_allclose(matrix, deviation @ camera.MATRIX if applies else camera.MATRIX)


def test_a_third_calibration_may_state_its_light_as_xy(tmp_path):
    third, xy = (
        camera.MATRIX * [[1.1], [1], [0.9]],
        struct.pack("<H4I", 0, 3805, 10**4, 3768, 10**4),
    )
    tags = [rationals(52531, third), (52529, "H", 1, 255), (52535, 7, len(xy), xy)]
    path = dng(tmp_path / "a.dng", ramp(), tungsten_matrix=camera.MATRIX, extra=tags)
    np.testing.assert_allclose(photo(path).origin.color.matrix_at(4000), third, atol=1e-3)


def test_only_frames_whose_rgb_is_comparable_share_a_space(tmp_path):
    def space(pixels=None, **tags):
        path = dng(tmp_path / "a.dng", ramp() if pixels is None else pixels, **tags)
        return photo(path).origin.rgb_space

    other = camera.MATRIX * [[1.05], [1], [1]]
    assert space() == space(ramp((48, 48)), as_shot=TUNGSTEN, pattern=None, black=0)
    assert space() == space(matrix=camera.MATRIX * 1.5)
    assert space() != space(matrix=other)
    assert space() != space(extra=[rationals(50727, (2, 1, 1.5), 5)])
    assert space() != space(extra=[rationals(50723, np.diag([1.1, 1, 1]))])
    pi = [(271, "s", 0, "Raspberry Pi")]  # whose matrix follows each frame's balance
    assert space(extra=pi) == space(matrix=other, extra=pi)


def test_a_dark_picture_is_not_black_if_its_baseline_exposure_lifts_it(tmp_path):
    levels = {"black": 0, "white": 65535}
    with pytest.raises(FileError, match="black"):
        photo(dng(tmp_path / "a.dng", lit() / 2000, **levels))
    view = photo(dng(tmp_path / "a.dng", lit() / 2000, extra=[rationals(50730, 7)], **levels))
    assert view.origin.baseline_exposure == 7
    assert patch(view.pixels) == pytest.approx(patch(lit()) / 2000, abs=1 / 65535)


@pytest.mark.parametrize("storage", [{"compress": True}, {"tile": (256, 256), **JPEG_XL}])
def test_a_lost_tile_fails_the_file(tmp_path, storage):
    path = dng(tmp_path / "a.dng", **storage)
    with tifffile.TiffFile(path) as file:
        start = file.pages.first.dataoffsets[1]
    data = path.read_bytes()
    path.write_bytes(data[:start] + bytes(200) + data[start + 200 :])
    with pytest.raises(FileError, match="damaged"):
        photo(path)


@pytest.mark.parametrize("planes", [(2, 1, 0), (1, 0, 2)])
def test_reordered_color_planes_are_refused_not_swapped(tmp_path, planes):
    with pytest.raises(FileError, match="color planes"):
        photo(dng(tmp_path / "a.dng", extra=[(50710, "B", 3, planes)]))


def test_a_dng_that_is_left_to_libraw_says_that_its_opcodes_are_skipped(tmp_path):
    tags = [(50711, "H", 1, 2), opcode_list(3, opcode(1, bytes(68)))]
    assert "none of its opcodes" in photo(dng(tmp_path / "a.dng", extra=tags)).origin.notes[0]


@pytest.mark.parametrize(
    "name",
    [
        "raw/blackmagic_lake.dng",
        "raw/canon_550d_magiclantern_chart.dng",
        "raw_odd/rpi_pidng_yellow.dng",
    ],
)
def test_real_dngs_decode_to_libraws_counts(name):
    path = reference_data(name)
    frame, _ = read_dng(path, read_metadata(path), ReadOptions())
    with rawpy.imread(str(path)) as raw:
        top, left = (raw.sizes.crop_top_margin, raw.sizes.crop_left_margin)
        height, width = frame.counts.shape
        expected = raw.raw_image[top : top + height, left : left + width]
        # Blackmagic's JPEG is lossy, and two decoders may round it one code apart.
        codes = np.searchsorted(raw.tone_curve[: 1 + frame.counts.max()], expected)
        assert np.abs(codes - frame.counts).max() <= name.count("blackmagic")


def test_damaged_tags_give_a_picture_or_a_cause(tmp_path):
    tags = [(50829, "H", 4, (2, 2, 46, 46)), (50719, "H", 2, (2, 2)), (50720, "H", 2, (40, 40))]
    tags += [rationals(50718, (1, 1), 5), rationals(50730, 1), rationals(50727, (1, 1, 1), 5)]
    tags += [(50712, "H", 4, (0, 900, 5000, 9000)), (50975, "H", 1, 1), (274, "H", 1, 1)]
    path = dng(tmp_path / "a.dng", ramp((48, 48)), black=[[1, 2], [3, 4]], extra=tags)
    whole = np.frombuffer(path.read_bytes(), np.uint8)
    random, refused = np.random.default_rng(0), 0
    for _ in range(150):
        data = whole.copy()
        data[random.integers(8, len(whole) - 2 * 48 * 48, 3)] = random.integers(256, size=3)
        path.write_bytes(data.tobytes())
        try:
            assert np.isfinite(sensed(path)).all()
        except FileError:
            refused += 1
    assert 0 < refused < 75


def with_stream(path, stream, counts, bits, white, **options):
    storage = {"shape": counts.shape, "dtype": counts.dtype, "rowsperstrip": len(counts)}
    storage |= {"bitspersample": bits, "data": iter([stream]), **JPEG_XL, **options}
    camera.write_dng(path, counts, pattern=None, black=0, white=white, **storage)
    return path


@pytest.mark.parametrize("is_boxed", [False, True])
@pytest.mark.parametrize(
    ("depth", "tag", "white", "level"),
    [
        (10, 10, 65535, 1),
        (12, 16, 65535, 1),
        (14, 16, 65535, 1),
        (12, 12, 4095, 1),
        (10, 16, 1023, 1),
        (16, 16, 65535, 0.02),  # dark enough to pass for ten bits
        (16, 10, 65535, 0.02),
    ],
)
def test_jpeg_xl_of_any_depth_has_its_exposure(tmp_path, depth, tag, white, level, is_boxed):
    counts = camera.to_counts(ramp() * level, None, 0, 2**depth - 1)
    stream = imagecodecs.jpegxl_encode(
        counts, lossless=True, effort=1, bitspersample=depth, usecontainer=is_boxed
    )
    assert_shows(with_stream(tmp_path / "a.dng", stream, counts, tag, white), ramp() * level)


def test_jpeg_xl_codes_that_index_a_table_are_not_scaled(tmp_path):
    counts = camera.to_counts(np.sqrt(ramp()), None, 0, 1023)
    stream = imagecodecs.jpegxl_encode(counts, lossless=True, effort=1, bitspersample=10)
    table = (50712, "H", 1024, np.rint(np.linspace(0, 1, 1024) ** 2 * 65535).astype(int).tolist())
    assert_shows(with_stream(tmp_path / "a.dng", stream, counts, 10, 65535, extra=[table]), ramp())


def with_restarts(tile):
    """A lossless JPEG with a JFIF header, whose halves are coded apart."""
    options = {"lossless": True, "bitspersample": 16, "colorspace": "RGB", "outcolorspace": "RGB"}
    whole = bytes(imagecodecs.jpeg8_encode(np.ascontiguousarray(tile), **options))
    tables = whole[whole.index(b"\xff\xc3") :]
    size_at = 5
    doubled = tables[:size_at] + struct.pack(">H", 2 * len(tile)) + tables[size_at + 2 : -2]
    scan = tables[tables.index(b"\xff\xda") + 14 :]
    jfif = b"\xff\xd8\xff\xe0\0\x10JFIF\0\1\1\0\0\1\0\1\0\0"
    interval = b"\xff\xdd\0\4" + struct.pack(">H", tile[..., 0].size)
    return jfif + interval + doubled + b"\xff\xd0" + scan


def test_tiles_with_restart_markers_are_put_in_their_places(tmp_path):
    halves = np.random.default_rng(0).integers(600, 16000, (3, 2, 16, 64, 3), np.uint16)
    counts = np.block([[[np.vstack([half, half])] for half in row] for row in halves])[:72, :96]
    tiles = [with_restarts(half) for row in halves for half in row]
    storage = {"shape": counts.shape, "dtype": counts.dtype, "bitspersample": 16, **TILES}
    storage |= {"compression": "jpeg", "compressionargs": {"lossless": True}}
    camera.write_dng(tmp_path / "a.dng", counts, pattern=None, data=iter(tiles), **storage)
    frame, _ = read_dng(tmp_path / "a.dng", read_metadata(tmp_path / "a.dng"), ReadOptions())
    np.testing.assert_array_equal(frame.counts, counts)
