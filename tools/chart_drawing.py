"""Draw color charts and their look-alikes, and set them into pictures. All is linear sRGB."""

import colorsys
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ccc_cli.base.arrays import Array
from ccc_cli.color.curves import SRGB_CURVE

STEP = 32  # pixels between a drawing's patches
KINDS = ("classic", "passport", "spyder")
LOOK_ALIKES = ("tiles", "keys", "swatches", "palette", "palette with grays", "shuffled")
# Other figures than the finder's: the older ColorChecker's, and Datacolor's rounded to sRGB.
_CLASSIC = """735244 c29682 627a9d 576c43 8580b1 67bdaa d67e2c 505ba6 c15a63 5e3c6c 9dbc40 e0a32e
383d96 469449 af363c e7c71f bb5695 0885a1 f3f3f3 c8c8c8 a0a0a0 7a7a7a 555555 343434"""
_SPYDER = """62bba6 7e7dae 526a3c 5778a0 c5917d 704c3c de7620 3a58a0 c34f5f 533a6a 9dbc36 ee9e19
007f9f c04b91 f5cd00 ba1a33 399240 193787 f9f9f9 c6c6c6 9e9e9e 767676 4e4e4e 2a2a2a"""
_FRAME = 0.025


@dataclass(frozen=True, eq=False)
class Drawing:
    pixels: Array  # (height, width, 3)
    corners: Array  # (4, 2) in pixels: dark skin, bluish green, black, white

    @property
    def step(self) -> float:
        return float(np.hypot(*(self.corners[1] - self.corners[0]))) / 5


def patch_colors(kind: str = "classic") -> Array:
    """(4, 6, 3), with the grays last."""
    stored = np.frombuffer(bytes.fromhex(_SPYDER if kind == "spyder" else _CLASSIC), np.uint8)
    return SRGB_CURVE.decode(stored.reshape(4, 6, 3) / 255)


def draw_grid(colors: Array, gap: float = 0.15, frame: float = _FRAME, border: int = 12) -> Drawing:
    """Squares of colors (rows, columns, 3), with a share `gap` of each step between them."""
    pixels = colors.repeat(STEP, axis=0).repeat(STEP, axis=1)
    y, x = (np.abs((np.arange(n) + 0.5) / STEP % 1 - 0.5) > (1 - gap) / 2 for n in pixels.shape[:2])
    pixels[y[:, None] | x] = frame
    pixels = np.pad(pixels, ((border, border), (border, border), (0, 0)), constant_values=frame)
    return Drawing(pixels, (np.array([(0, 0), (5, 0), (5, 3), (0, 3)]) + 0.5) * STEP + border)


def draw_chart(kind: str = "classic", colors: Array | None = None) -> Drawing:
    colors = patch_colors(kind) if colors is None else colors
    if kind != "passport":
        drawn = draw_grid(colors)
        return Drawing(drawn.pixels, drawn.corners[[1, 0, 2, 3]]) if kind == "spyder" else drawn
    second = np.full((4, 8, 3), 0.6)
    second[0] = [colorsys.hsv_to_rgb(hue, 0.85, 0.55) for hue in np.linspace(0, 0.9, 8)]
    second[1:3] *= np.linspace((1.08, 1, 0.9), (0.9, 1, 1.1), 8)
    second[3] = np.array([0.03, 0.04, 0.06, 0.09, 0.5, 0.6, 0.7, 0.85])[:, None]
    main = draw_grid(colors, gap=0.24, border=STEP)
    page = draw_grid(second, gap=0.24, border=STEP).pixels
    page = ndimage.zoom(page, (0.9, main.pixels.shape[1] / page.shape[1], 1), order=0)
    return Drawing(np.vstack([page, main.pixels]), main.corners + np.array([0, len(page)]))


