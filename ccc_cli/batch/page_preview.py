"""Make what the review page shows of a photo: during a run, or when the page asks for it."""

import io
from dataclasses import replace
from pathlib import Path

from ..base.arrays import Array
from ..files.photo import Source
from ..files.pictures import open_picture, write_picture
from ..files.rendering import RenderOptions
from ..previews.gray_grid import grays_around
from ..previews.preview import FULL_SIDE, Preview, make_preview, make_thumbnail
from .estimating import estimate_photo
from .settings import Settings
from .taste import to_taste

_AS_IN_AN_EDITOR = RenderOptions(look="natural")  # where no picture is rendered


def preview_for_page(
    settings: Settings, source: Source, light: Array, output: Path | None, side: int
) -> Preview:
    """For a page that cannot ask for more later."""
    preview = make_preview(source.photo_at(side), light, _shown_with(settings, output), side)
    return replace(preview, facts=preview.facts | {"neutral": _neutralized(settings, source)})


def small_preview(settings: Settings, path: Path, output: Path | None, light: Array) -> Preview:
    photo = open_picture(path, settings.read).photo
    return make_thumbnail(photo, light, _shown_with(settings, output))


def large_preview(settings: Settings, path: Path, output: Path | None, light: Array) -> Preview:
    photo = open_picture(path, settings.read).photo_at(FULL_SIDE)
    return make_preview(photo, light, _shown_with(settings, output), FULL_SIDE)


def spot_preview(settings: Settings, path: Path, light: Array, x: float, y: float) -> Preview:
    """No picture, but finer grays around a point that is given in fractions."""
    shape, grays = grays_around(open_picture(path, settings.read).photo_at(FULL_SIDE), light, x, y)
    return Preview(b"", grays, {"gridShape": shape, "light": light})


def neutralized_light(settings: Settings, path: Path) -> Array:
    return _neutralized(settings, open_picture(path, settings.read))


def real_pixels(
    settings: Settings, path: Path, output: Path | None, light: Array, is_brightened: bool
) -> bytes:
    """The whole picture as a JPEG, developed as its output would be under this light."""
    source, wanted = open_picture(path, settings.read), _shown_with(settings, output)
    options = RenderOptions(
        "jpeg",
        auto_bright=wanted.auto_bright or is_brightened,
        demosaic=wanted.demosaic,
        quality=98,
        strip_metadata=True,
        look=wanted.look,
    )
    exposure = source.photo.exposure(light, wanted) / (light.max() if wanted.exact else 1)
    if is_brightened:
        exposure = max(exposure, source.photo.brightening(light))
    stream, metadata = io.BytesIO(), source.photo.origin.metadata
    write_picture(stream, source.render(light, exposure, options), metadata, options, b"")
    return stream.getvalue()


def _shown_with(settings: Settings, output: Path | None) -> RenderOptions:
    return settings.render_for(output) or _AS_IN_AN_EDITOR


def _neutralized(settings: Settings, source: Source) -> Array:
    found = estimate_photo(settings.model, source.photo, settings.area, neutralize=True)
    return to_taste(found.illuminant, source.photo.origin, settings.taste)
