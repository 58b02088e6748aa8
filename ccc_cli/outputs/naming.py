"""The names that a source's picture can have."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from pathlib import Path

from ..files.tables.text import name_key

_DIGITS = 8
_ENDING = re.compile(rf"_[0-9a-f]{{{_DIGITS}}}(_\d+)?$")


def tagged_stem(source: Path) -> str:
    return f"{source.stem}_{source.suffix[1:].lower()}"


def _path_stem(source: Path, depth: int) -> str:
    ending = "/".join(Path(os.path.abspath(source)).parts[-depth:])
    return f"{tagged_stem(source)}_{hashlib.sha256(os.fsencode(ending)).hexdigest()[:_DIGITS]}"


_LONGER_STEMS: list[Callable[[Path], str]] = [
    tagged_stem,
    lambda source: _path_stem(source, 2),  # survives moving the shoot
    lambda source: _path_stem(source, 0),
]


def distinct_outputs(sources: Sequence[Path], plain: Sequence[Path]) -> list[Path]:
    """Lengthen the plain names that clash: all of a clash, so that order plays no part."""
    outputs = list(plain)
    for longer_stem in _LONGER_STEMS:
        counts = Counter(name_key(str(output)) for output in outputs)
        outputs = [
            output.with_stem(longer_stem(source)) if counts[name_key(str(output))] > 1 else output
            for source, output in zip(sources, outputs, strict=True)
        ]
    return outputs


def stems_by_path(source: Path) -> list[str]:
    """Every stem that `distinct_outputs` can give, the most particular first."""
    return [*(longer_stem(source) for longer_stem in reversed(_LONGER_STEMS)), source.stem]


def spare_stems(source: Path, fingerprint: str) -> Iterator[str]:
    """For a newcomer whose name is taken. They follow from its content, and so stay the same."""
    stem = f"{tagged_stem(source)}_{fingerprint[:_DIGITS]}"
    yield stem
    yield from (f"{stem}_{number}" for number in count(2))


def families_of(output: Path) -> set[str]:
    """Keys that an output shares with the plain or the tagged name of its source."""
    return {name_key(stem + output.suffix) for stem in (output.stem, _ENDING.sub("", output.stem))}
