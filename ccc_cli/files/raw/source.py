"""An open RAW file: a small view to estimate from, and the whole picture to develop."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.sampling import darkest
from ...develop.gains import gains_for
from ...develop.orientation import turn_upright
from ...develop.picture import Picture
from ..metadata.read import read_metadata
from ..origin import Origin
from ..photo import Photo, ReadOptions
from ..rendering import Rendering, RenderOptions, render
from . import sensor
from .containers import inspect_container
from .frame import Frame
from .full_size import full_picture
from .makers import read_with_libraw
from .matrices import with_given_matrix


class RawSource:
    """A four-color sensor is presented in linear sRGB, and a baked-in balance is taken out."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        frame, origin = _read(path, options)
        if options.matrices:
            origin = with_given_matrix(origin, options.matrices)
        samples = sensor.sample(frame, options.side)
        levels, notes = sensor.Levels(frame.black, frame.white, frame.white), origin.notes
        if options.white_level is None:
            levels, level_notes = sensor.find_levels(frame, samples)
            notes = (*level_notes, *notes)
        self._frame, self._levels = frame, levels
        notes = (*notes, *origin.matrix_notes)
        self._origin = replace(origin, is_raw=True, notes=notes, ceiling=levels.ceiling)
        self.photo = self._photo(samples)
        sensor.refuse_black(self.photo.pixels, frame, origin.baseline_exposure)

    def photo_at(self, side: int) -> Photo:
        return self._photo(sensor.sample(self._frame, side))

    def _photo(self, samples: sensor.Samples) -> Photo:
        frame, origin = self._frame, self._origin
        pixels, unclipped = sensor.linear_pixels(samples, self._levels, frame.corrections)
        if frame.srgb_to_sensor is not None:
            pixels = pixels @ np.linalg.pinv(frame.srgb_to_sensor).T.astype(np.float32)
        if origin.baked_gains is not None:
            pixels /= origin.baked_gains.astype(np.float32)
        return Photo(
            pixels=turn_upright(pixels, frame.orientation),
            valid=turn_upright(unclipped & (darkest(pixels) > 0), frame.orientation),
            full_shape=frame.upright_shape,
            origin=origin,
        )

    def render(self, illuminant: Array, exposure: float, options: RenderOptions) -> Rendering:
        """`illuminant` is (3,), or an upright map (rows, columns, 3)."""
        baked, overall = self._origin.baked_gains, illuminant.reshape(-1, 3).mean(axis=0)
        stored = overall if baked is None else overall * baked
        picture = full_picture(self._frame, self._levels, self._origin, stored, options)
        if baked is not None and options.exact:
            picture = _with_span_by_color(picture, baked)
        elif baked is not None:
            # These counts clip at one level after the camera's gains, so only the difference
            # from those is applied. Tones still get the exposure of an ordinary frame.
            share = float((gains_for(overall) / baked).min())
            picture = replace(picture, span=picture.span / share, ceiling=picture.ceiling * share)
            illuminant = illuminant * baked
        return render(picture, illuminant, exposure, options)


def _read(path: Path, options: ReadOptions) -> tuple[Frame, Origin]:
    container, metadata = inspect_container(path), read_metadata(path)
    if container.is_dng:
        from .dng import read_dng

        if found := read_dng(path, metadata, options):
            return found
    return read_with_libraw(path, container, metadata, options)


def _with_span_by_color(picture: Picture, factors: Array) -> Picture:
    by_site = factors if picture.pattern is None else factors[picture.pattern.ravel()]
    return replace(picture, span=picture.span * by_site)
