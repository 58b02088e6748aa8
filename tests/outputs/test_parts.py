import os
import subprocess
import sys

import pytest

from ccc_cli.outputs.parts import part_name
from tests.support import dng, lit, quickly


@pytest.mark.usefixtures("no_workers")
def test_a_run_sweeps_its_stale_parts_and_nothing_else(tmp_path):
    source, out = dng(tmp_path / "a.dng", lit(shape=(64, 96))), tmp_path / "out"
    quickly("correct", source, "-o", out)
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    of_a_dead_worker = part_name().replace(f"-{os.getpid()}-", f"-{ended.pid}-")
    busy = [part_name(), f".ccc-00000000-{ended.pid}-0123456789ab.part"]
    old, foreign = ".ccc-0123456789ab.part", [".ccc-notes.part", "film.part"]
    for name in (of_a_dead_worker, *busy, old, *foreign):
        (out / name).write_text("half")
    for name in (old, *foreign):
        os.utime(out / name, (10**9, 10**9))
    quickly("correct", source, "-o", out)
    assert sorted(os.listdir(out)) == sorted(["a.tif", *busy, *foreign])
