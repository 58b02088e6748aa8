"""Tags come out of every container, and damage costs only what it hits."""

import io
import json
import struct
import subprocess
from datetime import UTC, datetime

import numpy as np
import pytest
from PIL import Image

from ccc_cli.files.metadata import segments
from ccc_cli.files.metadata.directories import EXIF_POINTER, first_directory
from ccc_cli.files.metadata.exif import exif_block
from ccc_cli.files.metadata.read import Metadata, read_metadata
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import made_by_ccc, open_picture
from tests.files.rewriting import picture, rewrite
from tests.support import exiftool, program, reference_data

DATE = "2026:03:04 05:06:07"
MOMENT = datetime(2026, 3, 4, 5, 6, 7, tzinfo=UTC).timestamp()
TAGS = {"Make": "Acme", "Model": "Z 1", "DateTimeOriginal": DATE, "ISOSpeedRatings": (400,)}
TAGS |= {"FNumber": (28, 10), "GPSAltitude": (12, 1)}
BLOCK = exif_block(TAGS)
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"/>'


def jpeg(block=BLOCK, kind="JPEG"):
    stream = io.BytesIO()
    Image.fromarray(picture()).save(stream, kind, exif=segments.EXIF.prefix + block)
    return stream.getvalue()


def box(kind, *parts):
    body = b"".join(parts)
    return struct.pack(">I4s", 8 + len(body), kind) + body


def cr3():
    first = first_directory(BLOCK)
    starts = {b"CMT2": first.integer(EXIF_POINTER), b"CMT4": first.integer(0x8825)}
    inner = [box(b"CMT1", exif_block({"Make": "Acme", "Model": "Z 1"}))]
    inner += [box(k, BLOCK[:4], struct.pack("<I", at), BLOCK[8:]) for k, at in starts.items()]
    canon = box(b"uuid", bytes.fromhex("85c0b687820f11e08111f4ce462b6a48"), *inner)
    xmp = box(b"uuid", bytes.fromhex("be7acfcb97a942e89c71999491e3afac"), XMP)
    return box(b"ftyp", b"crx \0\0\0\1crx isom") + box(b"moov", canon) + xmp + box(b"mdat")


def cr2():
    block = exif_block({"Artist": "overwritten"} | TAGS)
    return block[:8] + b"CR\2\0\0\0\0\0" + block[16:]


def raf():
    header = b"FUJIFILMCCD-RAW 0201FF000000Z 1".ljust(60, b"\0") + b"0100".ljust(24, b"\0")
    return (header + struct.pack(">II", 148, len(jpeg()))).ljust(148, b"\0") + jpeg()


def mrw():
    blocks = b"\0PAD\0\0\0\4\0\0\0\0" + b"\0TTW" + struct.pack(">I", len(BLOCK)) + BLOCK
    return b"\0MRM" + struct.pack(">I", len(blocks)) + blocks


CONTAINERS = {
    "a.cr3": cr3(),
    "a.raf": raf(),
    "a.mrw": mrw(),
    "a.pef": BLOCK,
    "a.cr2": cr2(),
    "a.orf": b"IIRO" + BLOCK[4:],
    "a.rw2": b"IIU\0" + BLOCK[4:],
    "a.jpg": jpeg(),
    "a.png": jpeg(kind="PNG"),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_each_container_gives_its_tags(tmp_path, name):
    (path := tmp_path / name).write_bytes(CONTAINERS[name])
    metadata = read_metadata(path)
    assert TAGS.items() <= metadata.tags.items()
    assert (metadata.camera, metadata.taken) == ("Acme Z 1", MOMENT)
    assert metadata.xmp == (XMP if name == "a.cr3" else b"")
    if name != "a.rw2":  # the layout is the real one, since exiftool follows it too
        assert (exiftool(path)["Model"], exiftool(path)["FNumber"]) == ("Z 1", 2.8)


def test_real_files_give_what_exiftool_finds():
    folders = ("raw", "raw_odd", "tiff", "cases/makers")
    paths = [path for folder in folders for path in reference_data(folder).iterdir()]
    names = ("Make", "Model", "DateTimeOriginal")
    asked = [f"-{group}:{name}" for name in names for group in ("CanonRaw", "EXIF")]
    listing = subprocess.run([program("exiftool"), "-json", *asked, *paths], capture_output=True)
    expected = {each["SourceFile"]: each for each in json.loads(listing.stdout) if "Make" in each}
    assert len(expected) > 20
    for path in paths:
        for name in names if str(path) in expected else ():
            assert read_metadata(path).text(name) == expected[str(path)].get(name, "").strip(), path


@pytest.mark.parametrize(
    "damage",
    [
        struct.pack("<HII", 99, 1, 0),
        struct.pack("<HII", 2, 9, 2**32 - 1),
        struct.pack("<HII", 5, 2**31, 8),
    ],
    ids=["type", "offset", "count"],
)
@pytest.mark.parametrize(("name", "entry"), [("Make", b"\x0f\1\2\0"), ("FNumber", b"\x9d\x82\5\0")])
def test_one_bad_tag_costs_only_itself(tmp_path, name, entry, damage):
    at = BLOCK.index(entry) + 2
    (path := tmp_path / "a.jpg").write_bytes(jpeg(BLOCK[:at] + damage + BLOCK[at + 10 :]))
    written = read_metadata(rewrite(path, "jpeg")[0]).tags
    assert {key: written.get(key) for key in TAGS} == TAGS | {name: None}


def test_no_damage_raises(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "damaged"
    for data in CONTAINERS.values():
        for _ in range(60):
            changed = np.frombuffer(data[: random.integers(8, 2 * len(data))], np.uint8).copy()
            changed[random.integers(4, min(len(changed), 500), 6)] = random.integers(0, 256, 6)
            path.write_bytes(changed.tobytes())
            assert not made_by_ccc(path)
            assert exif_block(read_metadata(path).tags)


@pytest.mark.parametrize(
    ("tags", "hours"),
    [
        ({}, None),
        ({"OffsetTimeOriginal": "+02:00", "OffsetTime": "+09:00"}, 2),
        ({"OffsetTimeOriginal": "-03:30"}, -3.5),
        ({"OffsetTimeOriginal": "+00:00"}, 0),
        ({"OffsetTimeOriginal": "   :  "}, None),
        ({"OffsetTime": "+09:00", "DateTime": DATE}, 9),
        ({"OffsetTime": "+09:00", "DateTime": "2026:05:01 10:00:00"}, None),  # an editor's
    ],
)
def test_the_capture_time_respects_its_offset(tags, hours):
    metadata = Metadata({"DateTimeOriginal": DATE} | tags)
    assert metadata.utc_offset == (hours and 3600 * hours)
    assert metadata.taken == MOMENT - 3600 * (hours or 0)


def test_libraw_fills_in_what_only_the_makers_note_has():
    for name, iso, seconds in [
        ("canon_g1_cygm_house.CRW", 200, 8),
        ("nikon_d1_park.nef", 200, 0.004),
    ]:
        path = reference_data("raw") / name
        tags = open_picture(path, ReadOptions()).photo.origin.metadata.tags
        assert ("ISOSpeedRatings" in read_metadata(path).tags) == name.endswith("nef")
        assert tags["ISOSpeedRatings"] == (iso,)
        assert np.divide(*tags["ExposureTime"]) == pytest.approx(seconds)
