"""Files from real cameras and editors."""

import numpy as np
import pytest
import tifffile

from tests.support import (
    by_name,
    degrees,
    exiftool,
    linear_output,
    quickly,
    records,
    reference_data,
)
from tools.stability import size_shifts

pytestmark = pytest.mark.usefixtures("no_workers")


def test_every_raw_is_corrected(tmp_path):
    found = by_name(records("correct", reference_data("raw"), "-o", tmp_path))
    assert [record["status"] for record in found.values()] == ["ok"] * 11
    for name, record in found.items():
        picture = linear_output(record["output"])[::8, ::8]
        assert 0.02 < picture.mean() < 0.6, name
        assert (record["kelvin"] is None) == name.startswith("kodak"), name
    assert tifffile.imread(found["kodak_dc120_3917.KDC"]["output"]).shape == (976, 1301, 3)
    # The D1 stores data that is balanced for daylight.
    assert degrees(found["nikon_d1_park.nef"]["illuminant"]) < 4
    for name in ("canon_g2_park.CRW", "blackmagic_lake.dng", "nikon_d1_park.nef"):
        assert 4500 < found[name]["kelvin"] < 7000
    tags = exiftool(found["canon_g2_park.CRW"]["output"])
    assert (tags["Model"], tags["ISO"]) == ("Canon PowerShot G2", 100)
    assert tags["DateTimeOriginal"] == "2002:09:08 11:32:38"


def test_the_bundled_model_beats_gray_world_on_the_chart_shots():
    methods = records("evaluate", reference_data("raw"))["methods"]
    assert methods["ccc"]["median"] < methods["gray-world"]["median"]
    assert "as-shot" in methods


@pytest.mark.parametrize("name", ["blackmagic_lake.dng", "canon_g2_park.CRW", "canon_g2_0304.CRW"])
def test_the_estimate_holds_across_sizes_and_after_demosaicing(name):
    assert max(size_shifts(reference_data("raw") / name)) < 1


def test_odd_raws_give_a_sound_result_or_a_cause(tmp_path):
    found = by_name(quickly("correct", reference_data("raw_odd"), "-o", tmp_path, status=1))
    for name, (status, words) in {
        "nikon_coolscan_bad_white.nef": ("ok", "white level"),
        "rpi_pidng_yellow.dng": ("ok", "weak estimate"),
        "nikon_d500_lossy_black.dng": ("failed", "black"),
        "sony_a330_truncated.arw": ("failed", "cut short"),
        "zwo_linear_jxl.dng": ("ok", ""),
    }.items():
        assert found[name]["status"] == status
        assert words in (found[name]["message"] or "")
    assert 0.1 < linear_output(found["nikon_coolscan_bad_white.nef"]["output"]).mean() < 0.5


def test_every_tiff_is_corrected_and_a_white_light_changes_nothing(tmp_path):
    folder = reference_data("tiff")
    assert [r["status"] for r in quickly("correct", folder, "-o", tmp_path / "a")] == ["ok"] * 19
    for record in quickly("correct", folder, "-o", tmp_path / "b", "--illuminant", "1,1,1"):
        with (
            tifffile.TiffFile(record["file"]) as before,
            tifffile.TiffFile(record["output"]) as after,
        ):
            page = before.pages[0]
            expected = np.moveaxis(page.asarray(), 0, 2) if page.axes == "SYX" else page.asarray()
            if "orientation6" in record["file"]:
                expected = np.rot90(expected, -1)
            if page.bitspersample == 12:
                expected = expected * (65535 / 4095)
            assert after.pages[0].dtype == page.dtype
            assert page.iccprofile in (None, after.pages[0].iccprofile)
            # A profile's table is flat in the deepest shadows, so some codes share a value.
            slack = 65 if page.dtype == np.uint16 else 1e-4
            assert np.abs(after.asarray() - expected.astype(float)).max() <= slack, record


def test_odd_tiffs_give_a_sound_result_or_a_cause(tmp_path):
    cmyk, gray, ycbcr = quickly("correct", reference_data("tiff_odd"), "-o", tmp_path, status=1)
    assert "CMYK" in cmyk["message"]
    assert "gray" in gray["message"]
    assert tifffile.imread(ycbcr["output"]).shape == (225, 300, 3)
