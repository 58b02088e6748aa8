import contextlib
import json
import unicodedata

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccc_cli.base.errors import CccError
from ccc_cli.batch.saved_estimates import SavedEstimates
from ccc_cli.color.chroma import unit
from ccc_cli.files.tables.delimited import FILE_AND_LIGHT, csv_line, parse_table
from ccc_cli.files.tables.labels import read_labels
from tests.support import LABELED, TUNGSTEN, dng, lit, png, quickly, reference_data

pytestmark = pytest.mark.usefixtures("no_workers")

CLEAN = "file,r,g,b\ncafé 1.png,0.5,0.75,0.25\nsub/b.PNG,0.2,0.4,0.6\n"
EUROPEAN = CLEAN.replace(",", ";").replace("0.", "0,")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("café 1.png", "sub/b.PNG"):
        (tmp_path / name).touch()
    return tmp_path


def read(folder, content):
    (folder / "labels.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_labels(folder)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n,,,\n", ",,\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", "|", " , ", "\u00a0;")),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        "My labels, 2026\n\n" + CLEAN,
        CLEAN.replace("file,r,g,b", "Image Name,Red,GREEN,illuminant_b"),
        CLEAN.replace("0.5,0.75,0.25", "128,192,64").replace("0.2,0.4,0.6", "20%,4E-1,+.6"),
        CLEAN.replace("0.5,0.75,0.25", '"1,000.0","1,500",500'),
        CLEAN.replace(".png", "").replace("sub/b.PNG", "sub\\B"),
        CLEAN.replace("café", "C:\\Shoot\\café"),
        unicodedata.normalize("NFD", CLEAN),
        'b,note,"file",g,r\n0.25,"two\nlines",café 1.png,0.75,0.5\n0.6,,sub/b.PNG,0.4,0.2',
    ],
)
def test_labels_as_people_save_them(folder, content):
    found = read(folder, content)
    assert not found.problems
    assert [label.path for label in found.labels] == [folder / "café 1.png", folder / "sub/b.PNG"]
    np.testing.assert_allclose([x.illuminant for x in found.labels], unit([[2, 3, 1], [1, 2, 3]]))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("gone.png,1,1,1", "no picture 'gone.png'"),
        (",1,1,1", "names no file"),
        ("sub/b,1,,1", "g is empty"),
        ("sub/b,1,x,1", "g is 'x'"),
        ("sub/b,1,nan,1", "not a number"),
        ("sub/b,1,0,1", "above zero"),
        ("sub/b,0,5,0,7,0,2", "7 cells"),
        ('sub/b,"1,234",900,700', "decimal mark"),
    ],
)
def test_a_bad_row_is_reported_with_its_line(folder, row, cause):
    found = read(folder, f"file,r,g,b\n\n{row}\ncafé 1,1,2,3\n")
    (problem,) = map(str, found.problems)
    assert "labels.csv, line 3: " in problem
    assert cause in problem
    assert len(found.labels) == 1


def test_a_legacy_code_page_is_never_guessed_silently(folder):
    found = read(folder, "file,r,g,b,camera\nsub/b,1,1,1,Жд".encode("cp1251"))
    assert "not UTF-8" in found.notes[0]
    stray = read(folder, "file,r,g,b,note\ncafé 1,1,1,1,".encode() + b"\xb5")
    assert stray.labels[0].path.name == "café 1.png"


def test_a_name_that_fits_two_pictures_is_not_guessed(folder):
    (folder / "sub/b.tif").touch()
    assert "could be" in str(read(folder, "file,r,g,b\nsub/b,1,1,1").problems[0])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "0.5 0.75 0.25\n"),
        ("a.png.txt", "\ufeff0,5;0,75;0,25"),
        ("A.TXT", "# light\n2,3,1"),
        ("a.json", "[2, 3, 1]"),
        ("a_metadata.json", '{"illuminant_color_raw": [0.5, 0.75, 0.25]}'),
    ],
)
def test_one_label_file_for_each_picture(tmp_path, name, text):
    for picture in ("a.png", "unlabeled.png"):
        (tmp_path / picture).touch()
    (tmp_path / name).write_text(text)
    found = read_labels(tmp_path)
    assert found.labels[0].illuminant == pytest.approx(unit([2, 3, 1]))
    assert "unlabeled.png" in str(found.problems[0])


