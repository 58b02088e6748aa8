"""The part of a maker's stored picture that the camera framed."""

import rawpy

from .structure import RawStructure

# LibRaw moves a corner inwards to a whole cell of the mosaic, which is at most this large.
_CELL = 6
_NEARLY_ALL = 0.95
_SAME_ASPECT = 0.02


def makers_crop(sizes: rawpy.ImageSizes, container: RawStructure, spill: bool) -> list[range]:
    """Its rows and columns, margins counted.

    With `spill` it may take back the few lines that LibRaw drops from its visible area.
    """
    rows = range(sizes.top_margin, sizes.top_margin + sizes.height)
    columns = range(sizes.left_margin, sizes.left_margin + sizes.width)
    crop, aspect = [rows, columns], container.aspect
    corner = sizes.crop_top_margin, sizes.crop_left_margin
    size, stored = (sizes.crop_height, sizes.crop_width), (sizes.raw_height, sizes.raw_width)
    # A reduced size can state the crop of the full one.
    is_stated = 0 < size[0] <= stored[0] and 0 < size[1] <= stored[1]
    if is_stated and container.lacks_crop_corner and corner == (0, 0):
        if size[0] > _NEARLY_ALL * len(rows) or size[1] > _NEARLY_ALL * len(columns):
            crop = list(map(_centered, crop, size))
        else:  # it is the size of a reduced JPEG
            aspect = size[1] / size[0]
    elif is_stated:
        stated = map(_with_lost_lines, corner, size, container.crop_size)
        slack = _CELL if spill else 0
        inside = [
            range(max(s.start, visible.start - slack, 0), min(s.stop, visible.stop + slack, end))
            for s, visible, end in zip(stated, crop, stored, strict=True)
        ]
        crop = inside if all(inside) else crop
    rows, columns = crop
    if aspect and abs(len(columns) / len(rows) / aspect - 1) > _SAME_ASPECT:
        height, width = (
            2 * max(round(n / 2), 1) for n in (len(columns) / aspect, len(rows) * aspect)
        )
        return [_centered(rows, height), _centered(columns, width)]
    return crop


def _with_lost_lines(start: int, length: int, true_length: int) -> range:
    """Makers' sizes are even, so an odd one has lost a line even if the true one is not known."""
    lost = true_length - length if 0 <= true_length - length < _CELL else length % 2
    return range(start - lost if start else 0, start + length)


def _centered(lines: range, length: int) -> range:
    return lines[max(len(lines) - length, 0) // 2 :][:length]
