"""Read the makers' own formats through LibRaw, and mend what it leaves undone."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import rawpy

from ...base.arrays import Array
from ...base.errors import CccError
from ...base.sampling import Shape
from ..metadata.libraw_tags import completed_by_libraw
from ..metadata.read import Metadata
from ..origin import Origin
from ..photo import ReadOptions
from . import canon, libraw
from .bad_sites import mend
from .black_level import true_black
from .crop import makers_crop
from .frame import Frame
from .maker_color import four_color_matrix, maker_origin
from .samples import check_levels
from .structure import UNDECODABLE, RawStructure

_FLIP_TO_ORIENTATION = {0: 1, 1: 2, 2: 4, 3: 3, 4: 5, 5: 8, 6: 6, 7: 7}
_CELLS = 3  # enough whole cells to reach from the margin into the visible area
_NIKON_GUESS = 1.07  # LibRaw states the white level over this as a NEF's linear limit


def read_with_libraw(
    path: Path, container: RawStructure, metadata: Metadata, options: ReadOptions
) -> tuple[Frame, Origin]:
    with libraw.errors_explained(container.excuse):
        raw = libraw.unpack(path)
        metadata = completed_by_libraw(metadata, raw)
        maker = metadata.text("Make").casefold().partition(" ")[0]
        frame, corner = _frame(raw, container, maker, options)
        origin = maker_origin(raw, container, metadata, maker)
    notes = list(origin.notes)
    if container.has_opcodes:
        notes.append("this kind of DNG is left to LibRaw, which applies none of its opcodes")
    if options.black_level is None and not frame.interpolate and origin.baked_gains is None:
        is_new = origin.matrix_source in ("prefix", "relative", "embedded")
        frame, found = _with_true_levels(frame, raw, corner, container, is_new, options)
        notes += found
    check_levels(frame.black.max(), frame.shown_white or frame.white)
    return frame, replace(origin, notes=tuple(notes), baseline_exposure=container.stops_dark)


def _frame(
    raw: rawpy.RawPy, container: RawStructure, maker: str, options: ReadOptions
) -> tuple[Frame, Shape]:
    """The frame, and its corner in the stored picture."""
    sizes, srgb_to_sensor = raw.sizes, four_color_matrix(raw)
    colors = 3 if srgb_to_sensor is None else 4
    black = np.array(raw.black_level_per_channel, np.float64)
    if options.black_level is not None:
        black[:] = round(options.black_level)
    white, shown_white = _whites(raw) if options.white_level is None else [options.white_level] * 2
    # Fujifilm's SuperCCD is stored turned by 45°.
    is_diagonal = raw.raw_image_visible.shape[:2] != (sizes.height, sizes.width)
    needs_libraw = is_diagonal or container.is_phase_one
    period = 0 if raw.raw_pattern is None else len(raw.raw_pattern)
    is_usual = colors == 3 and period in (2, 6) and not needs_libraw
    rows, columns = makers_crop(sizes, container, spill=is_usual)
    corner = rows.start, columns.start
    frame = Frame(
        counts=raw.raw_image[rows.start : rows.stop, columns.start : columns.stop],
        pattern=None,
        black=black[:colors],
        white=white,
        shown_white=shown_white,
        orientation=_FLIP_TO_ORIENTATION.get(sizes.flip, 1),
        pixel_aspect=sizes.pixel_aspect,
        srgb_to_sensor=srgb_to_sensor,
    )
    if raw.raw_type == rawpy.RawType.Stack:
        return replace(frame, counts=frame.counts[..., :colors]), corner

    def cropped(stack: Array) -> Array:
        down = _scaled(rows, sizes.top_margin, stack.shape[0] / sizes.height)
        across = _scaled(columns, sizes.left_margin, stack.shape[1] / sizes.width)
        return stack if is_diagonal else stack[down, across]

    whole = partial(libraw.interpolate, raw, options.black_level)
    by_libraw = replace(frame, interpolate=lambda *how: cropped(whole(*how)))
    if needs_libraw:
        counts = cropped(libraw.developed_counts(raw))
        return replace(by_libraw, counts=counts, reduced_by=2, pixel_aspect=1.0), corner
    # `raw_pattern` starts at the sensor's corner, not at the crop's, which may lie in the margin.
    top, left = (range(start + _CELLS * period, start + (_CELLS + 1) * period) for start in corner)
    pattern = np.array([[raw.raw_color(y, x) for x in left] for y in top])
    black = black[pattern.ravel()]
    pattern[pattern >= colors] = 1  # a Bayer cell's second green
    if len(set(pattern.flat)) < colors:
        raise CccError(UNDECODABLE)
    if maker in ("panasonic", "leica") and black.min() > 0 and frame.counts.min() == 0:
        mend(frame.counts, frame.counts == 0, period)  # which is how they mark dead sites
    return replace(frame if is_usual else by_libraw, pattern=pattern, black=black), corner


def _scaled(lines: range, margin: int, factor: float) -> slice:
    return slice(round((lines.start - margin) * factor), round((lines.stop - margin) * factor))


def _with_true_levels(
    frame: Frame,
    raw: rawpy.RawPy,
    corner: Shape,
    container: RawStructure,
    is_new: bool,
    options: ReadOptions,
) -> tuple[Frame, list[str]]:
    """LibRaw reads a new body's levels from where an older one kept them."""
    most, limit = raw.white_level, _linear_limit(raw)
    is_misread = 0 < limit < most / 8
    whole_range = replace(frame, white=most)
    found = true_black(whole_range, raw.raw_image, corner, is_doubtful=is_new or is_misread)
    if not (found or is_misread):
        return frame, []
    black, note = found or (float(frame.black.mean()), "")
    if stated := canon.stated_levels(container.canon_color_data, black, most):
        black, white = stated
        note = (
            f"LibRaw misreads its levels, so black is taken as {black:.0f} and white as {white:.0f}"
        )
        if options.white_level is None:
            frame = replace(frame, white=white, shown_white=white)
    elif not found:
        return frame, []
    return replace(frame, black=np.full(len(frame.black), float(black))), [note]


def _whites(raw: rawpy.RawPy) -> tuple[float, float]:
    """The highest count that can be trusted, and the one that is shown as white."""
    white, limit = raw.white_level, _linear_limit(raw)
    if not white / 2 < limit < white:
        return white, white
    is_guess = abs(limit - white / _NIKON_GUESS) <= 1
    return white if is_guess else limit, limit


def _linear_limit(raw: rawpy.RawPy) -> int:
    """The highest count that the camera vouches for, or 0."""
    return min(raw.camera_white_level_per_channel or [0])
