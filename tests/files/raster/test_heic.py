"""The files in heic/ hold `picture()`. They are stored, because the decoder cannot write.

photo.heic has an Adobe RGB profile, EXIF, XMP and a quarter turn. ten_bits.heic names Display P3
by its numbers. Both were encoded by libheif with x265 at quality 80, as was gray.heic at 50.
"""

import shutil
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

from ccc_cli.base.errors import CccError
from ccc_cli.color.icc import profile_to_space, space_to_profile
from ccc_cli.color.spaces import ADOBE, D50
from ccc_cli.files.raster.heic import read_heic
from ccc_cli.files.raster.jpeg import read_jpeg
from tests.files.rewriting import picture, psnr, rewrite
from tests.support import by_name, exiftool, quickly

pytestmark = pytest.mark.usefixtures("no_workers")

FILES = Path(__file__).with_name("heic")


def test_it_becomes_an_upright_jpeg_with_its_profile_and_tags(tmp_path):
    (record,) = quickly(
        "correct", FILES / "photo.heic", "-o", tmp_path, "--illuminant", "1,1,1", "--type", "jpeg"
    )
    written, found = read_jpeg(Path(record["output"])), exiftool(record["output"])
    assert psnr(written.pixels, np.rot90(picture(), -1)) > 30
    assert (written.orientation, written.profile) == (1, space_to_profile(ADOBE))
    assert (record["camera"], found["Rating"], found["Validate"]) == ("Acme Phone 1", 4, "0 0 0")


def test_ten_bits_and_display_p3_are_kept(tmp_path):
    path = Path(shutil.copy(FILES / "ten_bits.heic", tmp_path))
    pixels = imagecodecs.imread(rewrite(path)[0])
    assert pixels.dtype == np.uint16
    assert len(np.unique(pixels)) > 256
    assert psnr(pixels / 257, picture()) > 30
    to_d50 = profile_to_space(read_heic(path).profile).to_d50
    assert to_d50[0, 0] == pytest.approx(0.515, abs=0.001)
    assert to_d50.sum(axis=1) == pytest.approx(D50, abs=0.001)


def test_a_gain_map_is_noted(tmp_path):
    data = (FILES / "photo.heic").read_bytes()
    (path := tmp_path / "a.heic").write_bytes(data.replace(b"placeholder!", b"HDRGainMap  "))
    assert "its HDR gain map is left out" in rewrite(path, "jpeg")[1]


def test_what_cannot_be_balanced_is_named(tmp_path):
    data = (FILES / "ten_bits.heic").read_bytes()
    size = data.index(b"ispe") + 8
    causes = {
        "cut short": data[:-50],
        "HDR picture (PQ)": data.replace(b"nclx\0\x0c\0\x0d", b"nclx\0\x09\0\x10"),
        "gray": (FILES / "gray.heic").read_bytes(),
        "damaged": data[:32] + bytes(len(data) - 32),
        "limit": data[:size] + b"\0\0\x75\x30" * 2 + data[size + 8 :],
    }
    for index, content in enumerate(causes.values()):
        (tmp_path / f"{index}.heic").write_bytes(content)
    found = by_name(quickly("predict", *tmp_path.iterdir(), status=1))
    for index, cause in enumerate(causes):
        assert cause in found[f"{index}.heic"]["message"]


def test_a_missing_decoder_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    with pytest.raises(CccError, match="pip install pi-heif-decoder"):
        read_heic(FILES / "photo.heic")
