"""The `ccc correct` command that a review page shows, to apply the lights saved from it."""

import os
from collections.abc import Sequence
from pathlib import Path

import click

from .options import is_given

# Saved lights have the choice of balance in them already.
_LEFT_OUT = {
    *(
        "model",
        "neutralize",
        "area",
        "min_confidence",
        "strength",
        "warmth",
        "series",
        "gap",
        "window",
    ),
    *("reference", "card", "estimates", "illuminant", "mixed_light"),
    *(
        "paths",
        "files_from",
        "output_format",
        "report",
        "overwrite",
        "review",
        "fixes",
        "drop_fixes",
    ),
}


def apply_command(paths: Sequence[Path]) -> list[str]:
    """The running command's words, with paths that hold from any folder, less `--estimates`."""
    context = click.get_current_context()
    words = ["ccc", "correct", *map(os.path.abspath, paths)]
    for option in context.command.params:
        name = option.name or ""
        if name in _LEFT_OUT or not is_given(name):
            continue
        value = context.meta.get(name, context.params[name])
        words.append(option.opts[-1])
        if isinstance(value, Path) or (name == "matrix" and os.path.isfile(value)):
            words.append(os.path.abspath(value))
        elif value is not True:
            words.append(str(value))
    if context.command.name == "predict":
        words += ["--output", os.path.abspath("corrected")]
    return [*words, "--overwrite"]
