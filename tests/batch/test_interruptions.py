import contextlib
import json
import os
import resource
import signal
import subprocess
import time

import numpy as np
import psutil
import pytest
import tifffile

from ccc_cli.base.errors import CccError
from ccc_cli.batch import resources
from ccc_cli.outputs.safe_write import whole_file
from tests.support import COMMAND, LABELED, ccc, dng, lit, records, reference_data

COUNT, SHAPE = 12, (1200, 1800, 3)


@pytest.fixture(scope="module")
def shoot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shoot")
    first = dng(folder / "00.dng", lit().repeat(5, 0).repeat(5, 1))
    for index in range(1, COUNT):
        os.link(first, folder / f"{index:02}.dng")
    return folder


def as_a_foreground_job():
    os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore it


@contextlib.contextmanager
def under_way(shoot, out):
    """A batch that has finished its first picture, with its child processes."""
    command = [*COMMAND, "correct", shoot, "-o", out, "-j", "2", "--format", "jsonl"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=as_a_foreground_job, **pipes) as process:
        assert json.loads(process.stdout.readline())["status"] == "ok"
        children = psutil.Process(process.pid).children()
        assert len(children) >= 2
        yield process, children
    deadline = time.monotonic() + 20
    while any(map(is_alive, children)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(is_alive, children))
    assert all(tifffile.imread(path).shape == SHAPE for path in out.iterdir())


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_ctrl_c_leaves_whole_files_and_a_rerun_resumes(shoot, tmp_path):
    with under_way(shoot, tmp_path) as (process, _):
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate()[1].strip() == "ccc: interrupted"
        assert process.returncode == 130
    assert {r["status"] for r in records("correct", shoot, "-o", tmp_path)} == {"ok", "skipped"}
    assert len(list(tmp_path.iterdir())) == COUNT


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_workers_do_not_outlive_a_killed_command(shoot, tmp_path, number):
    with under_way(shoot, tmp_path) as (process, _):
        process.send_signal(number)
        assert process.wait() != 0
    assert len(list(tmp_path.iterdir())) < COUNT


def test_a_dead_worker_costs_one_file(shoot, tmp_path):
    with under_way(shoot, tmp_path) as (process, children):
        next(child for child in children if "spawn_main" in " ".join(child.cmdline())).kill()
        rest = [json.loads(line) for line in process.stdout]
        assert process.wait() == 1
    (failed,) = (record for record in rest if record["status"] != "ok")
    assert "killed" in failed["message"]
    assert len(rest) == COUNT - 1


def test_a_closed_pipe_ends_quietly(shoot, tmp_path):
    with under_way(shoot, tmp_path) as (process, _):
        process.stdout.close()
        assert process.stderr.read() == ""
        assert process.wait() == 141


def test_two_runs_at_once_share_the_work(shoot, tmp_path):
    command = [*COMMAND, "correct", shoot, "-o", tmp_path, "-j", "1", "--format", "json"]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    first, second = (json.loads(run.communicate()[0]) for run in runs)
    assert [run.returncode for run in runs] == [0, 0]
    for one, other in zip(first, second, strict=True):
        assert {one["status"], other["status"]} == {"ok", "skipped"}
        assert (one["output"], one["illuminant"]) == (other["output"], other["illuminant"])
    assert len(list(tmp_path.iterdir())) == COUNT


def test_an_interrupted_run_of_real_files_ends_with_every_picture_and_light(tmp_path):
    photos, out, page = reference_data("raw"), tmp_path / "out", tmp_path / "page.html"
    arguments = ["correct", photos, "-o", out, "--report", page]
    command = [*COMMAND, *arguments, "--format", "jsonl"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, preexec_fn=as_a_foreground_job, **pipes) as process:
        before = [json.loads(process.stdout.readline()) for _ in range(3)]
        os.killpg(process.pid, signal.SIGINT)
    found = records(*arguments)
    assert {record["status"] for record in found} == {"ok", "skipped"}
    assert [r["illuminant"] for r in found[:3]] == [r["illuminant"] for r in before]
    assert all(record["illuminant"] and record["camera"] for record in found)
    assert sorted(r["output"] for r in found) == sorted(map(str, out.iterdir()))
    assert len(found) == 11
    assert page.read_text().count("/9j/") >= 11  # how a JPEG starts in base64


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


@pytest.mark.parametrize("options", [(), ("--compress",), ("--type", "png"), ("--type", "jpeg")])
def test_a_failed_write_leaves_nothing(shoot, tmp_path, options):
    arguments = ("correct", shoot / "00.dng", "-o", tmp_path, *options)
    (record,) = records(*arguments, status=1, preexec_fn=small_disk)
    assert "cannot write" in record["message"]
    assert "too large" in record["message"]
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_earlier_model(tmp_path):
    (tmp_path / "m.npz").write_text("earlier")
    arguments = ("train", LABELED, "--recipe", "gen+simp", "-o", tmp_path / "m.npz")
    assert "too large" in ccc(*arguments, status=1, preexec_fn=small_disk).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("has_unnamed_files", [True, False])
def test_files_appear_whole_with_ordinary_permissions(tmp_path, monkeypatch, has_unnamed_files):
    if not has_unnamed_files:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    path, plain = tmp_path / "new/a", tmp_path / "plain"
    plain.touch()
    with contextlib.suppress(KeyboardInterrupt), whole_file(path):
        raise KeyboardInterrupt
    assert not list(path.parent.iterdir())
    with whole_file(path, overwrite=False) as stream:
        stream.write(b"first")
        assert not path.exists()
    assert path.stat().st_mode == plain.stat().st_mode
    with pytest.raises(CccError, match="exists"), whole_file(path, overwrite=False) as stream:
        stream.write(b"second")
    assert [each.read_bytes() for each in path.parent.iterdir()] == [b"first"]


def test_results_do_not_depend_on_the_number_of_workers(shoot, tmp_path):
    paths = sorted(shoot.iterdir())[:3]
    runs = [records("correct", *paths, "-o", tmp_path / str(n), "-j", n) for n in (1, 3)]
    runs.append(records("correct", paths[0], "-o", tmp_path / "alone"))
    assert len({(tmp_path / name / "00.tif").read_bytes() for name in ("1", "3", "alone")}) == 1
    assert not np.ptp([record["illuminant"] for run in runs for record in run], axis=0).any()


def test_default_workers_respect_a_containers_limits(tmp_path, monkeypatch):
    if not os.path.exists("/proc/self/cgroup"):
        pytest.skip("needs Linux control groups")
    monkeypatch.setattr(resources, "_CGROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    (tmp_path / "cpu.max").write_text("250000 100000")
    assert resources.usable_cores() == 3
    (tmp_path / "memory.max").write_text(str(900 * 2**20))
    assert resources.default_jobs([]) == 2
