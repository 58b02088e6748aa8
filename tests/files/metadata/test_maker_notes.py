"""A lens that only the maker note has reaches the output's EXIF."""

import io
import struct

import pytest
from PIL import Image

from ccc_cli.files.metadata.read import read_metadata
from tests.files.rewriting import picture, rewrite
from tests.support import exiftool, reference_data

NOTE_START = 100


def directory(start, *entries):
    """Big-endian, with its values after it. An entry is a code, a type, a count and bytes."""
    table, values = struct.pack(">H", len(entries)), b""
    for code, kind, count, data in entries:
        place = struct.pack(">I", start + 6 + 12 * len(entries) + len(values))
        table += struct.pack(">HHI4s", code, kind, count, data if len(data) <= 4 else place)
        values += data if len(data) > 4 else b""
    return table + bytes(4) + values


def text(code, value):
    return code, 2, len(value) + 1, value.encode() + b"\0"


def pointer(code, offset):
    return code, 4, 1, struct.pack(">I", offset)


def nikon(*terms):
    lens = 0x84, 5, 4, struct.pack(">8I", *terms)
    return b"Nikon\0\2\x10\0\0MM\0*\0\0\0\x08" + directory(8, lens)


def olympus(header):
    first = directory(len(header), pointer(0x2010, len(header) + 18))
    return header + first + directory(len(header) + 18, text(0x203, "M.12-40mm F2.8"))


def panasonic(lens):
    return b"Panasonic\0\0\0" + directory(NOTE_START + 12, text(0x51, lens))


def with_note(path, make, note):
    first = directory(8, text(0x10F, make), pointer(0x8769, NOTE_START - 18))
    block = (b"MM\0*\0\0\0\x08" + first).ljust(NOTE_START - 18, b"\0")
    block += directory(NOTE_START - 18, (0x927C, 7, len(note), note))
    stream = io.BytesIO()
    Image.fromarray(picture()).save(stream, "JPEG", exif=b"Exif\0\0" + block)
    path.write_bytes(stream.getvalue())
    return path


CANON_SETTINGS = 1, 3, 26, struct.pack(">H44x3H", 52, 55, 18, 1)


@pytest.mark.parametrize(
    ("make", "note", "lens"),
    [
        (
            "Canon",
            directory(NOTE_START, CANON_SETTINGS, text(0x95, "EF50mm f/1.8")),
            "EF50mm f/1.8",
        ),
        ("Canon", directory(NOTE_START, CANON_SETTINGS), "18-55mm"),
        ("NIKON CORPORATION", nikon(180, 10, 550, 10, 35, 10, 56, 10), "18-55mm f/3.5-5.6"),
        ("Panasonic", panasonic("LUMIX G 20/F1.7"), "LUMIX G 20/F1.7"),
        ("OLYMPUS", olympus(b"OLYMPUS\0MM\3\0"), "M.12-40mm F2.8"),
        ("OM Digital Solutions", olympus(b"OM SYSTEM\0\0\0MM\4\0"), "M.12-40mm F2.8"),
    ],
    ids=["canon name", "canon lengths", "nikon", "panasonic", "olympus", "om"],
)
def test_the_lens_is_the_one_that_exiftool_sees(tmp_path, make, note, lens):
    path = with_note(tmp_path / "a.jpg", make, note)
    seen = exiftool(path)
    lengths = f"{seen.get('MinFocalLength')}-{seen.get('MaxFocalLength')}mm"
    is_named = lens in (seen.get("LensModel"), seen.get("LensType"), lengths)
    assert is_named or seen["Lens"] == "18 55 3.5 5.6"
    assert read_metadata(rewrite(path, "jpeg")[0]).text("LensModel") == lens


@pytest.mark.parametrize(
    "note", [nikon(0, 10, 0, 10, 0, 10, 0, 10), panasonic("NO-LENS"), b"x" * 9]
)
def test_no_lens_is_made_up(tmp_path, note):
    assert "LensModel" not in read_metadata(with_note(tmp_path / "a.jpg", "Canon", note)).tags


@pytest.mark.parametrize(
    ("name", "lens"), [("canon_d30_lighter.CRW", "100mm"), ("nikon_d1_park.nef", "20mm f/2.8")]
)
def test_real_raws_give_their_lenses(name, lens):
    assert read_metadata(reference_data("raw") / name).text("LensModel") == lens
