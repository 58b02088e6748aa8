"""Read and develop RAW files through LibRaw."""

from pathlib import Path

import numpy as np
import rawpy

from ...color import spaces
from ...color.camera import SRGB_COLOR, CameraColor, is_believable
from ...color.curves import PowerCurve
from ...color.icc import space_to_profile
from ...core.arrays import Array
from ...core.chroma import unit
from ...core.errors import CccError
from ...core.sampling import darkest
from ...develop.gains import gains_for
from ...develop.rows import row_blocks
from ..metadata.read import Metadata, read_metadata
from ..origin import Origin
from ..photo import Photo, ReadOptions, turn_upright
from ..rendering import Rendering, RenderOptions
from . import libraw, sensor
from .dng import DngFacts, inspect_container

_SPACES = {
    "srgb": (spaces.SRGB, rawpy.ColorSpace.sRGB),
    "linear": (spaces.LINEAR_SRGB, rawpy.ColorSpace.sRGB),
    "adobe": (spaces.ADOBE, rawpy.ColorSpace.Adobe),
    "prophoto": (spaces.PROPHOTO, rawpy.ColorSpace.ProPhoto),
    "camera": (spaces.LINEAR_SRGB, rawpy.ColorSpace.raw),
}
_DEMOSAICS = {"ahd": rawpy.DemosaicAlgorithm.AHD, "ppg": rawpy.DemosaicAlgorithm.PPG}
_FLIP_TO_ORIENTATION = {0: 1, 1: 2, 2: 4, 3: 3, 4: 5, 5: 8, 6: 6, 7: 7}
_FULL_SCALE = 65535
_KNEE = 0.9  # of the clipping level; see `_lift_highlights`


