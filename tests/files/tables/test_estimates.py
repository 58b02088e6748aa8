import json
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccc_cli.base.errors import CccError
from ccc_cli.batch.saved_estimates import SavedEstimates
from ccc_cli.files.tables.delimited import csv_line
from ccc_cli.files.tables.labels import read_labels
from tests.support import DAYLIGHT, ccc, degrees, dng, lit, quickly, tiff


@pytest.fixture
def shoots(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for day in ("day1", "day2"):
        os.mkdir(day)
        for name in ("a.dng", "b.dng", "c.dng"):
            Path(day, name).write_text(day + name)
    os.mkdir("elsewhere")
    return tmp_path


def save(path, *names):
    """Records whose red is their number, counted from 1."""
    lines = [csv_line([name, red, 1, 1]) for red, name in enumerate(names, start=1)]
    Path(path).write_text("\n".join(["file,r,g,b", *lines]))
    return Path(path).absolute()


def number(saved, picture):
    red, green, _ = SavedEstimates(saved).find(Path(picture)).illuminant
    return round(red / green)


@pytest.mark.parametrize("cwd", [".", "day1", "day2", "elsewhere"])
@pytest.mark.parametrize(
    ("table", "written"),
    [
        ("day1.csv", "day1/a.dng"),
        ("day1.csv", "day1/a"),
        ("day1.csv", "C:\\shoots\\day1\\a.dng"),
        ("elsewhere/day1.csv", "{root}/day1/a.dng"),
        ("elsewhere/day1.csv", "day1/a.dng"),
        ("elsewhere/day1.csv", "../day1/a.dng"),
        ("day1/saved.csv", "a.dng"),
    ],
)
def test_a_record_stays_with_its_picture_and_that_pictures_copies(shoots, cwd, table, written):
    saved = save(table, written.format(root=shoots))
    shutil.copytree("day1", "backup")
    os.chdir(cwd)
    with pytest.raises(CccError, match=r"line 2: this estimate is for another picture, .*day1/a"):
        number(saved, os.path.relpath(shoots / "day2/a.dng"))
    assert number(saved, shoots / "day1/a.dng") == number(saved, shoots / "backup/a.dng") == 1


@pytest.mark.parametrize("cwd", [".", "day1", "day2", "elsewhere"])
@pytest.mark.parametrize("table", ["day1.csv", "Day1 lights.csv", "elsewhere/day1-day10.csv"])
def test_bare_names_belong_to_the_folder_that_the_table_is_named_after(shoots, cwd, table):
    saved = save(table, "a.dng", "b.dng", "c.dng")
    shutil.copytree("day1", "backup")
    os.chdir(cwd)
    with pytest.raises(CccError, match=r"another picture, .*day1/a"):
        number(saved, shoots / "day2/a.dng")
    assert SavedEstimates(saved).find(shoots / "day1/a.dng").notes == ()
    os.chdir(shoots)
    assert SavedEstimates(saved).find(shoots / "backup/a.dng").notes == ()


@pytest.mark.parametrize("written", ["a.dng", "raw/a.dng"])
def test_a_table_is_named_after_a_folder_further_up(shoots, written):
    for day in ("day1", "day2"):
        os.renames(f"{day}/a.dng", f"{day}/raw/a.dng")
    saved = save("day1.csv", written)
    assert number(saved, "day1/raw/a.dng") == 1
    with pytest.raises(CccError, match=r"another picture, .*day1/raw/a"):
        number(saved, "day2/raw/a.dng")


def test_bare_names_that_fit_two_shoots_get_a_note(shoots):
    saved = save("day10.csv", "a.dng", "b.dng", "c.dng")
    (note,) = SavedEstimates(saved).find(Path("day2/a.dng")).notes
    assert note.endswith(f"could be that of {shoots}/day1/a.dng")
    os.remove("day1/c.dng")
    assert SavedEstimates(saved).find(Path("day2/a.dng")).notes == ()


def test_a_moved_shoot_keeps_its_records_and_no_other_gets_them(shoots):
    saved = save("all.csv", shoots / "day1/a.dng", "day2/a.dng", "day1/b.dng")
    shutil.move("day1", "elsewhere/day1")
    shutil.move("day2", "elsewhere/tuesday")
    assert number(saved, "elsewhere/day1/a.dng") == 1
    assert number(saved, "elsewhere/tuesday/a.dng") == 2
    with pytest.raises(CccError, match="another picture"):
        number(saved, "elsewhere/tuesday/b.dng")
    shutil.move("elsewhere/day1", "monday")
    assert number(saved, "monday/b.dng") == 3
    with pytest.raises(CccError, match="as well as line 3"):
        number(saved, "monday/a.dng")


def test_the_longest_ending_wins_from_any_folder(shoots):
    saved = save("all.csv", "a.dng", "D:\\card\\DAY2\\A.DNG", "day1/a.dng")
    Path("a.dng").touch()
    os.chdir("day2")
    assert [number(saved, name) for name in ("../a.dng", "a.dng", "../day1/a.dng")] == [1, 2, 3]


def test_a_stray_namesake_beside_the_table_is_not_taken_for_the_shoot(shoots):
    saved = save("elsewhere/saved.csv", "a.dng", "b.dng", "c.dng")
    Path("elsewhere/a.dng").write_text("a download")
    assert number(saved, "day1/a.dng") == 1


def test_records_saved_beside_the_outputs_still_fit_the_sources(shoots):
    tiff(shoots / "day1/x.tif")
    done = ccc("correct", "x.tif", "-o", "../out", "--format", "csv", cwd="day1")
    Path("out/log.csv").write_text(done.stdout)
    assert SavedEstimates(Path("out/log.csv")).find(Path("day1/x.tif")).illuminant is not None


def test_old_and_new_runs_joined_in_one_file(shoots):
    Path("log.csv").write_text(
        "file,status,illuminant_r,illuminant_g,illuminant_b\n"
        "day1/a.dng,skipped,,,\nday1/b.dng,ok,2,1,1\nday1/c.dng,failed,,,\n"
        "file,output,status,illuminant_r,illuminant_g,illuminant_b,mixed_light\n"
        "day1/a.dng,a.tif,ok,1,1,1,False\nday1/b.dng,b.tif,skipped,2,1,1,True\n"
    )
    assert [number(Path("log.csv"), f"day1/{name}.dng") for name in "ab"] == [1, 2]
    with pytest.raises(CccError, match="its status is failed"):
        number(Path("log.csv"), "day1/c.dng")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"file,r,g,b\n" + "Фильм.dng,1,1,1".encode("cp1251"), "not UTF-8"),
        ("a.json", b'// mine\n[{"file": "a.dng"}]', "not valid JSON"),
        ("a.csv", b"file   status   multipliers\na.dng  ok       2 1 2", "--format csv"),
    ],
)
def test_an_unreadable_record_names_the_cause(shoots, name, content, cause):
    Path(name).write_bytes(content)
    with pytest.raises(CccError, match=cause):
        number(Path(name), "Фильм.dng")


