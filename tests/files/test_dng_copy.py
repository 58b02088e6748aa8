import io
import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest
import tifffile

from ccc_cli.base.errors import CccError
from ccc_cli.files.dng_copy import write_dng_copy
from ccc_cli.files.metadata.read import Metadata
from ccc_cli.files.origin import Origin
from tests.sidecars.rendering import in_darktable, in_rawtherapee
from tests.support import (
    DAYLIGHT,
    ROOT,
    TUNGSTEN,
    degrees,
    lit,
    patch,
    program,
    reference_data,
    tiff,
)
from tools import synthetic_camera as camera

XMP = b"""<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about=""
 xmlns:crs="http://ns.adobe.com/camera-raw-settings/1.0/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
 xmp:Rating="4" crs:WhiteBalance="Custom" crs:Temperature="7100" crs:Exposure2012="+0.35">
<crs:Tint>+33</crs:Tint></rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end="w"?>\0"""
NEUTRAL = (50728, 5, 3, (123, 256, 1, 1, 5, 7))
WHITE_XY = (50729, 5, 2, (3127, 10000, 329, 1000))
KINDS = {
    "little": {"tags": [NEUTRAL]},
    "big": {"tags": [NEUTRAL, (700, 1, len(XMP), XMP)], "byteorder": ">"},
    "xy": {"tags": [WHITE_XY]},
    "big_xy": {"tags": [WHITE_XY], "byteorder": ">"},
    "none": {"tags": []},
    "misplaced": {"tags": [], "raw_tags": [NEUTRAL]},
}
BALANCE = ("AsShotNeutral", "AsShotWhiteXY", "WhiteBalance", "ColorTemperature", "Tint")


