"""Color spaces that a file names by the numbers of ITU-T H.273, as HEIC does."""

import numpy as np

from ..base.errors import CccError
from .curves import LINEAR, SRGB_CURVE, PowerCurve
from .spaces import SRGB, Space

# Rows X, Y and Z of the primaries, adapted to D50 by Bradford's method.
_P3 = [[0.5151, 0.2920, 0.1571], [0.2412, 0.6922, 0.0666], [-0.0010, 0.0419, 0.7841]]
_BT2020 = [[0.6735, 0.1657, 0.1250], [0.2790, 0.6753, 0.0456], [-0.0019, 0.0300, 0.7969]]
_WIDE_PRIMARIES = {9: ("BT.2020 primaries", _BT2020), 12: ("Display P3", _P3)}
_HDR_TRANSFERS = {16: "PQ", 18: "HLG"}
# Viewers show the video curves of the other numbers as sRGB's.
_CURVES = {4: PowerCurve(563 / 256), 5: PowerCurve(2.8), 8: LINEAR}


def code_points_to_space(primaries: int, transfer: int) -> Space:
    if transfer in _HDR_TRANSFERS:
        raise CccError(
            f"it is an HDR picture ({_HDR_TRANSFERS[transfer]}); use its RAW, or export a TIFF"
        )
    curve = _CURVES.get(transfer, SRGB_CURVE)
    if primaries in _WIDE_PRIMARIES:
        name, to_d50 = _WIDE_PRIMARIES[primaries]
        return Space(name, np.array(to_d50), (curve,) * 3)
    return SRGB if curve == SRGB_CURVE else SRGB.with_curve(curve, "sRGB primaries")
