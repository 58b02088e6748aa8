"""Kelvin and tint as the DNG specification defines them: Robertson's method in CIE 1960 uv."""

import numpy as np

from ..base.arrays import Array

# Robertson's isotemperature lines (Wyszecki and Stiles, Color Science, 2nd edition, p. 228):
# mired, the black body's u and v, and the line's slope.
ROBERTSON_LINES = np.array(
    [
        (0, 0.18006, 0.26352, -0.24341),
        (10, 0.18066, 0.26589, -0.25479),
        (20, 0.18133, 0.26846, -0.26876),
        (30, 0.18208, 0.27119, -0.28539),
        (40, 0.18293, 0.27407, -0.3047),
        (50, 0.18388, 0.27709, -0.32675),
        (60, 0.18494, 0.28021, -0.35156),
        (70, 0.18611, 0.28342, -0.37915),
        (80, 0.18740, 0.28668, -0.40955),
        (90, 0.18880, 0.28997, -0.44278),
        (100, 0.19032, 0.29326, -0.47888),
        (125, 0.19462, 0.30141, -0.58204),
        (150, 0.19962, 0.30921, -0.70471),
        (175, 0.20525, 0.31647, -0.84901),
        (200, 0.21142, 0.32312, -1.0182),
        (225, 0.21807, 0.32909, -1.2168),
        (250, 0.22511, 0.33439, -1.4512),
        (275, 0.23247, 0.33904, -1.7298),
        (300, 0.24010, 0.34308, -2.0637),
        (325, 0.24792, 0.34655, -2.4681),
        (350, 0.25591, 0.34951, -2.9641),
        (375, 0.26400, 0.35200, -3.5814),
        (400, 0.27218, 0.35407, -4.3633),
        (425, 0.28039, 0.35577, -5.3762),
        (450, 0.28863, 0.35714, -6.7262),
        (475, 0.29685, 0.35823, -8.5955),
        (500, 0.30505, 0.35907, -11.324),
        (525, 0.31320, 0.35968, -15.628),
        (550, 0.32129, 0.36011, -23.325),
        (575, 0.32931, 0.36038, -40.77),
        (600, 0.33724, 0.36051, -116.45),
    ]
)
_MIREDS, _LOCUS = ROBERTSON_LINES[:, 0], ROBERTSON_LINES[:, 1:3]
# Unit vectors along each line, towards green.
_GREENWARD = -np.stack([np.ones(len(ROBERTSON_LINES)), ROBERTSON_LINES[:, 3]], axis=1)
_GREENWARD /= np.linalg.norm(_GREENWARD, axis=1, keepdims=True)
_TINT_PER_UV = 3000.0
# The table's ends: 100,000 K and 1,667 K.
MIRED_RANGE = (10.0, 600.0)


def _line_at(mired: float) -> tuple[Array, Array]:
    """The black body's uv at a temperature, and the direction of positive tint there."""
    point = np.array([np.interp(mired, _MIREDS, column) for column in _LOCUS.T])
    direction = np.array([np.interp(mired, _MIREDS, column) for column in _GREENWARD.T])
    return point, direction / np.linalg.norm(direction)


def xyz_to_kelvin_tint(xyz: Array) -> tuple[float, float]:
    """Temperature and tint of a white. Tint is positive for a greenish light."""
    uv = np.array([4 * xyz[0], 6 * xyz[1]]) / (xyz @ [1, 15, 3])
    offsets = uv - _LOCUS
    warmer_by = offsets[:, 0] * _GREENWARD[:, 1] - offsets[:, 1] * _GREENWARD[:, 0]
    crossed = np.flatnonzero(warmer_by[1:] <= 0)
    if not len(crossed):
        mired = MIRED_RANGE[1]
    else:
        pair = [crossed[0] + 1, crossed[0]]
        mired = max(float(np.interp(0, warmer_by[pair], _MIREDS[pair])), MIRED_RANGE[0])
    point, direction = _line_at(mired)
    return 1e6 / mired, float((uv - point) @ direction) * _TINT_PER_UV


def kelvin_tint_to_xyz(kelvin: float, tint: float) -> Array:
    """The white with this temperature and tint, at Y = 1."""
    point, direction = _line_at(1e6 / kelvin)
    u, v = point + direction * tint / _TINT_PER_UV
    return np.array([1.5 * u / v, 1.0, (2 - u / 2 - 5 * v) / v])
