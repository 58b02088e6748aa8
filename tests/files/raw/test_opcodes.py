import struct

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from ccc_cli.develop.orientation import turn_upright
from ccc_cli.files.raw.opcodes import Stage, read_opcodes
from tests.files.raw.helpers import (
    area,
    assert_shows,
    developed,
    gain_map,
    opcode,
    opcode_list,
    photo,
    ramp,
    sensed,
)
from tests.support import dng
from tools import synthetic_camera as camera

SHAPE = (72, 96)


def nodes(planes, seed=0):
    return np.random.default_rng(seed).uniform(1, 1.2, (4, 5, planes))


def gains_at_pixels(gains, shape=SHAPE, origin=(0, 0), spacing=(1 / 3, 1 / 4)):
    places = [
        ((np.indices(shape)[axis] + 0.5) / shape[axis] - origin[axis]) / spacing[axis]
        for axis in (0, 1)
    ]
    planes = np.moveaxis(gains, -1, 0)
    return np.stack([map_coordinates(p, places, order=1, mode="nearest") for p in planes], axis=-1)


def site_maps(gains, pattern, shape=SHAPE):
    """One map for each site, as Android writes them."""
    return [
        gain_map(gains[..., [color]], area((y, x, *shape), pitch=pattern.shape))
        for (y, x), color in np.ndenumerate(pattern)
    ]


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(
    "options", [{}, {"half_size": True}, {"demosaic": "ahd"}, {"demosaic": "ppg"}]
)
def test_a_phones_maps_hold_with_margins_crops_and_turns(tmp_path, orientation, options):
    pattern = np.roll(camera.BAYER, divmod(orientation % 4, 2), axis=(0, 1))
    counts = camera.to_counts(ramp() / gains_at_pixels(nodes(3)), pattern)
    tags = [
        opcode_list(2, *site_maps(nodes(3), pattern)),
        (50829, "H", 4, (5, 3, 77, 99)),
        (50719, "H", 2, (7, 3)),
        (50720, "H", 2, (80, 60)),
        (274, "H", 1, orientation),
    ]
    storage = {"byteorder": "<>"[orientation % 2], "has_preview": orientation > 4}
    stored = np.pad(counts, ((5, 2), (3, 9)), constant_values=camera.WHITE)
    camera.write_dng(tmp_path / "a.dng", stored, pattern=pattern, extra=tags, **storage)
    assert_shows(tmp_path / "a.dng", turn_upright(ramp()[3:63, 7:87], orientation), **options)


@pytest.mark.parametrize("pattern", [camera.BAYER, camera.X_TRANS, None])
def test_a_map_of_three_planes_follows_the_demosaic(tmp_path, pattern):
    grid = {"origin": (0.1, -0.05), "spacing": (0.25, 0.3)}
    tags = [opcode_list(3, gain_map(nodes(3), area((0, 0, *SHAPE), planes=3), **grid))]
    shaded = ramp() / gains_at_pixels(nodes(3), **grid)
    assert_shows(dng(tmp_path / "a.dng", shaded, pattern=pattern, extra=tags), ramp())


def test_a_map_touches_only_its_area_pitch_and_planes(tmp_path):
    gains = np.ones((*SHAPE, 3))
    gains[11:50:3, 20:90:2, 1:] = gains_at_pixels(nodes(1))[11:50:3, 20:90:2]
    tags = [opcode_list(2, gain_map(nodes(1), area((11, 20, 50, 90), 1, 2, (3, 2))))]
    assert_shows(dng(tmp_path / "a.dng", ramp() / gains, pattern=None, extra=tags), ramp(), 3e-4)


def test_a_map_in_the_first_list_scales_the_black_and_spans_the_margins(tmp_path):
    counts = np.pad(camera.to_counts(ramp()), ((8, 0), (20, 0)))
    stored = np.rint(counts / gains_at_pixels(nodes(1), counts.shape)[..., 0]).astype(np.uint16)
    tags = [opcode_list(1, gain_map(nodes(1), area())), (50829, "H", 4, (8, 20, 80, 116))]
    camera.write_dng(tmp_path / "a.dng", stored, extra=tags)
    assert_shows(tmp_path / "a.dng", ramp())


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_radial_vignette_is_lifted_from_any_list(tmp_path, number):
    terms, (across, down) = (0.3, 0.2, -0.1, 0.05, 0.02), (0.4, 0.55)
    y, x = np.indices(SHAPE) + 0.5
    squared = ((y - down * 72) ** 2 + (x - across * 96) ** 2) / ((0.55 * 72) ** 2 + (0.6 * 96) ** 2)
    gains = 1 + sum(term * squared ** (power + 1) for power, term in enumerate(terms))
    tags = [opcode_list(number, opcode(3, struct.pack(">7d", *terms, across, down)))]
    assert_shows(dng(tmp_path / "a.dng", ramp() / gains[..., None], black=0, extra=tags), ramp())