def draw_look_alike(kind: str, random: np.random.Generator) -> Drawing:
    shape = (4, 6) if random.random() < 0.5 else tuple(random.integers(4, 13, 2))
    colors = random.uniform(0.15, 0.95, (*shape, 3)) ** 2.2
    if kind == "tiles":
        colors = random.choice(colors[0], shape) * random.uniform(0.8, 1.1, (*shape, 1))
    elif kind == "keys":
        colors[random.random(shape) < 0.7] = random.uniform(0.05, 0.8)
    elif kind == "swatches":
        hues, levels = np.sort(random.random(shape[1])), np.linspace(0.2, 0.9, shape[0])
        colors = np.array([[colorsys.hls_to_rgb(h, v, 0.6) for h in hues] for v in levels]) ** 2.2
    elif kind == "palette with grays":
        colors[-1] = np.geomspace(0.9, 0.04, shape[1])[:, None]
    elif kind == "shuffled":  # a chart's own colors over its own grays
        colors = patch_colors()
        colors[:3] = random.permutation(colors[:3].reshape(-1, 3)).reshape(3, 6, 3)
    drawn = draw_grid(colors, random.uniform(0.08, 0.3), random.choice([_FRAME, _FRAME, 0.7]))
    if kind == "keys":  # a letter on each
        drawn.pixels[22::STEP, np.arange(drawn.pixels.shape[1]) % STEP // 6 == 4] *= 0.3
    return drawn


def set_into(
    picture: Array,
    drawing: Drawing,
    step: float,
    center: ArrayLike = (0.5, 0.5),
    turn: float = 0,
    tilt: float = 0,
    tilt_axis: float = 0,
    mirrored: bool = False,
) -> Drawing:
    """With patches `step` pixels apart before the tilt. Angles are in degrees."""
    height, width = picture.shape[:2]
    x, y = drawing.corners.mean(axis=0)
    flip = -1 if mirrored else 1
    centered = np.array([[flip, 0, -flip * x], [0, 1, -y], [0, 0, drawing.step]])
    lean = np.radians(tilt)
    leaning = np.array([[1, 0, 0], [0, np.cos(lean), 0], [0, np.sin(lean) / 20, 1]])
    placed = np.diag([step, step, 1.0])
    placed[:2, 2] = np.asarray(center) * (width, height)
    forward = placed @ _turning(turn - tilt_axis) @ leaning @ _turning(tilt_axis) @ centered
    rows, columns = drawing.pixels.shape[:2]
    reach = _through(forward, np.array([(0, 0), (columns, 0), (0, rows), (columns, rows)]))
    left, top = reach.min(axis=0).clip(0, (width, height)).astype(int)
    right, bottom = (reach.max(axis=0) + 1).clip(0, (width, height)).astype(int)
    points = np.stack(np.meshgrid(np.arange(left, right), np.arange(top, bottom)), axis=-1) + 0.5
    origins = np.moveaxis(_through(np.linalg.inv(forward), points) - 0.5, -1, 0)[::-1]
    planes = [*np.moveaxis(drawing.pixels, -1, 0), np.ones((rows, columns))]
    blurred = (ndimage.gaussian_filter(plane, 0.45 * drawing.step / step) for plane in planes)
    drawn = np.stack([ndimage.map_coordinates(each, origins, order=1) for each in blurred], axis=-1)
    pixels = picture.astype(np.float32)
    pixels[top:bottom, left:right] *= 1 - drawn[..., 3:]
    pixels[top:bottom, left:right] += drawn[..., :3]
    return Drawing(pixels, _through(forward, drawing.corners))


def _turning(degrees: float) -> Array:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _through(homography: Array, points: Array) -> Array:
    mapped = points @ homography[:, :2].T + homography[:, 2]
    moved: Array = mapped[..., :2] / mapped[..., 2:]
    return moved


def misplacement(found: Array, true: Array) -> float:
    """How far the worst of four corners is off, in the chart's columns or rows."""
    is_spyder = np.dot(true[1] - true[0], true[2] - true[3]) < 0
    top = true[1::-1] if is_spyder else true[:2]
    across = (top[1] - top[0] + true[2] - true[3]) / 10
    down = (true[2:].sum(axis=0) - top.sum(axis=0)) / 6
    return float(np.abs(np.linalg.solve(np.column_stack([across, down]), (found - true).T)).max())
