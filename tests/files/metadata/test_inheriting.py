"""What outputs keep of XMP, IPTC, georeferences and resolution."""

import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from lxml import etree
from PIL import Image

from ccc_cli.develop.orientation import turn_upright
from ccc_cli.files.metadata import segments
from ccc_cli.files.metadata.read import read_metadata
from ccc_cli.files.pictures import made_by_ccc
from tests.files.rewriting import (
    STAMP,
    TYPES,
    WARM,
    encoded,
    picture,
    rewrite,
    saved,
    set_tags,
    with_segment,
)
from tests.support import by_name, dng, exiftool, program, quickly, reference_data, tiff

pytestmark = pytest.mark.usefixtures("no_workers")

KEPT = {
    "XMP__Rating": 4,
    "XMP__Description": "Café & <bar> 日本",
    "XMP__HierarchicalSubject": "Places|Paris",
    "XMP__GimbalPitchDegree": -90,
    "IPTC__Keywords": "harbor",
    "IPTC__Caption-Abstract": "Boats at dawn",
    "EXIF__UserComment": "naïve 日本",
    "EXIF__XPKeywords": "red;green",
    "EXIF__WaterDepth": 4,
    "EXIF__Sharpness": 2,
}
FALSE = {
    "XMP-crs__Exposure2012": 1,
    "XMP-crs__ToneCurvePV2012": "0, 9",
    "XMP-tiff__Orientation": 1,
    "XMP-exif__ExifImageWidth": 9,
    "XMP-photoshop__ICCProfileName": "Another",
    "XMP-GCamera__MicroVideoOffset": 12345,
    "EXIF__WhiteBalance": 1,
}


def packet(body, attributes=""):
    return f"""<x:xmpmeta xmlns:x="adobe:ns:meta/">
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
    <rdf:Description xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmp:Rating="3" {attributes}>
    {body}</rdf:Description></rdf:RDF></x:xmpmeta>"""


def with_xmp(path, data, *tags):
    return tiff(path, picture(), extratags=[(700, "B", len(data), data), *tags])


@pytest.fixture(scope="module")
def described(tmp_path_factory):
    folder = tmp_path_factory.mktemp("described")
    paths = [tiff(folder / "a.tif", picture(), byteorder=">"), dng(folder / "b.dng")]
    for name in ("c.jpg", "d.png"):
        Image.fromarray(picture()).save(folder / name)
        paths.append(folder / name)
    set_tags(*paths, **KEPT, **FALSE)
    return paths


@pytest.mark.parametrize("file_type", TYPES)
def test_descriptions_are_kept_and_settings_are_not(described, file_type):
    for path in described:
        output, _ = rewrite(path, file_type, WARM)
        found = exiftool(output)
        for name, value in KEPT.items():
            assert found[name.partition("__")[2]] == value, (path, name)
        gone = {name.partition("__")[2] for name in FALSE} - {"ExifImageWidth"}
        assert not gone & found.keys()
        assert found.get("ExifImageWidth") != 9
        assert found["Validate"] == "0 0 0", found["Warning"]


@pytest.mark.parametrize("file_type", TYPES)
def test_stripping_leaves_the_mark_and_one_stamp(described, file_type):
    once, _ = rewrite(described[2], file_type)
    output, _ = rewrite(once, file_type, strip_metadata=True)
    found = exiftool(output)
    assert not {name.partition("__")[2] for name in KEPT} & found.keys()
    assert found["Validate"] == "0 0 0"
    assert made_by_ccc(output)
    assert not made_by_ccc(described[2])
    assert rewrite(once, file_type)[0].read_bytes().count(STAMP) == 1


@pytest.mark.parametrize("file_type", TYPES)
def test_a_packet_too_large_for_one_segment_is_kept(tmp_path, file_type):
    Image.fromarray(picture()).save(path := tmp_path / "a.jpg")
    (text := tmp_path / "text").write_text(caption := "words " * 25_000 + "end")
    set_tags(path, XMP__Rating=2, **{"XMP__Description<": text, "XMP-GImage__ImageData<": text})
    output, _ = rewrite(path, file_type, WARM)
    found = exiftool(output)
    assert (found["Description"], found["Rating"]) == (caption, 2)
    assert "ImageData" not in found
    assert output.read_bytes().index(STAMP) < 65536


