import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile

from ccc_cli.color.spaces import SRGB
from ccc_cli.files.metadata.exif import append_tags
from tests.support import TUNGSTEN, as_option, dng, exiftool, patch, program, quickly, tiff

pytestmark = pytest.mark.usefixtures("no_workers")

TAGS = {
    "Make": "Synthetic",
    "Model": "Camera 1",
    "LensModel": "35mm f/2",
    "DateTimeOriginal": "2026:03:04 05:06:07",
    "ExposureTime": 0.004,
    "FNumber": 5.6,
    "ISO": 400,
    "ExposureCompensation": -0.5,
    "GPSLatitude": 48.5,
    "GPSLatitudeRef": "N",
    "GPSLongitude": 2.25,
    "GPSLongitudeRef": "E",
    "Copyright": "© Café <Studio>",
}
KNOWN = ("--illuminant", as_option(TUNGSTEN))


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tagged")
    paths = [dng(folder / "raw.dng"), tiff(folder / "scan.tif", byteorder=">")]
    settings = [f"-EXIF:{name}={value}" for name, value in TAGS.items()]
    command = [program("exiftool"), "-overwrite_original", "-n", *settings, *paths]
    subprocess.run(command, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize(
    "options", [("tiff",), ("tiff", "--compress"), ("png",), ("jpeg", "--quality", 90)]
)
def test_outputs_carry_metadata_and_a_profile(originals, tmp_path, options):
    raw, scan = quickly("correct", originals, "-o", tmp_path, *KNOWN, "--type", *options)
    for record in (raw, scan):
        found = exiftool(record["output"])
        assert {name: found.get(name) for name in TAGS} == TAGS
        assert not {"DNGVersion", "CFAPattern2", "Error"} & found.keys()
    assert exiftool(raw["output"])["ProfileDescription"] == "sRGB"
    assert [exiftool(each["output"])["ColorSpace"] == 1 for each in (raw, scan)] == [
        True,
        options[0] == "jpeg",
    ]
    assert ("ProfileDescription" in exiftool(scan["output"])) == (options[0] != "tiff")
    pixels = imagecodecs.imread(raw["output"])
    assert pixels.dtype == (np.uint8 if options[0] == "jpeg" else np.uint16)
    card = SRGB.decode(patch(pixels) / np.iinfo(pixels.dtype).max)
    assert card == pytest.approx(0.255, abs=0.005)
    if options[0] == "jpeg":  # linear input is encoded, or it would band
        assert patch(imagecodecs.imread(scan["output"])) == pytest.approx(patch(pixels), abs=2)
    if "--compress" in options:
        assert Path(raw["output"]).stat().st_size < pixels.nbytes


@pytest.mark.parametrize("file_type", ["tiff", "png", "jpeg"])
def test_metadata_can_be_stripped(originals, tmp_path, file_type):
    options = ("--type", file_type, "--strip-metadata")
    found = exiftool(
        quickly("correct", originals / "raw.dng", "-o", tmp_path, *options)[0]["output"]
    )
    assert not TAGS.keys() & found.keys()
    assert found["ProfileDescription"] == "sRGB"


def test_bigtiff_metadata_is_written_and_read(tmp_path):
    path = tiff(tmp_path / "big.tif", bigtiff=True)
    before = tifffile.imread(path)
    with open(path, "r+b") as stream:
        append_tags(stream, {"Model": "Big", "FNumber": (28, 10), "GPSAltitude": (12, 1)})
    assert np.array_equal(tifffile.imread(path), before)
    (record,) = quickly("correct", path, "-o", tmp_path / "out")
    assert exiftool(path)["FNumber"] == 2.8
    found = exiftool(record["output"])
    assert (found["Model"], found["FNumber"], found["GPSAltitude"]) == ("Big", 2.8, 12)
