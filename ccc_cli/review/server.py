"""Serve one review to this machine's browser. A request names a picture only by its number."""

import contextlib
import json
import secrets
import socketserver
import sys
import threading
from collections.abc import Iterator
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from ..base.errors import CccError
from ..batch import page_preview
from ..batch.resources import default_jobs
from ..files.tables.delimited import checked_light
from .edits import parse_edit
from .live import ORDERS, EndedError, LiveReview
from .readers import Readers
from .shoot import to_json
from .write import page_parts

_LOOPBACK = "127.0.0.1"
_MOST_LANES = 3  # a browser makes six connections, and edits must not wait for one
_BYTES_PER_EDIT = 200
_FAREWELL_SECONDS = 2
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_KEEP = {"Cache-Control": "private, max-age=86400"}  # a preview serves for any light
_PREVIEWS = {"small": page_preview.small_preview, "large": page_preview.large_preview}


@contextlib.contextmanager
def serving(review: LiveReview) -> Iterator[str]:
    """Yields the page's address, which holds the secret."""
    with _Server(review) as server, contextlib.closing(server.readers):
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://{_LOOPBACK}:{server.port}/{server.secret}/"
            if review.status()["order"] == "done":
                server.has_said_farewell.wait(_FAREWELL_SECONDS)
        finally:
            server.shutdown()


class _Server(socketserver.ThreadingTCPServer):
    """Unlike `HTTPServer`, it does not ask a name server what this machine is called."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, review: LiveReview) -> None:
        super().__init__((_LOOPBACK, 0), _Handler)
        self.review, self.secret, self.port = review, secrets.token_hex(16), self.server_address[1]
        paths = (Path(each.record.file) for each in review.pictures)
        self.lanes = min(review.batch.workers or default_jobs(paths), _MOST_LANES)
        self.readers = Readers(review.batch.settings, self.lanes)
        self.has_said_farewell = threading.Event()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a browser hangs up whenever it likes
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 60

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        secret, _, route = path.removeprefix("/").partition("/")
        if not self._is_allowed(secret):
            return self._refuse(HTTPStatus.FORBIDDEN, "open the address that ccc printed")
        try:
            if self.command == "POST":
                self._take(route)
            elif path.count("/") == 1:  # the page's own requests are relative to the last slash
                self._send(b"", "text/plain", HTTPStatus.FOUND, {"Location": f"/{secret}/"})
            else:
                self._give(route, dict(parse_qsl(query)))
        except EndedError:
            self._refuse(HTTPStatus.GONE, "the review has ended")
        except CccError as error:
            self._refuse(HTTPStatus.UNPROCESSABLE_ENTITY, str(error))
        except LookupError:
            self._refuse(HTTPStatus.NOT_FOUND, "this review has no such thing")
        except (ValueError, TypeError, OverflowError, RecursionError):
            self._refuse(HTTPStatus.BAD_REQUEST, "ccc cannot read this request")

    do_POST = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal is the user's."""

    def _is_allowed(self, secret: str) -> bool:
        """Another site can point its own name at this machine, but not forge these headers."""
        host, origin = self.headers["Host"], self.headers["Origin"]
        return (
            host in (f"{name}:{self.server.port}" for name in (_LOOPBACK, "localhost"))
            and origin in (None, f"http://{host}")
            and secrets.compare_digest(secret.encode(), self.server.secret.encode())
        )

    def _take(self, route: str) -> None:
        review, length = self.server.review, int(self.headers["Content-Length"] or 0)
        if not 0 <= length <= _BYTES_PER_EDIT * (len(review.pictures) + 1):
            raise ValueError("too long")
        body = self.rfile.read(length)
        if route == "edits":
            edits = {self._index(index): parse_edit(edit) for index, edit in json.loads(body)}
            self._send_json(review.hold(edits))
        elif route in ORDERS:
            review.order(route)
            self._send_json(None)
        else:
            raise LookupError(route)

    def _give(self, route: str, query: dict[str, str]) -> None:
        review = self.server.review
        if route == "":
            page = "".join(page_parts(review.shoot() | {"lanes": self.server.lanes}))
            self._send(page.encode(), "text/html; charset=utf-8")
        elif route == "shoot":
            self._send_json(review.shoot())
        elif route == "status":
            self._send_json(status := review.status())
            if status["order"] == "done" and status["state"] != "running":
                self.server.has_said_farewell.set()
        else:
            kind, _, number = route.partition("/")
            self._give_picture(kind, self._index(number), query)

    def _give_picture(self, kind: str, index: int, query: dict[str, str]) -> None:
        record, ask = self.server.review.pictures[index].record, self.server.readers.ask
        path, output = Path(record.file), Path(record.output) if record.output else None
        light = self.server.review.pictures[index].applied_light
        if kind == "real":
            light = checked_light([float(each) for each in query["light"].split(",")])
            render = partial(page_preview.real_pixels, path=path, output=output, light=light)
            self._send(ask(partial(render, is_brightened="bright" in query)), "image/jpeg")
        elif kind == "neutral":
            self._send_json(ask(partial(page_preview.neutralized_light, path=path)))
        elif kind == "spot":
            x, y = (min(1.0, max(0.0, float(query[name]))) for name in "xy")
            spot = ask(partial(page_preview.spot_preview, path=path, light=light, x=x, y=y))
            self._send_json(vars(spot))
        else:
            preview = ask(partial(_PREVIEWS[kind], path=path, output=output, light=light))
            self._send_json(vars(preview), _KEEP)

    def _index(self, number: object) -> int:
        if not str(number).isdecimal() or int(str(number)) >= len(self.server.review.pictures):
            raise LookupError(number)
        return int(str(number))

    def _send_json(self, value: object, headers: dict[str, str] | None = None) -> None:
        self._send(to_json(value).encode(), "application/json", headers=headers)

    def _refuse(self, status: HTTPStatus, why: str) -> None:
        self._send(why.encode(errors="replace"), "text/plain; charset=utf-8", status)

    def _send(
        self,
        body: bytes,
        kind: str,
        status: HTTPStatus = HTTPStatus.OK,
        headers: dict[str, str] | None = None,
    ) -> None:
        self.send_response(status)
        own = {"Content-Type": kind, "Content-Length": str(len(body))}
        for name, value in (_HEADERS | own | (headers or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
