"""A JPEG with a large maker note and a video is still known for what it is.

with_video.jpg is such an output, without the note. It is frozen: never make it again.
"""

import subprocess
from pathlib import Path

import pytest
from PIL import Image

from ccc_cli.files.metadata import segments
from ccc_cli.files.metadata.exif import exif_block
from ccc_cli.outputs.occupant import State, occupant_of
from tests.files.metadata.test_maker_notes import with_note
from tests.files.rewriting import VIDEO, encoded, saved
from tests.support import program, quickly

pytestmark = pytest.mark.usefixtures("no_workers")
either_way = pytest.mark.parametrize("light", ["1,1,1", "1,0.9,0.7"])


def corrected(path, light, folder="out"):
    (record,) = quickly("correct", path, "-o", path.parent / folder, "--illuminant", light)
    return Path(record["output"])


@either_way
def test_whole_cut_and_edited(tmp_path, light):
    path = with_note(tmp_path / "a.jpg", "Acme", b"note" * 16_000)
    output = corrected(saved(path, path.read_bytes() + VIDEO), light)
    data = output.read_bytes()
    assert occupant_of(output).state is State.WHOLE
    for cut in (data[:-100], data[: -len(VIDEO) - 100], data[:-100] + bytes(100)):
        assert occupant_of(saved(output, cut)).state is State.BROKEN
    smaller = [program("exiftool"), "-q", "-overwrite_original", "-EXIF:all=", saved(output, data)]
    subprocess.run(smaller, check=True)
    assert output.read_bytes().endswith(VIDEO)
    assert occupant_of(output).state is State.EDITED
    with Image.open(saved(output, data)) as image:  # it keeps the tags and drops the stamp
        image.rotate(3).save(output, exif=image.info["exif"])
    assert occupant_of(output).state is State.EDITED


@either_way
def test_an_older_stamp_is_not_copied(tmp_path, light):
    first = corrected(saved(tmp_path / "a.jpg", encoded()), "1,1,0.5", "first")
    stamp = first.read_bytes().partition(b"Stamp=")[2].partition(b"\xff")[0]
    exif = segments.EXIF.prefix + exif_block({"HostComputer": stamp.decode()})
    for source in (first, saved(tmp_path / "from_a_tiff.jpg", encoded(exif=exif))):
        data = corrected(source, light).read_bytes()
        assert (data.count(b"ccc-stamp"), data.count(stamp)) == (1, 0)


def test_the_frozen_output(tmp_path):
    data = Path(__file__).with_name("with_video.jpg").read_bytes()
    shorter = data.replace(b"JFIF\0", b"JFIF")
    for content, state in [(data, State.WHOLE), (data[:-9], State.BROKEN), (shorter, State.EDITED)]:
        assert occupant_of(saved(tmp_path / "a.jpg", content)).state is state