def test_polynomials_and_tables_undo_the_curve_of_a_lossy_file(tmp_path):
    cube = opcode(8, area(planes=2) + struct.pack(">I4d", 3, 0, 0, 0, 1))
    table = np.rint(np.linspace(0, 1, 65536) ** 3 * 65535).astype(">u2")
    lookup = opcode(7, area(plane=2) + struct.pack(">I", len(table)) + table.tobytes())
    tags = [opcode_list(2, cube, lookup)]
    assert_shows(dng(tmp_path / "a.dng", np.cbrt(ramp()), pattern=None, extra=tags), ramp(), 5e-4)


def test_rows_and_columns_are_shifted_and_scaled_in_order(tmp_path):
    random = np.random.default_rng(1)
    rows, columns = random.uniform(1, 1.2, (2, 72, 1, 1)), random.uniform(1, 1.2, (2, 96, 1))
    amounts = {10: rows[0] / 50, 11: columns[0] / 50, 12: rows[1], 13: columns[1]}
    opcodes = [
        opcode(kind, area() + struct.pack(">I", len(values)) + values.astype(">f4").tobytes())
        for kind, values in amounts.items()
    ]
    stored = ramp() / amounts[13] / amounts[12] - amounts[11] - amounts[10]
    assert_shows(dng(tmp_path / "a.dng", stored, extra=[opcode_list(2, *opcodes)]), ramp())


def test_listed_and_marked_sites_are_mended(tmp_path):
    counts = camera.to_counts(ramp())
    counts[20, 31], counts[10:40, 50], counts[41, 60] = camera.WHITE, 600, 0
    listed = opcode(5, struct.pack(">9I", 0, 1, 1, 20, 31, 10, 50, 40, 51))
    tags = [opcode_list(1, listed, opcode(4, struct.pack(">2I", 0, 0)))]
    camera.write_dng(tmp_path / "a.dng", counts, extra=tags)
    assert_shows(tmp_path / "a.dng", ramp())


@pytest.mark.parametrize("demosaic", ["auto", "ahd"])
def test_what_clipped_stays_white_and_what_is_lifted_stays_usable(tmp_path, demosaic):
    scene = ramp()
    scene[:, :32], scene[:, 64:] = 2, (0.4, 0.8, 0.5)
    gains = np.ones((1, 1, 3)) * (2, 1.5, 1.2)
    path = dng(tmp_path / "a.dng", scene, extra=[opcode_list(2, *site_maps(gains, camera.BAYER))])
    valid = photo(path).valid
    assert not valid[:, :16].any()
    assert valid[:, 16:].all()
    assert developed(path, (0.5, 1, 0.7), demosaic=demosaic)[:, :24].min() > 0.995
    assert sensed(path, demosaic=demosaic)[30, 80] == pytest.approx((0.8, 1.2, 0.6), rel=0.002)


def test_what_is_skipped_is_noted_unless_it_is_optional(tmp_path):
    def notes(*opcodes):
        return photo(dng(tmp_path / "a.dng", ramp(), extra=[opcode_list(3, *opcodes)])).origin.notes

    assert notes(opcode(1, bytes(68), optional=True), opcode(99, b"", optional=True)) == ()
    warp, unknown = notes(opcode(1, bytes(68)), opcode(1, bytes(68)), opcode(99, b""))
    assert "WarpRectilinear" in warp
    assert "number 99" in unknown
    for broken in (gain_map(nodes(1) * np.nan, area()), gain_map(nodes(1), area())[:-8]):
        assert notes(broken) == ("its DNG opcode GainMap is damaged, and not applied",)


def test_a_damaged_list_is_read_or_noted_and_never_raises():
    polynomial = opcode(8, area() + struct.pack(">I2d", 1, 0, 1))
    vignette, bad = opcode(3, struct.pack(">7d", *[0.5] * 7)), opcode(5, bytes(12))
    whole = opcode_list(2, gain_map(nodes(1), area()), polynomial, vignette, bad)[3]
    random, noted = np.random.default_rng(0), 0
    for _ in range(500):
        data = np.frombuffer(whole, np.uint8).copy()
        data[random.integers(len(data), size=3)] = random.integers(256, size=3)
        found = read_opcodes(data.tobytes(), Stage((8, 8), holds_codes=True))
        noted += bool(found.notes)
        for each in found.opcodes:
            values = each.apply(np.ones((8, 8), np.float32), np.arange(8), np.arange(8), 0)
            assert np.isfinite(values).all()
    assert 50 < noted < 500
