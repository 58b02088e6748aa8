"""Black levels that the data contradicts, and sound files that only look like it."""

from dataclasses import replace

import numpy as np
import pytest

from ccc_cli.files.raw.black_level import true_black
from ccc_cli.files.raw.canon import stated_levels
from tests.files.raw.helpers import directory, maker_file, photo
from tests.support import DAYLIGHT, lit, reference_data
from tools import synthetic_camera as camera

KNOWN, NEW = "NIKON Z 50", "NIKON Z7_3"
SHAPE, MARGIN, WHITE = (96, 144), 16, 16383
SCENE = lit(DAYLIGHT, shape=SHAPE).clip(0.004 * DAYLIGHT)
SHADOWY = SCENE * np.linspace(0, 1, SHAPE[1])[:, None] ** 2
FLAT = np.ones((*SHAPE, 1)) * DAYLIGHT
HIGH_KEY = 0.3 * FLAT + 0.4 * SCENE


def stored(pixels, black, border, noise):
    """`border` is a level, "live" for more of the picture, or None."""
    counts = camera.to_counts(pixels, black=black).astype(float)
    if border == "live":
        counts = np.pad(counts, (MARGIN, 0), "reflect")
    elif border is not None:
        counts = np.pad(counts, (MARGIN, 0), constant_values=border)
    grain = np.random.default_rng(0).normal(0, noise, counts.shape)
    return np.where(counts > 0, np.rint(counts + grain), 0).clip(0, WHITE).astype("<u2")


def read(folder, model, pixels, *, black, stated, border, noise=4, **options):
    counts, corner = stored(pixels, black, border, noise), 0 if border is None else MARGIN
    if model == "dng":
        path, area = folder / "a.dng", (corner, corner, *counts.shape)
        camera.write_dng(path, counts, black=stated, extra=[(50829, "I", 4, area)])
    else:
        tags = {0x3D: (3, [stated] * 4), 0x45: (3, (corner, corner, *SHAPE[::-1]))}
        note = b"Nikon\0\2\x10\0\0II*\0\x08\0\0\0" + directory(tags, 8)
        path = folder / "a.nef"
        maker_file(path, "NIKON", model, counts.tobytes(), counts.shape, note=lambda _: note)
    view = photo(path, **options)
    return view.pixels, [note for note in view.origin.notes if "black level" in note]


@pytest.mark.parametrize(
    ("model", "pixels", "stated", "noise"),
    [
        *(
            (model, SHADOWY, stated, 4)
            for model in (KNOWN, NEW, "dng")
            for stated in (0, 256, 3000)
        ),
        (NEW, HIGH_KEY, 0, 4),
        (NEW, 0.004 * FLAT, 0, 4),
        (NEW, SHADOWY, 0, 150),
    ],
)
def test_a_masked_border_overrules_a_wrong_black(tmp_path, model, pixels, stated, noise):
    facts = {"black": 1008, "border": 1008, "noise": noise}
    expected, _ = read(tmp_path, model, pixels, stated=1008, **facts)
    found, notes = read(tmp_path, model, pixels, stated=stated, **facts)
    assert "masked border" in notes[0]
    np.testing.assert_allclose(found, expected, atol=noise / WHITE / 4)


def test_a_new_body_without_a_border_gets_its_black_from_the_shadows(tmp_path):
    expected, _ = read(tmp_path, NEW, SHADOWY, black=1008, stated=1008, border=None)
    found, notes = read(tmp_path, NEW, SHADOWY, black=1008, stated=0, border=None)
    assert "deepest shadows" in notes[0]
    np.testing.assert_allclose(found, expected, atol=0.001)


SOUND = {
    "usual": SHADOWY,
    "dark": 0.003 * FLAT,
    "dim and even": 0.03 * FLAT,
    "gray in the sensor's RGB": 0.1 + 0.2 * SCENE[..., [1, 1, 1]],
    "hazy": 0.05 * FLAT + 0.3 * SCENE,
    "high-key": HIGH_KEY,
    "blown": 9 * HIGH_KEY,
}


@pytest.mark.parametrize("model", [KNOWN, NEW, "dng"])
@pytest.mark.parametrize("name", SOUND)
def test_a_sound_black_stands(tmp_path, model, name):
    # The black, and the border: masked, drifting, absent, live or padded.
    kinds = [(1008, 1008), (1008, 1060), (1008, None), (1008, "live"), (1008, 0), (0, None)]
    kinds += [(0, "live"), (0, 0), (0, 2), (1008, 400)]
    if model != NEW:  # black is subtracted from the picture alone; dummy lines of any level
        kinds += [(0, 128), (0, 600), (1008, 1500)]
    for black, border in kinds:
        for noise in (4, 60):
            facts = {"black": black, "stated": black, "border": border, "noise": noise}
            assert read(tmp_path, model, SOUND[name], **facts)[1] == [], facts


def test_a_given_black_is_not_checked(tmp_path):
    facts = {"black": 1008, "stated": 1008, "border": 1008, "black_level": 0}
    for model in (NEW, "dng"):
        pixels, notes = read(tmp_path, model, SHADOWY, **facts)
        assert (pixels.min() > 0.055, notes) == (True, [])


def test_canons_levels_are_found_wherever_they_lie():
    for at in (0x27C, 0x290, 0x400):
        words = np.zeros(3778, int)
        words[0x69:0x6F] = 2048, 1024, 1024, 1707, 9000, 9000
        words[0x17F:0x183] = 2048
        words[at : at + 6] = 2047, 2047, 2049, 2049, 13888, 14888
        assert stated_levels(words, 2074, WHITE) == (2048, 14888)
        assert stated_levels(words, 512, WHITE) is None


@pytest.mark.parametrize("name", ["canon_d30_lighter.CRW", "canon_g2_park.CRW"])
def test_a_real_border_is_found(monkeypatch, name):
    path = reference_data("raw") / name
    expected = photo(path)
    monkeypatch.setattr("ccc_cli.files.raw.makers.true_black", misread)
    found = photo(path)
    assert "masked border" in found.origin.notes[-1]
    np.testing.assert_allclose(found.pixels, expected.pixels, atol=0.0011)


def misread(frame, *place, is_doubtful):
    return true_black(replace(frame, black=0 * frame.black), *place, is_doubtful=True)
