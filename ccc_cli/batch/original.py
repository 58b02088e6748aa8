"""A source as a worker holds it: opened when its pixels are first asked for."""

from functools import cached_property
from pathlib import Path

from ..files.origin import Origin
from ..files.photo import ReadOptions, Source
from ..files.pictures import open_picture


class Original:
    """`origin` is what an earlier pass has read of it, which may spare opening it at all."""

    def __init__(self, path: Path, options: ReadOptions, origin: Origin | None = None) -> None:
        self.path, self._options = path, options
        self.origin = origin or self.source.photo.origin

    @cached_property
    def source(self) -> Source:
        return open_picture(self.path, self._options)