class RawSource:
    """An unpacked RAW file. A four-color sensor is presented in linear sRGB."""

    def __init__(self, path: Path, magic: bytes, options: ReadOptions) -> None:
        dng = inspect_container(path, magic)
        self._options = options
        with libraw.errors_explained(dng):
            self._raw = libraw.unpack(path)
            self._srgb_to_sensor = self._four_color_matrix()
            self.photo = self._make_photo(read_metadata(path), dng)

    def _make_photo(self, metadata: Metadata, dng: DngFacts | None) -> Photo:
        raw, sizes = self._raw, self._raw.sizes
        samples = self._sample()
        self._levels, notes = self._find_levels(samples)
        pixels, valid = sensor.linear_pixels(samples, self._levels, raw.num_colors)
        if self._srgb_to_sensor is not None:
            pixels = pixels @ np.linalg.pinv(self._srgb_to_sensor).T.astype(np.float32)
            notes.append("four-color sensor: colors are given in linear sRGB")
        if dng and dng.model and not metadata.camera:
            metadata = Metadata({**metadata.tags, "Model": dng.model})
        color = self._camera_color(dng)
        orientation = _FLIP_TO_ORIENTATION.get(sizes.flip, 1)
        aspect = sizes.pixel_aspect
        shape = (round(sizes.height / min(aspect, 1)), round(sizes.width * max(aspect, 1)))
        return Photo(
            pixels=turn_upright(pixels, orientation),
            valid=turn_upright(valid & (darkest(pixels) > 0), orientation),
            full_shape=shape[::-1] if orientation > 4 else shape,
            origin=Origin(
                metadata=metadata,
                rgb_space=f"raw {metadata.camera or (color and color.matrix.round(2).tolist())}",
                color=color,
                as_shot=self._as_shot(),
                four_color=self._srgb_to_sensor is not None,
                notes=tuple(notes),
                to_srgb=(color or SRGB_COLOR).balanced_to_srgb(),
            ),
        )

    def _sample(self) -> sensor.Samples:
        raw, sizes, side = self._raw, self._raw.sizes, self._options.side
        if raw.raw_type == rawpy.RawType.Stack:
            return sensor.sample_stack(raw.raw_image_visible, raw.num_colors, side)
        if raw.raw_image_visible.shape != (sizes.height, sizes.width):
            return sensor.sample_stack(libraw.developed_counts(raw), 3, side)
        assert raw.raw_pattern is not None
        # `raw_pattern` starts at the sensor's corner, not at the visible area's.
        sites = range(len(raw.raw_pattern))
        top, left = sizes.top_margin, sizes.left_margin
        pattern = np.array([[raw.raw_color(top + y, left + x) for x in sites] for y in sites])
        return sensor.sample_mosaic(raw.raw_image_visible, pattern, side)

    def _find_levels(self, samples: sensor.Samples) -> tuple[sensor.Levels, list[str]]:
        raw, options, notes = self._raw, self._options, []
        black = np.array(raw.black_level_per_channel, dtype=np.float64)
        if options.black_level is not None:
            black[:] = round(options.black_level)
        if options.white_level is not None:
            white = clip = options.white_level
        else:
            white = sensor.true_white(samples, raw.white_level)
            if white != raw.white_level:
                notes.append(f"its white level of {raw.white_level} is wrong; used {white:.0f}")
            linear_limit = min(raw.camera_white_level_per_channel or [0])
            if white / 2 < linear_limit < white:
                white = linear_limit
            clip = sensor.find_clip(samples, black.max(), white)
        if white < black.max() + 1:
            raise CccError(f"its white level ({white:g}) is not above its black ({black.max():g})")
        return sensor.Levels(black, white, clip), notes

    def _stated_matrix(self) -> Array:
        """XYZ to sensor (colors, 3), from whichever of LibRaw's two matrices is filled in."""
        raw, colors = self._raw, self._raw.num_colors
        daylight = np.array(raw.daylight_whitebalance[:colors])
        if raw.rgb_xyz_matrix.any() or not raw.color_matrix.any() or daylight.min() <= 0:
            return raw.rgb_xyz_matrix[:colors].astype(np.float64)
        srgb_to_balanced = np.linalg.pinv(raw.color_matrix[:, :colors])
        matrix: Array = srgb_to_balanced / daylight[:, None] @ spaces.XYZ_TO_SRGB
        return matrix

    def _four_color_matrix(self) -> Array | None:
        if self._raw.num_colors == 3:
            return None
        matrix: Array = self._stated_matrix() @ spaces.SRGB_TO_XYZ
        if matrix.sum(axis=1).min() <= 0:
            raise CccError("a four-color sensor without a color matrix cannot be balanced")
        return matrix / float(matrix.sum(axis=1).min())

    def _camera_color(self, dng: DngFacts | None) -> CameraColor | None:
        if self._srgb_to_sensor is not None:
            return SRGB_COLOR
        if dng and dng.color:
            return dng.color
        matrix = self._stated_matrix()
        return CameraColor.from_matrix(matrix) if is_believable(matrix) else None

    def _as_shot(self) -> Array | None:
        multipliers = np.array(self._raw.camera_whitebalance[: self._raw.num_colors])
        # Zeros, -1 and all ones are LibRaw's ways of saying that there is none.
        if not (np.isfinite(multipliers) & (multipliers > 0)).all() or np.ptp(multipliers) == 0:
            return None
        light = 1 / multipliers
        if self._srgb_to_sensor is not None:
            light = np.linalg.pinv(self._srgb_to_sensor) @ light
        return unit(light) if light.min() > 0 else None

    def render(self, illuminant: Array, exposure: float, options: RenderOptions) -> Rendering:
        if options.exact:
            return self._render_exact(illuminant, exposure, options)
        name = options.space or "srgb"
        is_four_color = self._srgb_to_sensor is not None
        space, libraw_space = _SPACES["linear" if is_four_color and name == "camera" else name]
        light = illuminant if self._srgb_to_sensor is None else self._srgb_to_sensor @ illuminant
        if light.min() <= 0:
            raise CccError("this sensor cannot see a light of that color")
        curve, ceiling = space.curves[0], self._levels.ceiling
        assert isinstance(curve, PowerCurve)
        if ceiling == 1:
            pixels = self._develop(gains_for(light), libraw_space, options, curve, exposure)
        else:
            pixels = self._develop(gains_for(light), libraw_space, options, sat=ceiling)
            _lift_highlights(pixels, ceiling, exposure, curve)
        return Rendering(pixels, None if name == "camera" else space_to_profile(space))

    def _render_exact(self, light: Array, exposure: float, options: RenderOptions) -> Rendering:
        libraw.return_freed_memory()
        counts = self._develop(np.ones(4), rawpy.ColorSpace.raw, options)
        matrix = np.diag(exposure / light / _FULL_SCALE)
        if self._srgb_to_sensor is not None:
            matrix = matrix @ np.linalg.pinv(self._srgb_to_sensor)
        libraw.return_freed_memory()
        pixels = np.empty((*counts.shape[:2], 3), np.float32)
        for rows in row_blocks(counts):
            pixels[rows] = counts[rows] @ matrix.T
        return Rendering(pixels, None)

    def _demosaic(self, name: str) -> rawpy.DemosaicAlgorithm:
        pattern, sizes = self._raw.raw_pattern, self._raw.sizes
        # LibRaw's own X-Trans method refuses a picture smaller than one of its tiles.
        if pattern is not None and len(pattern) == 6 and min(sizes.height, sizes.width) < 512:
            return rawpy.DemosaicAlgorithm.VNG
        return _DEMOSAICS[name]

    def _develop(
        self,
        gains: Array,
        space: rawpy.ColorSpace,
        options: RenderOptions,
        curve: PowerCurve = PowerCurve(1.0),  # noqa: B008 (frozen)
        exposure: float = 1.0,
        sat: float = 1.0,
    ) -> Array:
        """Demosaic to 16 bits, with `sat` of the white level at full scale."""
        black = self._options.black_level
        with libraw.errors_explained(None):
            pixels = self._raw.postprocess(
                demosaic_algorithm=self._demosaic(options.demosaic),
                half_size=options.half_size,
                user_wb=[*gains.tolist(), float(gains[1])][:4],
                user_black=None if black is None else round(black),
                user_cblack=None if black is None else [0] * 4,
                user_sat=int(self._levels.span * sat),  # LibRaw counts it from black
                adjust_maximum_thr=0,  # or the exposure would depend on the picture
                no_auto_bright=True,
                bright=exposure,
                output_color=space,
                gamma=(curve.gamma, 1 / curve.c if curve.c else float(curve.is_linear)),
                output_bps=16,
            )
        self._raw.close()
        return pixels


def _lift_highlights(pixels: Array, ceiling: float, exposure: float, curve: PowerCurve) -> None:
    """Encode a linear picture whose full scale is a clipping level below white, in place.

    Tones keep the exposure of frames that did not clip. Only those near the clipping level are
    stretched, so that blown highlights end up white and not gray.
    """
    levels = np.linspace(0, 1, _FULL_SCALE + 1)
    linear = np.interp(levels, [0, _KNEE, 1], [0, _KNEE * ceiling, 1]) * exposure
    table = np.rint(curve.encode(linear.clip(0, 1)) * _FULL_SCALE).astype(np.uint16)
    for rows in row_blocks(pixels):
        pixels[rows] = table.take(pixels[rows])
