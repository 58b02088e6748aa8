"""The commands that apply a review's fixes and teach them, built from the running command."""

import os
from collections.abc import Sequence
from pathlib import Path

import click

from ..files.models.model_file import model_path
from ..outputs.fingerprint import file_id
from ..review.command import Commands
from .options import is_given

_LEFT_OUT = {"paths", "files_from", "overwrite", "review", "fixes", "drop_fixes"}
_READING = ("black_level", "white_level", "encoding", "tone_curve")


def review_commands(paths: Sequence[Path], model: Path | None) -> Commands:
    """Their paths hold from any folder."""
    context = click.get_current_context()
    given = {
        option.name: _words(context, option, option.name)
        for option in context.command.params
        if option.name and option.name not in _LEFT_OUT and is_given(option.name)
    }
    if context.command.name == "predict":
        given["output"] = ["--output", os.path.abspath("corrected")]
    options = [word for words in given.values() for word in words]
    is_own = file_id(model_path(model)) != file_id(model_path(None))
    return Commands(
        ["correct", *map(os.path.abspath, paths), *options, "--fixes"],
        Path(os.path.abspath(model if model and is_own else "mine.npz")),
        [word for name in _READING for word in given.get(name, ())],
    )


def _words(context: click.Context, option: click.Parameter, name: str) -> list[str]:
    flag, value = max(option.opts, key=len), context.meta.get(name, context.params[name])
    if isinstance(option, click.Option) and option.is_flag:
        return [flag]
    if name == "model":
        value = value if model_path(value) == value else str(value)  # `bundled` is no path
    is_path = isinstance(value, Path) or (name == "matrix" and os.path.isfile(value))
    return [flag, os.path.abspath(value) if is_path else str(value)]
