"""A chart with known patches, saved in each kind of file that the page shows."""

import imagecodecs
import numpy as np

from ccc_cli.color.processing import apply_curve
from ccc_cli.color.spaces import SRGB
from tests.support import DAYLIGHT, TUNGSTEN, dng, quantized, tiff
from tools import synthetic_camera as camera

_PATCHES = np.array(
    [
        [(0.45, 0.25, 0.18), (0.1, 0.3, 0.08), (0.1, 0.15, 0.5), (0.6, 0.08, 0.06)],
        [(0.7, 0.7, 0.7), (0.3, 0.3, 0.3), (0.06, 0.06, 0.06), (0.0005, 0.0005, 0.0005)],
        [(9, 9, 9), (0.9, 1.4, 2.4), (2.2, 1.3, 0.4), (0.6, 0.5, 0.1)],
    ]
)
# Centers, as fractions across and down.
WHITE, GRAY, DARK_GRAY, BLACK = ((column / 4 + 1 / 8, 0.5) for column in range(4))
BLOWN = (1 / 8, 5 / 6)


def chart(light=TUNGSTEN, seed=0, top=np.inf):
    """The chart in the synthetic camera's linear RGB, (240, 320, 3)."""
    return camera.expose(_PATCHES.clip(0, top).repeat(80, axis=0).repeat(80, axis=1), light, seed)


def write_each_kind(folder, is_dim=False):
    """A dim chart has no highlights, which would leave nothing for --auto-bright to do."""

    def exposed(light):
        return chart(light, top=0.5 if is_dim else np.inf)

    dng(folder / "raw.dng", exposed(TUNGSTEN), as_shot=DAYLIGHT)
    tiff(folder / "linear.tif", quantized(exposed(TUNGSTEN)))
    wrongly_balanced = exposed(camera.COLOR.illuminant(4200, 0)) * DAYLIGHT.max() / DAYLIGHT
    scene = (wrongly_balanced.clip(0, 1) @ camera.COLOR.balanced_to_srgb().T).clip(0, 1)
    tiff(folder / "developed.tif", quantized(SRGB.encode(scene), 8))
    toned = quantized(SRGB.encode(apply_curve(0.6 * scene + 0.4 * (scene == 1))), 8)
    (folder / "camera.jpg").write_bytes(imagecodecs.jpeg8_encode(toned, 95))
    return ["camera.jpg", "developed.tif", "linear.tif", "raw.dng"]


def patch_colors(pixels):
    """The mean of each patch's middle, (3, 4, 3)."""
    height, width = pixels.shape[0] // 3, pixels.shape[1] // 4
    cells = pixels[: 3 * height, : 4 * width].reshape(3, height, 4, width, 3)
    return cells[:, height // 4 : -height // 4, :, width // 4 : -width // 4].mean(axis=(1, 3))
