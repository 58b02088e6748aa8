"""Random sequences of commands, additions, moves and edits lose nothing and mix nothing up."""

import os
import shutil
import tempfile
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from tests.support import dng, quickly, tiff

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
        self.foreign[path] = path.read_bytes()
        self.widths[path.read_bytes()] = width

    @rule(pick=PICKS, folder=FOLDERS, keep=st.booleans())
    def move_or_copy(self, pick, folder, keep):
        paths = sorted(path for path, data in self.foreign.items() if data in self.widths)
        if not paths or (target := self.root / folder / paths[pick % len(paths)].name).exists():
            return
        source = paths[pick % len(paths)]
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
        arguments = ("correct", *inputs, "-o", self.root / output, *options)
        found = quickly(*arguments, "--illuminant", "1,1.2,1", status=None)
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

    @invariant()
    def no_foreign_byte_changes(self):
        assert {path: path.read_bytes() for path in self.foreign} == self.foreign

    @invariant()
    def every_picture_is_still_there(self):
        assert all(width_of(path) == width for path, width in self.made.items() if width)


def width_of(path):
    is_tiff = str(path).endswith(".tif")
    return (tifffile.imread if is_tiff else imagecodecs.imread)(path).shape[1]


@pytest.mark.usefixtures("no_workers")
def test_any_sequence_of_commands():
    run_state_machine_as_test(Shoot, settings=settings(max_examples=40, stateful_step_count=25))
