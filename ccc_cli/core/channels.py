"""The paper's augmented images. Pictures are planar, (3, height, width), and zero where masked.

Each mapping commutes with scaling a color channel, so a tint only shifts its histogram.
"""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Array, Mask

# No channel looks further than this many pixels.
REACH = 5
_SHARPEN = np.array([[0, -1, 0], [-1, 5, -1], [0, -1, 0]])
# A moment below this share of its terms is rounding error, and would have a random color.
_ROUNDING = 1e-12


def _box_sum(image: Array, width: int) -> Array:
    # Direct sums: a running sum would carry the error of a highlight's 4th power into the shadows.
    height, length, half = *image.shape[-2:], width // 2
    padded = np.pad(image, [(0, 0)] * (image.ndim - 2) + [(half, half)] * 2)
    rows = padded[..., :height, :].copy()
    for shift in range(1, width):
        rows += padded[..., shift : shift + height, :]
    total = rows[..., :length].copy()
    for shift in range(1, width):
        total += rows[..., shift : shift + length]
    return total


def _blur(image: Array, valid: Mask, width: int) -> Array:
    """The mean of the valid pixels in a box."""
    counts = _box_sum(valid.astype(image.dtype), width)
    blurred: Array = _box_sum(image, width) * (valid / np.maximum(counts, 1))
    return blurred


def _power(image: Array, valid: Mask, rho: float) -> Array:
    if rho in (4, 0.25):  # NumPy has fast paths for squares and their roots only
        half = 2 if rho == 4 else 0.5
        return (image**half) ** half
    return np.power(image, rho, out=np.zeros_like(image), where=valid)


def rectified_filter(image: Array, valid: Mask, kernel: Array) -> Array:
    """The paper's f: max(0, I * kernel), masked wherever the kernel touches a masked pixel."""
    from scipy import ndimage

    clean = ndimage.convolve((~valid).astype(np.uint8), kernel != 0, mode="nearest") == 0
    filtered = ndimage.convolve(image, kernel[None], mode="nearest")
    rectified: Array = np.maximum(filtered, 0) * (clean & valid)
    return rectified


def local_norm(image: Array, valid: Mask, rho: float, width: int) -> Array:
    """The paper's g: blur(I ** rho) ** (1 / rho)."""
    return _power(_blur(_power(image, valid, rho), valid, width), valid, 1 / rho)


def local_moment(image: Array, valid: Mask, rho: float, width: int) -> Array:
    """The paper's h: (blur(I ** rho) - blur(I) ** rho) ** (1 / rho)."""
    exact = image.astype(np.float64)
    raw_moment = _blur(exact**rho, valid, width)
    moment = raw_moment - _blur(exact, valid, width) ** rho
    moment[moment < _ROUNDING * raw_moment] = 0
    return (moment ** (1 / rho)).astype(image.dtype)


PAPER_CHANNELS: dict[str, Callable[[Array, Mask], Array]] = {
    "image": lambda image, valid: image,
    "sharpened": lambda image, valid: rectified_filter(image, valid, _SHARPEN),
    "soft-max": lambda image, valid: local_norm(image, valid, 4, 11),
    "deviation": lambda image, valid: local_moment(image, valid, 2, 3),
}
