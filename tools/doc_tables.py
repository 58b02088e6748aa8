"""Put measured tables into the docs, so that each figure stands once and cannot drift."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def publish(page: str, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, and write it between the page's two `<!-- name -->` markers."""
    lines = [header, ["---"] * len(header), *rows]
    table = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    print(table, flush=True)
    path, marker = DOCS / page, f"<!-- {name} -->"
    block = re.compile(f"{re.escape(marker)}.*?{re.escape(marker)}", re.DOTALL)
    text, found = block.subn(lambda _: f"{marker}\n\n{table}\n{marker}", path.read_text("utf-8"))
    if found != 1:
        raise SystemExit(f"{path} has no pair of {marker} markers")
    path.write_text(text, "utf-8")
