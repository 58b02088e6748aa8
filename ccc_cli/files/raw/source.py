"""An open RAW file: a small view to estimate from, and the whole picture to develop."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.sampling import darkest
from ...develop.orientation import turn_upright
from ..metadata.read import read_metadata
from ..origin import Origin
from ..photo import ReadOptions, SmallPhoto
from ..rendering import Rendering, RenderOptions, render
from .frame import Frame
from .full_size import full_picture
from .maker_color import doubts_about
from .makers import read_with_libraw
from .matrices import with_given_matrix
from .samples import Samples, SensorLevels, find_levels, linear_pixels, refuse_black, sample
from .structure import inspect_container


class RawSource:
    """A four-color sensor is presented in linear sRGB, and a baked-in balance is taken out."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        frame, origin = _read(path, options)
        if options.matrices:
            origin = with_given_matrix(origin, options.matrices)
        samples = sample(frame, options.side)
        levels, notes = SensorLevels(frame.black, frame.white, frame.white), origin.notes
        if options.white_level is None:
            levels, level_notes = find_levels(frame, samples)
            notes = (*level_notes, *notes)
        self._frame, self._levels = frame, levels
        notes = (*notes, *origin.matrix_notes)
        self._origin = replace(origin, is_raw=True, notes=notes, ceiling=levels.ceiling)
        self.photo = self._photo(samples)
        refuse_black(self.photo.pixels, frame, origin.baseline_exposure)

    def photo_at(self, side: int, rough: bool = False) -> SmallPhoto:
        return self._photo(sample(self._frame, side))

    def _photo(self, samples: Samples) -> SmallPhoto:
        frame, origin = self._frame, self._origin
        pixels, unclipped = linear_pixels(samples, self._levels, frame.corrections)
        if frame.srgb_to_sensor is not None:
            pixels = pixels @ np.linalg.pinv(frame.srgb_to_sensor).T.astype(np.float32)
        if origin.baked_gains is not None:
            pixels /= origin.baked_gains.astype(np.float32)
        return SmallPhoto(
            pixels=turn_upright(pixels, frame.orientation),
            valid=turn_upright(unclipped & (darkest(pixels) > 0), frame.orientation),
            full_shape=frame.upright_shape,
            origin=origin,
        )

    def render(self, illuminant: Array, exposure: float, options: RenderOptions) -> Rendering:
        """`illuminant` is (3,), or an upright map (rows, columns, 3)."""
        picture = full_picture(self._frame, self._levels, self._origin, illuminant, options)
        rendering = render(picture, illuminant, exposure, options)
        doubts = doubts_about(illuminant.reshape(-1, 3).mean(axis=0), self._origin)
        return replace(rendering, notes=(*rendering.notes, *doubts))


def _read(path: Path, options: ReadOptions) -> tuple[Frame, Origin]:
    container, metadata = inspect_container(path), read_metadata(path)
    if container.is_dng:
        from .dng import read_dng

        if found := read_dng(path, metadata, options):
            return found
    return read_with_libraw(path, container, metadata, options)
