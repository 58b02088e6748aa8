"""Save a model."""

from pathlib import Path

from ..estimator.model import Model
from ..files.models.model_file import write_model
from .safe_write import whole_file


def save_model(model: Model, path: Path) -> None:
    with whole_file(path) as stream:
        write_model(model, stream)
