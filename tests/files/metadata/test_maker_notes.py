"""A lens, an ISO or a time that only the maker note has reaches the output's EXIF."""

import io
import shutil
import struct

import pytest
from PIL import Image

from ccc_cli.files.metadata.read import read_metadata
from ccc_cli.files.metadata.segments import EXIF
from tests.files.rewriting import WARM, encoded, picture, rewrite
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
    assert read_metadata(rewrite(path, "png")[0]).text("LensModel") == lens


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


def short(code, *values):
    return code, 3, len(values), struct.pack(f">{len(values)}H", *values)


def after(header, *entries):
    return header + directory(NOTE_START + len(header), *entries)


ISO_NOTES = {
    "Canon, set": after(b"", short(1, 34, *[0] * 15, 0x4000 + 80)),
    "Canon, automatic": after(b"", short(1, 34, *[0] * 15, 15), short(4, 6, 2**16 - 32, 224)),
    "Canon, moved": directory(NOTE_START + 6, short(1, 34, *[0] * 15, 19)),
    "NIKON": b"Nikon\0\2\x10\0\0MM\0*\0\0\0\x08" + directory(8, short(2, 0, 640)),
    "PENTAX": after(b"AOC\0MM", short(0x14, 10)),
    "CASIO": after(b"", short(0x14, 125)),
    "CASIO, later": after(b"QVC\0\0\0", short(0x3014, 160)),
    "Panasonic": after(b"Panasonic\0\0\0", (0xD1, 4, 1, struct.pack(">I", 1250))),
    "OLYMPUS": after(b"OLYMP\0\1\0", (0x1001, 10, 1, struct.pack(">2i", 60, 10))),
    "Minolta": after(b"", (1, 7, 36, struct.pack(">32xI", 64))),
    "EASTMAN KODAK": b"KDK INFO".ljust(104, b"\0") + struct.pack(">H10x", 140),
}


@pytest.mark.parametrize("make", ISO_NOTES)
def test_the_iso_is_the_one_that_exiftool_sees(tmp_path, make):
    path = with_note(tmp_path / "a.jpg", make, ISO_NOTES[make])
    seen = exiftool(path)
    expected = {"Canon, set": 80, "Canon, moved": 400, "NIKON": 640, "PENTAX": 250}.get(make)
    expected = expected or seen.get("ISOValue") or seen["ISO"]
    assert read_metadata(rewrite(path)[0]).tags["ISOSpeedRatings"] == (expected,)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cases/lens-units/a85.jpg", {"LensModel": "5.4-16.2mm", "ISO": 50}),
        ("cases/trap-makernote/day.JPG", {"DateTimeOriginal": "2020:03:16 10:05:30"}),
    ],
)
def test_what_a_tiff_cannot_keep_moves_to_standard_tags(tmp_path, name, expected):
    path = shutil.copy(reference_data(name), tmp_path / "a.jpg")
    assert expected.items() <= exiftool(rewrite(path)[0]).items()


@pytest.mark.parametrize("light", [(1, 1, 1), WARM])
def test_a_note_still_finds_its_preview_behind_the_picture(tmp_path, light):
    preview, path = encoded(picture((32, 48))), tmp_path / "a.jpg"

    def note(place):
        return after(b"OLYMP\0\1\0", pointer(0x88, place), pointer(0x89, len(preview)))

    data = with_note(path, "OLYMPUS", note(0)).read_bytes()
    place = len(data) - data.index(b"MM\0*")
    path.write_bytes(with_note(path, "OLYMPUS", note(place)).read_bytes() + preview)
    output, _ = rewrite(path, "jpeg", light)
    found = exiftool(output)
    assert output.read_bytes()[found["PreviewImageStart"] :] == preview


def test_a_note_that_fills_its_segment_gives_way_only_to_a_changed_picture(tmp_path):
    note = ISO_NOTES["Canon, set"].ljust(EXIF.room - NOTE_START, b"x")
    path = with_note(tmp_path / "a.jpg", "Canon", note)
    assert note in rewrite(path, "jpeg")[0].read_bytes()
    output, notes = rewrite(path, "jpeg", WARM)
    assert (exiftool(output)["ISO"], notes) == (
        80,
        "its maker note is too long for a JPEG, and is left out",
    )
