"""Measure the table in docs/jpegs.md: python -m tools.jpeg_accuracy DATA CACHE

CACHE is a folder that keeps the editors' renderings from one run to the next.
"""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ccc_cli.cli.messages import progress
from ccc_cli.experiments.pair_trials import MEASURES, PairTrial, try_pairs
from ccc_cli.files.models.model_file import load_model
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.tables.pairs import Pair, pairs_table, read_pairs

from .accuracy import refuse
from .doc_tables import publish
from .editor_pairs import EDITORS, render_pairs

_COMMANDS = {  # each ends in the option that names the output folder
    "ccc": [sys.executable, "-m", "ccc_cli", "correct", "-j", "1", "-o"],
    "ImageMagick": ["mogrify", "-channel", "RGB", "-auto-level", "-path"],
}
_METHODS = ("uncorrected", "gray-world", "ImageMagick", "ccc")


def _trials(pairs: Sequence[Pair]) -> list[PairTrial]:
    return try_pairs(load_model(None), pairs, ReadOptions(), 1, progress, refuse)


def _corrected(program: str, pairs: Sequence[Pair], work: Path) -> list[Pair]:
    """The pairs, with a program's results in place of the wrong pictures."""
    folder = work / program
    folder.mkdir(exist_ok=True)
    inputs = [str(pair.wrong) for pair in pairs]
    subprocess.run([*_COMMANDS[program], str(folder), *inputs], check=True, capture_output=True)
    results = {path.stem: path for path in folder.iterdir()}
    return [replace(pair, wrong=results[pair.wrong.stem]) for pair in pairs]


def _cell(trials: Sequence[PairTrial], method: str) -> str:
    difference, angle = (np.mean([t.errors[name][method] for t in trials]) for name in MEASURES)
    return f"{difference:.2f} / {angle:.1f}°"


def _row(name: str, pairs: Sequence[Pair]) -> list[str]:
    with TemporaryDirectory() as work:
        leveled = _trials(_corrected("ImageMagick", pairs, Path(work)))
    own = _trials(pairs)
    cells = [
        _cell(leveled, "uncorrected") if method == "ImageMagick" else _cell(own, method)
        for method in _METHODS
    ]
    return [name, str(len(pairs)), *cells]


def _with_themselves(pairs: Sequence[Pair], paths: Sequence[Path]) -> list[Pair]:
    return [replace(pairs[0], wrong=path, right=path) for path in dict.fromkeys(paths)]


def _rows(name: str, listing: Path) -> Iterator[list[str]]:
    table = pairs_table(listing)
    assert table
    pairs = read_pairs(table).pairs
    yield _row(f"{name}, wrong", pairs)
    yield _row(f"{name}, right", _with_themselves(pairs, [pair.right for pair in pairs]))
    with TemporaryDirectory() as work:
        results = [pair.wrong for pair in _corrected("ccc", pairs, Path(work))]
        yield _row(f"{name}, ccc's results again", _with_themselves(pairs, results))


def main(data: Path, cache: Path) -> None:
    listings = {"Rendered WB": data / "developed"}
    for editor, name in EDITORS.items():
        listings[name] = render_pairs(data / "raw", editor, cache / editor)
    rows = [row for name, listing in listings.items() for row in _rows(name, listing)]
    publish("jpegs.md", "pairs", ("pictures", "count", *_METHODS), rows)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