def test_a_published_set_with_json_labels():
    assert quickly("evaluate", reference_data("imx135"))["images"] == 8


def test_levels_and_masks_are_applied(tmp_path):
    pixels = np.random.default_rng(0).uniform(0.2, 0.6, (600, 900, 1)) * TUNGSTEN
    pixels[:60] = 1
    pixels[300:500, 100:400] = [0.1, 0.2, 0.9]
    for name in "ab":
        png(tmp_path / f"{name}.png", np.uint16(np.rint(129 + pixels * 3500)))
    start = f"{','.join(map(str, TUNGSTEN))},129,3629"
    read(
        tmp_path,
        "file,r,g,b,black,saturation_level,mask\n"
        f"a,{start},100 300 400 300 400 500 100 500\n"
        f"b,{start},.11 .5 .45 .5 .45 .84|.11 .5 .11 .84 .45 .84\n",
    )
    methods = quickly("evaluate", tmp_path)["methods"]
    assert methods["gray-world"]["worst25"] < 0.05
    assert methods["white-patch"]["worst25"] < 0.1


def test_labels_from_a_card_hide_the_card(tmp_path):
    pixels = lit(noise=0) * 0.3
    pixels[180:225, 18:68] = [0.9, 0.6, 0.3]
    dng(tmp_path / "a.dng", pixels)
    read(tmp_path, "file,card_left,card_top,card_right,card_bottom\na,.055,.76,.185,.93\n")
    quickly("evaluate", tmp_path, "--errors", tmp_path / "errors.csv")
    row = np.genfromtxt(tmp_path / "errors.csv", delimiter=",", names=True)
    assert [row[f"true_{c}"] for c in "rgb"] == pytest.approx(unit([3, 2, 1]), abs=0.003)
    assert row["whitepatch"] > 5


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=12))
def test_our_csv_keeps_text_as_text_and_reads_it_back(ending):
    for name in (f"={ending}x", f"'-{ending}x", f"@{ending}x", f"a{ending}x"):
        line = csv_line([name, -1.5])
        assert line.lstrip('"')[0] not in "=+-@"
        (row,) = parse_table(LABELED, f"file,r\n{line}\n", FILE_AND_LIGHT).rows
        assert (row.verbatim("file"), row.number("r")) == (name, -1.5)


SPECIMENS = {
    "labels.csv": (
        "file,r,g,b,camera,fold,black,white,mask,card_left,card_top,card_right,card_bottom\n"
        'café 1.png,0.5,0.7,0.2,"Synthetic Camera 1",1,0,9,0 0 1 0 1 1,.1,.1,.2,.2\n'
    ),
    "cameras.csv": (LABELED / "cameras.csv").read_text(),
    "café 1.txt": "0.5 0.7 0.2\n",
    "café 1.json": json.dumps({"file": "café 1.png", "illuminant": [1, 2, 3], "kelvin": 3000}),
}
JUNK = st.one_of(
    st.binary(max_size=3), st.sampled_from([b'"', b",", b"\n", b"-", b"e999", b"\0", b"[", b"/"])
)


@settings(max_examples=250)
@given(st.sampled_from(list(SPECIMENS)), st.floats(0, 1), st.integers(0, 300), JUNK)
def test_cut_and_altered_files_give_only_our_errors(tmp_path_factory, name, share, length, junk):
    folder, data = tmp_path_factory.mktemp("altered"), SPECIMENS[name].encode()
    place = int(share * len(data))
    (folder / "café 1.png").touch()
    (folder / "labels.csv" if name == "cameras.csv" else folder / name).write_text(CLEAN)
    (folder / name).write_bytes(data[:place] + junk + data[place + length :])
    with contextlib.suppress(CccError):
        found = read_labels(folder)
        assert found.labels or found.problems
        for light in (x.illuminant for x in found.labels if x.illuminant is not None):
            assert np.linalg.norm(light) == pytest.approx(1)
    with contextlib.suppress(CccError):
        SavedEstimates(folder / name).find(folder / "café 1.png")