def camera_dng(path, tags, raw_tags=(), **options):
    """A preview first and the sensor's data below it, as cameras and converters write them."""
    matrix = [part for value in camera.MATRIX.flat for part in (round(value * 1e4), 10_000)]
    tags = [*tags, (271, "s", 0, "Acme"), (272, "s", 0, "One"), (50708, "s", 0, "Acme One")]
    tags += [(50706, "B", 4, (1, 4, 0, 0)), (50721, 10, 9, matrix), (50778, "H", 1, 21)]
    raw_tags = [*raw_tags, (33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
    raw_tags += [(50714, "H", 1, camera.BLACK), (50717, "H", 1, camera.WHITE)]
    with tifffile.TiffWriter(path, **options) as writer:
        preview = np.zeros((16, 24, 3), np.uint8)
        writer.write(preview, subfiletype=1, subifds=1, extratags=tags, metadata=None)
        counts = camera.to_counts(lit())
        writer.write(counts, photometric=32803, subfiletype=0, extratags=raw_tags, metadata=None)
    return path


def copy_of(source, light=TUNGSTEN, stamp=b"first stamp"):
    path = source.with_stem(f"{source.stem}_copy")
    with open(path, "x+b") as stream:
        write_dng_copy(stream, source, light, Origin(Metadata(), "raw"), stamp)
    return path


def exiftool_lines(*arguments):
    command = [program("exiftool"), "-a", "-n", "-s2", *arguments]
    return set(subprocess.run(command, capture_output=True, text=True).stdout.splitlines())


def balance_in(path):
    return exiftool_lines(*(f"-{name}" for name in BALANCE), path)


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dngs")
    sources = [camera_dng(folder / f"{name}.dng", **kind) for name, kind in KINDS.items()]
    return {source: copy_of(source) for source in sources}


def in_dcraw(raws):
    subprocess.run([program("dcraw_emu"), "-w", "-4", "-T", "-h", *raws], check=True)
    return [tifffile.imread(f"{raw}.tiff") for raw in raws]


@pytest.mark.parametrize("render", [in_dcraw, in_rawtherapee, in_darktable])
def test_editors_show_a_copys_gray_as_gray(pairs, render):
    uncorrected, *copies = (degrees(patch(e)) for e in render([next(iter(pairs)), *pairs.values()]))
    assert uncorrected > 10
    assert max(copies) < 1


def tags_of(path):
    with tifffile.TiffFile(path) as file:
        pages = (file.pages.first, *file.pages.first.pages)
        return [{tag.name: tag.value for tag in page.tags} for page in pages]


@pytest.mark.parametrize("options", [{}, {"bigtiff": True}, {"bigtiff": True, "byteorder": ">"}])
def test_all_else_stays_byte_for_byte(tmp_path, options):
    source = camera_dng(tmp_path / "a.dng", [WHITE_XY], **options)
    before, copy = source.read_bytes(), copy_of(source)
    header = 16 if options else 8
    assert copy.read_bytes()[header : len(before)] == before[header:]
    old, new = tags_of(source), tags_of(copy)
    neutral = np.reshape(new[0].pop("AsShotNeutral"), (3, 2))
    assert degrees(neutral[:, 0] / neutral[:, 1], TUNGSTEN) < 0.001
    del old[0]["AsShotWhiteXY"], new[0]["XMP"]
    assert old == new


def test_exiftool_finds_nothing_new(pairs, tmp_path):
    real = [
        reference_data(name) for name in ("raw/blackmagic_lake.dng", "raw_odd/zwo_linear_jxl.dng")
    ]
    real = [shutil.copyfile(path, tmp_path / path.name) for path in real]
    for source, copy in (*pairs.items(), *((path, copy_of(path)) for path in real)):
        old, new = (exiftool_lines("-validate", "-warning", "-error", p) for p in (source, copy))
        assert {line for line in new - old if not line.startswith("Validate")} == set()


def test_develop_settings_give_way_and_other_edits_stay(pairs):
    copy = next(copy for source, copy in pairs.items() if source.stem == "big")
    assert {line for line in balance_in(copy) if "Neutral" not in line} == {"WhiteBalance: As Shot"}
    assert exiftool_lines("-Rating", "-Exposure2012", copy) == {"Rating: 4", "Exposure2012: +0.35"}


def test_the_documented_command_restores_a_copy_of_a_copy(tmp_path):
    names = ("big", "xy", "none")
    sources = [camera_dng(tmp_path / f"{name}.dng", **KINDS[name]) for name in names]
    copies = [copy_of(copy_of(source), DAYLIGHT, b"second stamp") for source in sources]
    for content in (copy.read_bytes() for copy in copies):
        assert (content.count(b"first stamp"), content.count(b"second stamp")) == (0, 1)
        assert b"second stamp" in content[-100:]
    page = (ROOT / "docs/editors.md").read_text("utf-8").replace("\\\n", " ")
    _, *arguments, _ = shlex.split(re.search(r"(?m)^exiftool .*", page)[0])
    subprocess.run([program("exiftool"), *arguments, *copies], check=True, capture_output=True)
    assert list(map(balance_in, copies)) == list(map(balance_in, sources))


def test_what_cannot_be_copied_is_refused_in_a_line(tmp_path):
    whole = camera_dng(tmp_path / "a.dng", [NEUTRAL]).read_bytes()
    (tmp_path / "cut.dng").write_bytes(whole[:60])
    causes = {
        tiff(tmp_path / "scan.dng"): "not a DNG",
        tmp_path / "cut.dng": "cut short",
        camera_dng(tmp_path / "bad.dng", [(700, 1, 90, XMP[:90])]): "XMP is damaged",
    }
    for path, cause in causes.items():
        with pytest.raises(CccError, match=cause):
            copy_of(path)


def test_damaged_directories_never_crash(tmp_path):
    source = camera_dng(tmp_path / "a.dng", **KINDS["big"])
    whole, random, refused = source.read_bytes()[:4000], np.random.default_rng(0), 0
    for _ in range(300):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[random.integers(400, size=4)] = random.integers(256, size=4)
        source.write_bytes(damaged.tobytes())
        try:
            write_dng_copy(io.BytesIO(), source, TUNGSTEN, Origin(Metadata(), "raw"), b"")
        except CccError:
            refused += 1
    assert 0 < refused < 300
