"""A phone's ProfileGainTableMap."""

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions
from tests.files.raw.helpers import developed, gain_table, photo
from tests.support import dng
from tools import synthetic_camera as camera

GAINS = np.random.default_rng(0).uniform(1, 1.3, (3, 4, 1)) * np.linspace(3, 1, 16)
GRAYS = np.linspace(0.01, 0.1, 96)[:, None] * np.linspace(1, 1.5, 72)[:, None, None] * np.ones(3)
WHITE = (1, 1, 1)


@pytest.mark.parametrize(
    ("orientation", "order", "gamma", "pattern"),
    [(1, "<", None, None), (6, ">", None, camera.BAYER), (3, ">", 0.5, None), (7, "<", 1, None)],
)
def test_the_look_gives_each_place_and_tone_its_gain(tmp_path, orientation, order, gamma, pattern):
    rows, columns = np.indices(GRAYS.shape[:2]) + 0.5
    tones = (GRAYS[..., 1] * 2) ** (gamma or 1)  # it reads them after the baseline exposure
    gains = map_coordinates(GAINS, [rows / 72 * 2, columns / 96 * 3, tones * 16], order=1)
    tags = [(274, "H", 1, orientation), (50719, "H", 2, (20, 4)), (50720, "H", 2, (70, 60))]
    tags.append(camera.rationals(50730, 1))
    table = gain_table(GAINS, (0.1, 0.3, 0.1, 0.2, 0.3), order, gamma)
    layout = {"pattern": pattern, "byteorder": order}
    mapped = dng(tmp_path / "a.dng", GRAYS, extra=[*tags, table], **layout)
    control = dng(tmp_path / "b.dng", GRAYS * gains[..., None], extra=tags, **layout)
    for space in ("linear", "prophoto"):
        found, expected = (
            developed(p, WHITE, look="natural", space=space) for p in (mapped, control)
        )
        np.testing.assert_allclose(found[3:-3, 3:-3], expected[3:-3, 3:-3], rtol=0.015)


def test_the_flat_look_leaves_it_out_and_says_so(tmp_path):
    path = dng(tmp_path / "a.dng", GRAYS, extra=[gain_table(GAINS)])
    plain = dng(tmp_path / "b.dng", GRAYS)
    np.testing.assert_array_equal(developed(path, WHITE), developed(plain, WHITE))
    notes = open_picture(path, ReadOptions()).render(np.ones(3), 1, RenderOptions()).notes
    assert "--look natural" in notes[0]


def test_what_is_blown_stays_white_under_a_table_that_darkens_it(tmp_path):
    path = dng(tmp_path / "a.dng", GRAYS + 2, extra=[gain_table(GAINS * 0.6)])
    assert developed(path, WHITE, look="natural").min() > 0.999


def test_a_damaged_table_is_left_out_with_a_note(tmp_path):
    code, kind, _, data = gain_table(GAINS)
    for damaged in (data[:30], data[:-4], b"\xff" * len(data), gain_table(GAINS * np.nan)[3]):
        origin = photo(
            dng(tmp_path / "a.dng", GRAYS, extra=[(code, kind, len(damaged), damaged)])
        ).origin
        assert origin.gain_table is None
        assert "damaged" in origin.notes[0]
