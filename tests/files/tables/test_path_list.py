import io
import os
from pathlib import Path

import numpy as np
import pytest

from ccc_cli.base.errors import CccError
from ccc_cli.files.tables.path_list import read_path_list
from tests.support import LABELED, PHOTOS

NAMES = ["day 1/café.dng", "b.dng"]
LIST = "day 1/café.dng\nb.dng\n"
WINDOWS = LIST.replace("/", "\\").replace("\n", "\r\n")


@pytest.fixture(autouse=True)
def _shoot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("day 1")
    for name in NAMES:
        Path(name).touch()


def read(data):
    return [str(path) for path in read_path_list(io.BytesIO(data))]


@pytest.mark.parametrize(
    "data",
    [
        *(WINDOWS.encode(name) for name in ("utf-8", "utf-8-sig", "cp1252", "cp850")),
        *(WINDOWS.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        LIST.replace("\n", "\0").encode(),
        LIST.replace("\n", " \r\n\r\n").encode() + b"\x1a",
        LIST.replace("é", "e\u0301").replace("\n", "\r").encode(),
        '"day 1\\café.dng"\r\n".\\b.dng"'.encode(),
        '\u202a"C:\\Users\\me\\day 1\\café.dng"\r\n\\\\nas\\photos\\b.dng'.encode(),
    ],
)
def test_lists_as_people_save_them(data):
    assert read(data) == NAMES


@pytest.mark.parametrize(("name", "page"), [("Снимок.dng", "cp866"), ("表.dng", "cp932")])
def test_the_files_that_exist_settle_the_code_page(name, page):
    Path(name).touch()
    assert read(name.encode(page)) == [name]


def test_a_name_that_exists_is_taken_as_it_is():
    names = ['"b.dng"', " b.dng", "day 1\\café.dng", os.fsdecode(b"caf\xe9"), "\x01" * 9]
    for name in names:
        Path(name).touch()
    assert read(os.fsencode("\n".join(names[::-1]))) == names[::-1]
    assert read(b"a\0b\0two\nlines\0") == ["a", "b", "two\nlines"]
    assert read(b'"gone.dng"\n') == ["gone.dng"]
    assert read(b"") == []


@pytest.mark.parametrize(
    "data",
    [
        (PHOTOS / "village_shade.dng").read_bytes(),
        (LABELED / "00.png").read_bytes(),
        np.random.default_rng(0).bytes(2000),
        bytes(1000),
        b"x" * 100_000,
    ],
    ids=["dng", "png", "noise", "zeros", "one long line"],
)
def test_a_binary_file_is_refused(data):
    with pytest.raises(CccError, match="standard input: it is not a list of paths"):
        read(data)


def test_an_endless_or_oversized_list_is_refused():
    class Endless:
        def read(self, size):
            return b"a.dng\n" * (size // 6)

    with pytest.raises(CccError, match="over the limit"):
        read_path_list(Endless())
    with pytest.raises(CccError, match="more than 1,000,000 paths"):
        read(b"a\n" * 1_000_001)
