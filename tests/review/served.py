"""Run `ccc correct --review`, and talk to the server that it starts."""

import contextlib
import http.client
import json
import os
import re
import signal
import subprocess
from urllib.parse import urlsplit

from tests.support import COMMAND, ROOT


class Served:
    def __init__(self, words, environment=None):
        own = {"PYTHONPATH": str(ROOT), "BROWSER": "true", "DISPLAY": "", "WAYLAND_DISPLAY": ""}
        self.process = subprocess.Popen(
            [*COMMAND, "correct", *map(str, words), "--review"],
            env=os.environ | own | (environment or {}),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
            # A shell starts a job in the background with this signal ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.said = ""
        while not (found := re.search(r"http://\S+", self.said)):
            line = self.process.stderr.readline()
            assert line, self.said
            self.said += line
        self.url, self.address = found[0], urlsplit(found[0])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.kill()

    def ask(self, path, body=None, **headers):
        """The status and body. A path that starts with a slash is sent without the secret."""
        connection = http.client.HTTPConnection("127.0.0.1", self.address.port, timeout=120)
        with contextlib.closing(connection):
            path = path if path.startswith("/") else self.address.path + path
            sent = None if body is None else json.dumps(body)
            connection.request("GET" if body is None else "POST", path, sent, headers)
            response = connection.getresponse()
            return response.status, response.read()

    def end(self, by=None):
        """The exit status. A signal goes to its workers too, as a terminal's does."""
        if by:
            os.killpg(self.process.pid, by)
        self.said += self.process.stderr.read()
        assert "Traceback" not in self.said
        return self.process.wait()
