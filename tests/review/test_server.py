"""The server's guards, and what becomes of edits when it ends."""

import json
import shlex
import signal
import time
from pathlib import Path

import psutil
import pytest

from tests.support import by_name, degrees, dng, lit, quickly

pytestmark = pytest.mark.usefixtures("no_workers")
LIGHT = [0.5, 0.8, 0.4]
EDIT = [[0, {"light": LIGHT, "how": "gray"}]]
RUN = ("in", "-o", "out")


@pytest.fixture(autouse=True)
def _a_finished_shoot(tmp_path, monkeypatch, no_workers):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("ab"):
        dng(Path(f"in/{name}.dng"), lit(seed=seed, shape=(64, 96)))
    quickly("correct", *RUN)


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("it never happened")


def test_the_guards(serve):
    review = serve(*RUN, "-j", 1)
    port, secret = review.address.port, review.address.path
    listening = psutil.Process(review.process.pid).net_connections()
    assert [each.laddr for each in listening] == [("127.0.0.1", port)]

    for path, body in (("", None), ("small/0", None), ("edits", EDIT), ("done", {})):
        for wrong in ("/", f"/{'0' * 32}/", f"{secret[:-2]}/"):
            assert review.ask(wrong + path, body)[0] == 403
        for origin in ("http://other.example", "null", f"http://127.0.0.1:{port + 1}"):
            assert review.ask(path, body, Origin=origin)[0] == 403
        rebound = f"other.example:{port}"
        assert review.ask(path, body, Host=rebound, Origin=f"http://{rebound}")[0] == 403
    for path in ("in/a.dng", "../in/a.dng", "small/../../in/a.dng", "small/2", "small/-1", "apply"):
        assert review.ask(path)[0] == 404
    unsound = [{"light": [1, 0, 1], "how": "gray"}, {"light": LIGHT, "how": "=1"}, {}, "text"]
    for body in (*([*EDIT, [1, edit]] for edit in unsound), [[2, None]], 5, ["x" * 1000]):
        assert review.ask("edits", body)[0] in (400, 404, 422)

    assert json.loads(review.ask("shoot")[1])["edits"] == [None, None]
    assert review.ask("", Host=f"localhost:{port}")[0] == 200
    assert review.ask("small/0", Origin=f"http://127.0.0.1:{port}")[0] == 200
    assert review.end(signal.SIGINT) == 0
    assert sorted(path.name for path in Path().iterdir()) == ["in", "out"]


@pytest.mark.parametrize(
    "by", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP], ids=lambda by: by.name
)
def test_an_edit_outlives_the_end(serve, by):
    review = serve(*RUN, "--exposure", 1, "-j", 1)
    assert review.ask("edits", EDIT)[0] == 200
    assert review.end(by) == 128 + by
    program, *words = shlex.split(review.said.splitlines()[-1])
    found = by_name(quickly(*words))
    assert (program, found["a.dng"]["status"], found["b.dng"]["status"]) == ("ccc", "ok", "skipped")
    assert degrees(found["a.dng"]["illuminant"], LIGHT) < 1e-4
    assert "--exposure" in words


def test_done_saves_the_edit_of_a_picture_that_has_gone(serve):
    review = serve(*RUN, "-j", 1)
    Path("in/a.dng").rename("a.dng")
    assert review.ask("small/0") == (422, b"no such file or directory")
    review.ask("edits", EDIT)
    review.ask("done", {})
    wait_for(lambda: json.loads(review.ask("status")[1])["state"] == "failed")
    assert review.end() == 1
    assert "a.dng: not applied: no such file" in review.said
    Path("a.dng").rename("in/a.dng")
    assert quickly(*shlex.split(review.said.splitlines()[-1])[1:])[0]["light_from"] == "hand"


def test_the_chosen_browser_is_opened_and_a_text_browser_is_not(serve, tmp_path):
    for name in ("lynx", "chosen"):
        Path(name).write_text(f'#!/bin/sh\necho "$1" > {name}.txt\n')
        Path(name).chmod(0o755)
    review = serve(*RUN, "-j", 1, BROWSER=f"{tmp_path}/lynx:{tmp_path}/chosen %s", TERM="xterm")
    opened = Path("chosen.txt")
    wait_for(lambda: opened.exists() and opened.read_text() == f"{review.url}\n")
    assert not Path("lynx.txt").exists()
