"""Save a model."""

from collections.abc import Callable
from pathlib import Path

from ..estimator.model import Model
from ..files.models.model_file import write_model
from .safe_write import whole_file


def save_model(
    model: Model, path: Path, before_replacing: Callable[[Path], None] | None = None
) -> None:
    with whole_file(path) as stream:
        write_model(model, stream)
        stream.flush()  # a full disk shows here
        if before_replacing:
            before_replacing(path)