@pytest.mark.parametrize(
    "data",
    [
        packet("<xmp:Label>R&D é</xmp:Label>").encode(),
        packet("<xmp:Label>R&amp;D é</xmp:Label>").encode("cp1252") + bytes(9),
        packet("<xmp:Label>R&amp;D é\1</xmp:Label><who:knows/>", 'what:is="this"').encode(),
        packet("<xmp:Label>R&amp;D é</xmp:Label>").encode()[:-30],
    ],
    ids=["ampersand", "latin", "undeclared", "cut"],
)
def test_a_flawed_packet_is_mended(tmp_path, data):
    written = etree.fromstring(read_metadata(rewrite(with_xmp(tmp_path / "a.tif", data))[0]).xmp)
    assert written.findtext(".//{*}Label") == "R&D é"
    assert written.find(".//{*}Description").get("{http://ns.adobe.com/xap/1.0/}Rating") == "3"


def test_a_packet_beyond_repair_is_noted(tmp_path):
    assert "XMP is damaged" in rewrite(with_xmp(tmp_path / "a.tif", b"\x89 not XML"))[1]


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        ("<xmp:a>" * 300 + "</xmp:a>" * 300, "100 levels"),
        ("<xmp:a/>" * 120_000, "50,000 entries"),
        ("<xmp:a {}/>".format(" ".join(f'xmp:a{n}="1"' for n in range(3000))), "attributes"),
        ("<xmp:a>" + "a" * 17 * 2**20 + "</xmp:a>", "16 MB"),
    ],
    ids=["deep", "many", "wide", "large"],
)
def test_a_packet_over_a_limit_is_left_out_and_not_called_damaged(tmp_path, body, limit):
    data, digest = packet(body).encode(), b"A" * 32
    pointer = f'xmlns:n="http://ns.adobe.com/xmp/note/" n:HasExtendedXMP="{digest.decode()}"'
    pieces = [segments.XMP.pack(packet("", pointer).encode())]
    for at in range(0, len(data), 65000):
        place = struct.pack(">II", len(data), at)
        pieces.append(segments.EXTENDED_XMP.pack(digest + place + data[at : at + 65000]))
    jpeg = saved(tmp_path / "a.jpg", with_segment(encoded(), b"".join(pieces)))
    for path, light in [
        (with_xmp(tmp_path / "a.tif", data), WARM),
        (jpeg, WARM),
        (jpeg, (1, 1, 1)),
    ]:
        output, notes = rewrite(path, "jpeg", light)
        assert limit in notes
        assert "damaged" not in notes
        assert output.stat().st_size < 30_000
        assert (b"Rating" in output.read_bytes()) == (path == jpeg)


def test_windows_faces_turn_too(tmp_path):
    path = tiff(tmp_path / "a.tif", picture())
    region = "{Regions=[{PersonDisplayName=Cat,Rectangle=0.2|, 0.3|, 0.1|, 0.4}]}"
    set_tags(path, XMP__RegionInfoMP=region, EXIF__Orientation=6)
    turned = exiftool(rewrite(path)[0])["RegionRectangle"]
    assert [float(each) for each in turned.split(",")] == [0.3, 0.2, 0.4, 0.1]


def test_faces_turn_with_the_picture_and_pixel_calibrations_go(tmp_path):
    path = tiff(tmp_path / "a.tif", picture())
    region = "{AppliedToDimensions={W=104,H=72},"
    region += "RegionList=[{Name=Cat,Area={X=0.2,Y=0.3,W=0.1,H=0.4}}]}"
    set_tags(path, XMP__RegionInfo=region, XMP__CalibratedOpticalCenterX=50)
    assert exiftool(rewrite(path)[0])["CalibratedOpticalCenterX"] == 50
    set_tags(path, EXIF__Orientation=6)
    found = exiftool(rewrite(path)[0])
    assert [found[f"RegionArea{name}"] for name in "XYWH"] == [0.7, 0.2, 0.4, 0.1]
    assert (found["RegionName"], found["RegionAppliedToDimensionsW"]) == ("Cat", 72)
    assert "CalibratedOpticalCenterX" not in found


