"""From a DNG's stored values to linear light, in the order of its specification's chapter 5."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.sampling import Shape
from ..photo import ReadOptions
from .dng_tags import DngTag, DngTags
from .frame import Sites
from .opcodes import Opcode
from .samples import check_levels, finite

_LARGEST_BLACK_PATTERN = 64


@dataclass(frozen=True, eq=False)
class DngLevels:
    """Rows and columns count from the corner of the active area."""

    table: Array | None  # float32, by stored code
    black: Array  # (rows, columns, planes), repeated
    black_by_row: Array
    black_by_column: Array
    white: Array  # (planes,)

    @property
    def spans(self) -> Array:
        highest = self.black.max(axis=(0, 1)) + self.black_by_row.max() + self.black_by_column.max()
        spans: Array = self.white - highest
        return spans

    def fit_sites(self, period: int) -> bool:
        """Whether one black for each site of a pattern, and one span, say it all."""
        if self.table is not None or self.black_by_row.any() or self.black_by_column.any():
            return False
        repeats = all(period % length == 0 for length in self.black.shape[:2])
        return repeats and not np.ptp(self.white) and not np.ptp(self.spans)

    def black_at(self, rows: Array, columns: Array, plane: int) -> Array:
        """The pattern's black, in a shape that broadcasts to (rows, columns)."""
        high, wide = self.black.shape[:2]
        rows, columns = (p if np.ptp(p) else p[:1] for p in (rows % high, columns % wide))
        black: Array = self.black[rows[:, None], columns, plane].astype(np.float32)
        return black

    def normalize(self, values: Array, rows: Array, columns: Array, plane: int) -> Array:
        if self.table is None:
            linear = finite(values)
        else:
            codes = values if values.dtype.kind == "u" else (values + 0.5).clip(0, len(self.table))
            linear = self.table.take(codes.astype(np.intp), mode="clip")
        linear -= self.black_at(rows, columns, plane)
        if self.black_by_row.any():
            linear -= self.black_by_row[rows, None].astype(np.float32)
        if self.black_by_column.any():
            linear -= self.black_by_column[columns].astype(np.float32)
        linear *= np.float32(1 / self.spans[plane])
        return linear


def read_levels(
    tags: DngTags, shape: Shape, planes: int, default_white: float, options: ReadOptions
) -> DngLevels:
    """`shape` is the active area's. The user's levels replace the file's."""
    repeat = tags.shaped(DngTag.BLACK_SHAPE, (1, 1)).clip(1, _LARGEST_BLACK_PATTERN).astype(int)
    black = _spread(tags.numbers(DngTag.BLACK_LEVEL), (*repeat, planes), 0)
    by_row = tags.shaped(DngTag.BLACK_BY_ROW, np.zeros(shape[0]))
    by_column = tags.shaped(DngTag.BLACK_BY_COLUMN, np.zeros(shape[1]))
    if options.black_level is not None:
        black = np.full((1, 1, planes), options.black_level, np.float64)
        by_row, by_column = np.zeros(shape[0]), np.zeros(shape[1])
    white = _spread(tags.numbers(DngTag.WHITE_LEVEL), (planes,), default_white)
    if options.white_level is not None:
        white = np.full(planes, options.white_level, np.float64)
    elif 0.5 < (limit := tags.number(DngTag.LINEAR_RESPONSE_LIMIT, 1)) < 1:
        white = white - (1 - limit) * (white - black.mean())
    table = tags.numbers(DngTag.LINEARIZATION_TABLE).astype(np.float32)
    levels = DngLevels(table if table.size else None, black, by_row, by_column, white)
    lowest = int(levels.spans.argmin())
    check_levels(white[lowest] - levels.spans[lowest], white[lowest])
    return levels


def _spread(values: Array, shape: tuple[int, ...], default: float) -> Array:
    """Writers often give one value for all planes, or leave out the pattern's shape."""
    if values.size == np.prod(shape):
        return values.reshape(shape)
    if values.size == shape[-1]:
        return np.broadcast_to(values, shape)
    return np.full(shape, values.mean() if values.size else default, np.float64)


class DngCorrections:
    """The levels and the three opcode lists, for a frame that is cropped out of the active area."""

    def __init__(
        self, levels: DngLevels, lists: list[list[Opcode]], margin: Shape, crop: Shape
    ) -> None:
        """`margin` is the active area's corner in the stored picture, `crop` the frame's in it."""
        self._levels, self._margin, self._crop = levels, margin, crop
        self._is_mosaic = len(levels.white) == 1
        self._on_stored = lists[0]
        # A mosaic is one plane to the second list. The third expects it demosaiced, so each site
        # takes what its color would get.
        later = [(code, self._is_mosaic) for code in lists[1]] + [(c, False) for c in lists[2]]
        split = next((i for i, (code, _) in enumerate(later) if code.is_shading), len(later))
        self._before_shading, self._shading = later[:split], later[split:]

    def linearize(self, counts: Array, sites: Sites) -> Array:
        rows, columns = sites.rows + self._crop[0], sites.columns + self._crop[1]
        plane = 0 if self._is_mosaic else sites.color
        values = finite(counts) if self._on_stored else counts
        for opcode in self._on_stored:
            values = opcode.apply(values, rows + self._margin[0], columns + self._margin[1], plane)
        linear = self._levels.normalize(values, rows, columns, plane)
        return self._run(self._before_shading, linear, sites)

    def shade(self, linear: Array, sites: Sites) -> Array:
        return self._run(self._shading, linear, sites)

    def _run(self, opcodes: list[tuple[Opcode, bool]], linear: Array, sites: Sites) -> Array:
        rows, columns = sites.rows + self._crop[0], sites.columns + self._crop[1]
        for opcode, has_one_plane in opcodes:
            linear = opcode.apply(linear, rows, columns, 0 if has_one_plane else sites.color)
        return linear
