"""A source is its picture: saving tags into it changes nothing, and any other picture differs."""

import io
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccc_cli.files.kinds import PICTURE_SUFFIXES
from ccc_cli.files.picture_data import picture_spans
from ccc_cli.outputs.fingerprint import Identity
from tests.support import ROOT, lit, program, quantized, reference_data, tiff

TAGS = ["-XMP:Rating=4", "-Subject=a long keyword", "-GPSLatitude=48.1", "-Artist=Someone Else"]
SAMPLES = [
    *sorted((ROOT / "tests/batch/release_1_1/out").iterdir()),
    ROOT / "tests/files/raster/heic/photo.heic",
]


@pytest.mark.parametrize("folder", ["raw", "tiff", "phones", "cases/makers", "cases/bodies"])
def test_real_files_keep_their_identity_when_tagged(folder, tmp_path):
    sources = [p for p in reference_data(folder).iterdir() if p.suffix.lower() in PICTURE_SUFFIXES]
    copies = {path: shutil.copyfile(path, tmp_path / path.name) for path in [*sources, *SAMPLES]}
    subprocess.run(
        [program("exiftool"), "-m", "-overwrite_original", *TAGS, tmp_path], capture_output=True
    )
    pairs = [(Identity(source), Identity(copy)) for source, copy in copies.items()]
    tagged = [(before, after) for before, after in pairs if before.file != after.file]
    assert len(tagged) > len(SAMPLES)
    assert [before.path.name for before, after in tagged if before.picture != after.picture] == []


def test_one_retouched_pixel_makes_another_picture(tmp_path):
    pixels = quantized(lit()).repeat(3, axis=0).repeat(3, axis=1)
    first = Identity(tiff(tmp_path / "a.tif", pixels))
    pixels[100, 100] += 1
    assert Identity(tiff(tmp_path / "b.tif", pixels)).picture != first.picture


@given(st.sampled_from(SAMPLES), st.integers(0, 700), st.binary(min_size=1, max_size=8))
def test_a_damaged_file_gives_spans_inside_it_or_none(path, at, junk):
    data = bytearray(path.read_bytes())
    data[at : at + len(junk)] = junk
    assert all(
        0 <= start <= len(data) - length for start, length in picture_spans(io.BytesIO(data))
    )
