"""Random commands, additions, moves, fixes and edits lose nothing and mix nothing up."""

import os
import shutil
import tempfile
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from tests.support import degrees, dng, quickly, tiff

FOLDERS = st.sampled_from(["card1", "card2", "out"])
NAMES = st.sampled_from(["a.dng", "a.tif", "a.jpg", "A.dng", "a_dng.tif", "b.dng"])
PICKS = st.integers(0, 1000)
HEIGHT, FIRST_WIDTH = 24, 24


class Shoot(RuleBasedStateMachine):
    """Each source has a width of its own, so a picture shows what it was made from."""

    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp())
        self.foreign = {}  # path: the bytes that a user put there
        self.widths = {}  # a source's bytes: its width
        self.made = {}  # the path of an output that ccc may replace: its source's width, or None
        self.fixes = {}  # the path of such an output: the light that was set by hand
        for name in ("card1", "card2", "out"):
            (self.root / name).mkdir()

    def teardown(self):
        shutil.rmtree(self.root)

    @initialize(name=NAMES)
    def two_cards(self, name):
        self.add_or_replace("card1", "a.dng")
        self.add_or_replace("card2", name)

    @rule(folder=FOLDERS, name=NAMES)
    def add_or_replace(self, folder, name):
        path, width = self.root / folder / name, FIRST_WIDTH + 2 * len(self.widths)
        pixels = np.random.default_rng(width).uniform(0.2, 0.6, (HEIGHT, width, 3))
        if path.suffix == ".dng":
            dng(path, pixels)
        elif path.suffix == ".tif":
            tiff(path, np.uint16(pixels * 65535))
        else:
            path.write_bytes(imagecodecs.jpeg8_encode(np.uint8(pixels * 255)))
        self.made.pop(path, None)
        self.fixes.pop(path, None)
        self.foreign[path] = path.read_bytes()
        self.widths[path.read_bytes()] = width

    @rule(pick=PICKS, folder=FOLDERS, keep=st.booleans())
    def move_or_copy(self, pick, folder, keep):
        source = self.a_source(pick)
        if not source or (target := self.root / folder / source.name).exists():
            return
        (shutil.copy if keep else os.rename)(source, target)
        self.foreign[target] = self.foreign[source] if keep else self.foreign.pop(source)

    @rule(pick=PICKS, harm=st.sampled_from(["retouch", "cut", "empty", "delete"]))
    def touch_an_output(self, pick, harm):
        paths = sorted(path for path, width in self.made.items() if width)
        if not paths:
            return
        path = paths[pick % len(paths)]
        data = bytearray(path.read_bytes())
        del self.made[path]
        self.fixes.pop(path, None)
        if harm == "retouch":
            data[data.rindex(b"ccc white balance")] = ord("C")
            path.write_bytes(data)
            self.foreign[path] = bytes(data)
        elif harm == "delete":
            path.unlink()
        else:
            path.write_bytes(data[:-40] if harm == "cut" else b"")
            self.made[path] = None

    @rule(
        folders=st.lists(FOLDERS, min_size=1, max_size=2, unique=True),
        output=st.sampled_from(["out", "out", "card1"]),
        options=st.lists(
            st.sampled_from(["--overwrite", "--type=jpeg", "--exposure=1", "--strip-metadata"]),
            unique=True,
        ),
    )
    def correct(self, folders, output, options):
        inputs = [self.root / folder for folder in folders]
        self.run(*inputs, "-o", self.root / output, *options)

    @rule(pick=PICKS, red=st.sampled_from([0.7, 0.8, 0.9]), output=FOLDERS)
    def fix(self, pick, red, output):
        if source := self.a_source(pick):
            review = self.root / "review.csv"
            review.write_text(f"file,r,g,b,confidence,review\n{source},{red},1,1,1,gray\n")
            (record,) = self.run(source, "-o", self.root / output, "--fixes", review, fixing=True)
            assert degrees(record["illuminant"], (red, 1, 1)) < 1e-3
            if Path(record["output"]) in self.made:
                self.fixes[Path(record["output"])] = record["illuminant"]

    @rule(pick=PICKS, output=FOLDERS)
    def edit_tags_between_runs(self, pick, output):
        if not (source := self.a_source(pick)):
            return
        arguments = (source, "-o", self.root / output, "--overwrite")
        (before,), width = self.run(*arguments), self.widths[self.foreign[source]]
        retag(source, f"{pick:04}")
        self.foreign[source] = source.read_bytes()
        self.widths[self.foreign[source]] = width
        (after,) = self.run(*arguments)
        assert after["output"] == before["output"]

    def a_source(self, pick):
        paths = sorted(path for path, data in self.foreign.items() if data in self.widths)
        return paths[pick % len(paths)] if paths else None

    def run(self, *arguments, fixing=False):
        found = quickly("correct", *arguments, status=None)
        outputs = [record["output"] for record in found if record["output"]]
        assert len(set(outputs)) == len(outputs)
        for record in found:
            source = self.foreign.get(Path(record["file"]))
            if source in self.widths:
                assert record["status"] != "failed", record
                assert record["illuminant"], record
                assert width_of(record["output"]) == self.widths[source], record
            if record["status"] == "ok":
                path, width = Path(record["output"]), width_of(record["output"])
                assert self.made.get(path) in (None, width), "another source's picture was replaced"
                self.made[path] = width
            if not fixing and (light := self.fixes.get(Path(record["output"] or ""))):
                assert (record["light_from"], record["illuminant"]) == ("hand", light), record
        return found

    @invariant()
    def no_foreign_byte_changes(self):
        assert {path: path.read_bytes() for path in self.foreign} == self.foreign

    @invariant()
    def every_picture_is_still_there(self):
        assert all(width_of(path) == width for path, width in self.made.items() if width)


def retag(path, text):
    if path.suffix == ".jpg":
        data = path.read_bytes()
        path.write_bytes(data[:2] + b"\xff\xfe\0\6" + text.encode() + data[2:])
    else:
        with tifffile.TiffFile(path, mode="r+") as file:
            tags = file.pages[0].tags
            (tags.get("Software") or tags["Model"]).overwrite(f"a longer text, edition {text}")


def width_of(path):
    is_tiff = str(path).endswith(".tif")
    return (tifffile.imread if is_tiff else imagecodecs.imread)(path).shape[1]


@pytest.mark.usefixtures("no_workers")
def test_any_sequence_of_commands():
    run_state_machine_as_test(
        Shoot, settings=settings(max_examples=40, stateful_step_count=25, phases=[Phase.generate])
    )