AWKWARD = [*" \t\r\n\"',;|=+-@#\\[{aAé\u00a0\u200b\ufeff\x1a\udce9\udc81", "e\u0301", '="']
NAME = st.lists(st.sampled_from(AWKWARD), max_size=4).map("".join)


@given(st.sets(st.tuples(NAME, NAME).map("x.png".join), min_size=1, max_size=4), NAME)
def test_any_file_names_are_read_back(tmp_path_factory, names, twist):
    folder, first = tmp_path_factory.mktemp("names"), min(names)
    names = sorted({*names, twist + first, first + twist, first.swapcase()})
    for name in names:
        (folder / name).write_bytes(os.fsencode(name))
    rows = [(name, red, 1, 1) for red, name in enumerate(names, start=1)]
    objects = [{"file": name, "illuminant": light} for name, *light in rows]
    for text in (
        "\n".join(map(csv_line, [("file", "r", "g", "b"), *rows])),
        json.dumps(objects),
        "\n".join(map(json.dumps, objects)),
    ):
        (folder / "saved").write_bytes(os.fsencode(text))
        assert [number(folder / "saved", folder / name) for name in names] == [r[1] for r in rows]
        assert [label.path.name for label in read_labels(folder / "saved").labels] == names


@pytest.mark.usefixtures("no_workers")
def test_the_commands_read_back_their_own_records(tmp_path, monkeypatch):
    names = [" a.dng", "a.dng", "=1+1.dng", 'x"\n,y.dng', "b\\a.dng", os.fsdecode(b"\xe9.dng")]
    for seed, name in enumerate(names):
        dng(tmp_path / "day1" / name, lit(DAYLIGHT * [1 + seed / 9, 1, 1], shape=(48, 72)))
    dng(tmp_path / "day2/a.dng")
    printed = ccc("predict", ".", "--format", "csv", "-j", 1, cwd=tmp_path / "day1").stdout
    (tmp_path / "day1/saved.csv").write_bytes(os.fsencode(printed))
    lights = [label.illuminant for label in read_labels(tmp_path / "day1/saved.csv").labels]
    monkeypatch.chdir(tmp_path)
    *again, other = quickly("predict", "day1", "day2", "--estimates", "day1/saved.csv", status=1)
    assert len({tuple(light) for light in lights}) == len(names)
    assert max(degrees(r["illuminant"], x) for r, x in zip(again, lights, strict=True)) < 1e-4
    assert "another picture" in other["message"]
    os.rename("day1/saved.csv", "saved.csv")
    (doubtful,) = quickly("predict", "day2", "--estimates", "saved.csv")
    assert "could be that of" in doubtful["message"]
