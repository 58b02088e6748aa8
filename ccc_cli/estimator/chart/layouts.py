"""The charts' patches, row by row, held with the grays at the bottom and white on the left."""

import numpy as np

from ...base.arrays import Array
from ...color.processing import FLAT_SRGB

COLUMNS, ROWS = 6, 4
# Each patch's column and row: a chart's own coordinates, in which patches lie 1 apart.
PLACES = np.array([(column, row) for row in range(ROWS) for column in range(COLUMNS)])

# The ColorChecker's since November 2014, in linear sRGB, from X-Rite's CIELAB values. Other makers'
# patches differ from them by less than cameras and lights make them differ.
_THOUSANDTHS = [
    *([174, 79, 53], [559, 277, 212], [105, 190, 327], [105, 150, 52], [229, 214, 423]),
    *([114, 507, 412], [745, 202, 33], [61, 103, 384], [561, 81, 114], [110, 43, 137]),
    *([330, 495, 49], [769, 357, 25], [23, 49, 281], [44, 291, 65], [446, 37, 41]),
    *([838, 572, 13], [524, 79, 287], [0, 234, 375], [879, 885, 835], [584, 592, 585]),
    *([358, 367, 365], [190, 191, 190], [86, 89, 90], [31, 31, 32]),
]
_VIVID = np.array(_THOUSANDTHS) / 1000
_DULL = FLAT_SRGB.sensor_colors(_VIVID)
_CLIPS: Array = np.array([(1, 1, 1), (0.35,) * 3, (0.15,) * 3, (0.1, 0.6, 1), (1, 0.6, 0.08)])
# (looks, 24, 3): as a JPEG and a sensor show them, overexposed, and with red lost under water.
LOOKS = np.array(
    [
        *(np.minimum(colors, top) for top in _CLIPS for colors in (_VIVID, _DULL)),
        np.maximum(_VIVID, (0.45, 0, 0)),
    ]
)

# Which color lies at each of `PLACES`. A SpyderCheckr has two rows the other way round.
CLASSIC = np.arange(24)
SPYDER = np.r_[5:-1:-1, 6:12, 17:11:-1, 18:24]
LAYOUTS = np.stack([CLASSIC, SPYDER])

CORNER_COLORS = [0, 5, 23, 18]  # dark skin, bluish green, black, white
WHITE, BLACK = 18, 23  # the grays lie between them, and the colors before