def test_the_reference_cases(tmp_path):
    cases = [reference_data("cases") / n for n in ("drone-xmp", "geotiff", "png-orientation")]
    found = by_name(quickly("correct", *cases, "-o", tmp_path, "--type", "tiff"))
    drone = exiftool(found["survey.dng"]["output"])
    assert (drone["Rating"], drone["GimbalPitchDegree"], drone["RtkStdLat"]) == (4, -90, 0.01)
    assert tifffile.imread(found["orientation6.png"]["output"]).shape == (80, 40, 3)
    with tifffile.TiffFile(found["ortho.tif"]["file"]) as before:
        with tifffile.TiffFile(found["ortho.tif"]["output"]) as after:
            assert after.geotiff_metadata == before.geotiff_metadata
        assert before.geotiff_metadata["ModelPixelScale"] == [0.05, 0.05, 0]
    path = Path(shutil.copy(found["ortho.tif"]["file"], tmp_path / "copy.tif"))
    assert "PixelScale" not in exiftool(rewrite(path, strip_metadata=True)[0])
    output, notes = rewrite(path, "jpeg")
    assert exiftool(output)["ProjectedCSType"] == 32631
    assert "only from a TIFF" in notes


@pytest.mark.parametrize("is_point", [False, True])
@pytest.mark.parametrize("orientation", range(2, 9))
def test_each_pixel_keeps_its_place_on_the_map(tmp_path, orientation, is_point):
    keys = (34735, "H", 8, (1, 1, 0, 1, 1025, 0, 1, 1 + is_point))
    tie, scale = (33922, "d", 6, (10, 20, 0, 5000, 7000, 0)), (33550, "d", 3, (0.5, 0.25, 0))
    tags = [(274, "H", 1, orientation), keys, tie]
    center = 0 if is_point else 0.5
    rows, columns = np.indices(picture().shape[:2]) + center
    places = turn_upright(np.dstack([4995 + columns / 2, 7005 - rows / 4]), orientation)
    written = read_metadata(
        rewrite(tiff(tmp_path / "a.tif", picture(), extratags=[*tags, scale]))[0]
    )
    to_map = np.reshape(written.tags["ModelTransformation"], (4, 4))
    assert (to_map @ [7 + center, 3 + center, 0, 1])[:2] == pytest.approx(places[3, 7])
    assert "ModelPixelScale" not in written.tags
    written = read_metadata(rewrite(tiff(tmp_path / "b.tif", picture(), extratags=tags))[0])
    assert (to_map @ [*written.tags["ModelTiepoint"][:3], 1])[:2] == pytest.approx([5000, 7000])


@pytest.mark.parametrize(("value", "is_kept"), [("0", True), ("255", True), ("128", False)])
def test_a_no_data_value_is_kept_while_it_marks_the_same_pixels(tmp_path, value, is_kept):
    pixels = picture()
    pixels[:9] = int(value)
    statistics = '<GDALMetadata><Item name="STATISTICS_MEAN" sample="0">9</Item></GDALMetadata>'
    path = tiff(
        tmp_path / "a.tif", pixels, extratags=[(42113, "s", 0, value), (42112, "s", 0, statistics)]
    )
    (record,) = quickly("correct", path, "-o", tmp_path / "out", "--illuminant", "1,0.8,0.5")
    written = read_metadata(Path(record["output"]))
    assert np.all(tifffile.imread(record["output"])[:9] == int(value)) == is_kept
    assert ("GDALNoData" in written.tags) == is_kept == ("no-data" not in record["message"])
    assert "STATISTICS" not in written.text("GDALMetadata")


@pytest.mark.parametrize("file_type", TYPES)
def test_resolution_follows_turning_and_halving(tmp_path, file_type):
    path = dng(tmp_path / "scan.dng")
    set_tags(path, XResolution=600, YResolution=1200, ResolutionUnit=2, Orientation=6)
    with Image.open(rewrite(path, file_type, half_size=True)[0]) as output:
        assert [float(dots) for dots in output.info["dpi"]] == pytest.approx([600, 300], abs=0.1)


def test_what_imagemagick_puts_in_a_png_is_read(described, tmp_path):
    subprocess.run([program("convert"), described[2], tmp_path / "a.png"], check=True)
    found = exiftool(rewrite(tmp_path / "a.png")[0])
    assert (found["Rating"], found["Keywords"], found["XPKeywords"]) == (4, "harbor", "red;green")
