"""Make what the review page needs to show a photo under any light."""

from pathlib import Path

from ..base.arrays import Array
from ..files.photo import Source
from ..previews.preview import Preview, make_preview
from .settings import Settings


def preview_for_page(
    settings: Settings, source: Source, light: Array, output: Path | None, side: int
) -> Preview:
    return make_preview(source.photo_at(side), light, settings.render_for(output), side)
