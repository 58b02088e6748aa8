"""What every picture of a batch has in common, and how an output remembers it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..estimator.model import Model
from ..estimator.regions import Box
from ..files.kinds import OUTPUT_SUFFIXES
from ..files.photo import ReadOptions
from ..files.rendering import RenderOptions
from .taste import Taste

_TYPES = {suffix: name for name, suffix in OUTPUT_SUFFIXES.items()}
# Options that one type of file alone has a use for.
_ONLY_FOR = {"quality": "jpeg", "compress": "tiff"}
# Fields that are not named as their option is.
_FLAGS = {"matrices": "matrix"}


@dataclass(frozen=True, eq=False)
class Settings:
    """Workers get a copy."""

    model: Model
    model_fingerprint: str
    read: ReadOptions
    taste: Taste = field(default_factory=Taste)
    area: Box | None = None
    card: Box | None = None  # read in each picture
    render: RenderOptions | None = None
    mixed_light: bool = False
    neutralize: bool = False
    editor: str | None = None
    overwrite: bool = False
    keep_date: bool = False
    preview_side: int | None = None  # for the report

    def render_for(self, output: Path | None) -> RenderOptions | None:
        """None unless the output is a rendered picture."""
        if self.render is None or output is None:
            return None
        return replace(self.render, file_type=_TYPES[output.suffix.lower()])

    def picture_options(self, output: Path | None) -> dict[str, Any]:
        """The options that shape this picture and are not at their defaults, by name."""
        render = self.render_for(output)
        if render is None:
            return {}
        render = replace(render, space=None if render.space == "srgb" else render.space)
        shaping = {
            _FLAGS.get(each.name, each.name): value
            if isinstance(value, str | int | float)
            else digest(value)
            for options in (render, self.read)
            for each in fields(options)
            if (value := getattr(options, each.name)) != each.default
            and each.name not in ("file_type", "side")
            and _ONLY_FOR.get(each.name, render.file_type) == render.file_type
        }
        return shaping | ({"mixed_light": True} if self.mixed_light else {})

    def balance_key(self, *more: object) -> str:
        """Equal for two runs that are sure to give one source the same light."""
        return digest(
            [
                self.model_fingerprint,
                self.read,
                self.taste,
                self.area,
                self.card,
                self.neutralize,
                *more,
            ]
        )


def digest(value: object) -> str:
    text = json.dumps(value, default=_plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in fields(value)}
    return dict(value) if isinstance(value, Mapping) else str(value)
