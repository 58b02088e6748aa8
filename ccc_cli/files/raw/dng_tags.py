"""A DNG's tags, as arrays."""

from enum import IntEnum

import numpy as np

from ...base.arrays import Array
from ..metadata.directories import RATIONAL, SRATIONAL, Directory

MOSAIC, LINEAR_RAW = 32803, 34892  # photometric interpretations


class DngTag(IntEnum):
    ORIENTATION = 274
    CFA_SHAPE = 33421
    CFA_PATTERN = 33422
    DNG_VERSION = 50706
    CFA_PLANE_COLOR = 50710
    CFA_LAYOUT = 50711
    LINEARIZATION_TABLE = 50712
    BLACK_SHAPE = 50713
    BLACK_LEVEL = 50714
    BLACK_BY_COLUMN = 50715
    BLACK_BY_ROW = 50716
    WHITE_LEVEL = 50717
    DEFAULT_SCALE = 50718
    CROP_ORIGIN = 50719
    CROP_SIZE = 50720
    COLOR_MATRIX_1 = 50721
    COLOR_MATRIX_2 = 50722
    CALIBRATION_1 = 50723
    CALIBRATION_2 = 50724
    ANALOG_BALANCE = 50727
    AS_SHOT_NEUTRAL = 50728
    AS_SHOT_WHITE_XY = 50729
    BASELINE_EXPOSURE = 50730
    LINEAR_RESPONSE_LIMIT = 50734
    ILLUMINANT_1 = 50778
    ILLUMINANT_2 = 50779
    ACTIVE_AREA = 50829
    CALIBRATION_SIGNATURE = 50931
    PROFILE_SIGNATURE = 50932
    ROW_INTERLEAVE = 50975
    OPCODES_1 = 51008
    OPCODES_2 = 51009
    OPCODES_3 = 51022
    BASELINE_EXPOSURE_OFFSET = 51109
    GAIN_TABLE = 52525
    ILLUMINANT_3 = 52529
    CALIBRATION_3 = 52530
    COLOR_MATRIX_3 = 52531
    ILLUMINANT_DATA_1 = 52533
    ILLUMINANT_DATA_2 = 52534
    ILLUMINANT_DATA_3 = 52535
    GAIN_TABLE_2 = 52544
    COLUMN_INTERLEAVE = 52547


OPCODE_LISTS = (DngTag.OPCODES_1, DngTag.OPCODES_2, DngTag.OPCODES_3)


class DngTags:
    """The tags of the first of some directories that has them. A damaged one reads as absent."""

    def __init__(self, *directories: Directory) -> None:
        self._directories = directories
        self.byte_order = directories[0].structure.order

    def _holder(self, tag: DngTag) -> Directory:
        return next((d for d in self._directories if tag in d.entries), self._directories[0])

    def data(self, tag: DngTag) -> bytes:
        return self._holder(tag).data(tag)

    def text(self, tag: DngTag) -> bytes:
        return self.data(tag).split(b"\0")[0]

    def numbers(self, tag: DngTag) -> Array:
        directory = self._holder(tag)
        values = np.array(directory.numbers(tag), np.float64)
        if values.size and directory.entries[tag].kind in (RATIONAL, SRATIONAL):
            values = values[::2] / np.where(values[1::2] == 0, np.inf, values[1::2])
        return values if np.isfinite(values).all() else np.empty(0)

    def shaped(self, tag: DngTag, default: Array | tuple[float, ...]) -> Array:
        """Numbers in the shape of the default, which stands in if there are more or fewer."""
        values, fallback = self.numbers(tag), np.asarray(default, np.float64)
        return values.reshape(fallback.shape) if values.size == fallback.size else fallback

    def number(self, tag: DngTag, default: float) -> float:
        return float(self.shaped(tag, (default,))[0])
