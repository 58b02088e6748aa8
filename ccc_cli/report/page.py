"""The frame of a report, and the pieces that all of them use."""

import base64
import html
from collections.abc import Iterable, Sequence
from importlib import resources
from pathlib import Path

from ..outputs.safe_write import whole_file


class Html(str):
    """Markup. Any other text is escaped where it enters a tag."""


def _escape(content: object) -> str:
    return content if isinstance(content, Html) else html.escape(str(content))


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """An element. In attribute names, `class_` is class."""
    written = "".join(
        f' {key.rstrip("_")}="{html.escape(str(value))}"' for key, value in attributes.items()
    )
    if name in ("img", "meta"):
        return Html(f"<{name}{written}>")
    body = "".join(map(_escape, children))
    return Html(f"<{name}{written}>{body}</{name}>")


def image(data: bytes, media_type: str, description: str, **attributes: object) -> Html:
    source = f"data:image/{media_type};base64,{base64.b64encode(data).decode()}"
    return tag("img", src=source, alt=description, **attributes)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "numbers") -> Html:
    head = [tag("tr", *(tag("th", title) for title in header))] if header else []
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", *head, *body, class_=kind), class_="scroll")


def write_page(path: Path, title: str, *body: Html) -> None:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", name="generator", content="ccc"),
        tag("title", title),
        tag("style", Html(resources.files(__package__).joinpath("style.css").read_text("utf-8"))),
    )
    page = tag("html", head, tag("body", tag("h1", title), *body), lang="en")
    with whole_file(path) as stream:
        stream.write(f"<!doctype html>\n{page}\n".encode("utf-8", "replace"))
