"""Choose a RAW's color matrix, and say so when it is not the camera's own."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...color.camera import CameraColor, GivenMatrices, is_believable
from ...color.spaces import D65, XYZ_TO_SRGB
from ..metadata.read import Metadata
from ..origin import MatrixSource, Origin
from . import relatives

NO_MATRIX = (
    "no color matrix is known for this camera, so the sensor's RGB is taken as sRGB "
    "and colors are dull; give one with --matrix"
)


def rgb_space(metadata: Metadata, matrix: Array | None) -> str:
    """A name for a sensor's RGB, from the matrix that the file or LibRaw states for it."""
    if matrix is None:
        return f"raw {metadata.camera}"
    # LibRaw's table is float32, so first restore the four decimals that a DNG would hold.
    matrix = matrix.round(4)
    return f"raw {metadata.camera} {((matrix / (matrix @ D65)[1]).round(2) + 0.0).tolist()}"


def with_best_matrix(
    origin: Origin,
    table: Array | None,
    embedded: Array | None = None,
    daylight: Array | None = None,
) -> Origin:
    """LibRaw's matrix for this very model, else the file's own, else a relative's.

    `table` maps XYZ to the camera. `embedded` maps its balanced RGB to linear sRGB, and so says
    nothing of the light unless `daylight`, in the camera's RGB, is known too.
    """
    make, model = origin.metadata.text("Make"), origin.metadata.text("Model")
    prefix = None if table is None else relatives.matched_prefix(make, model, table)
    if table is not None and (not prefix or relatives.is_supported(model)):
        return _with(origin, table, "table")
    is_new = not relatives.is_supported(model)
    source: MatrixSource = "relative"
    relative = relatives.close_relative(make, model) if is_new else None
    if relative is None and prefix and table is not None:
        relative, source = (prefix, table), "prefix"
    if relative is None and is_new and daylight is None:
        relative = relatives.typical_relative(make)
    lacking = f"LibRaw has no color matrix for the {model or 'camera'}"
    if embedded is not None:
        note = f"{lacking}; used the one in the file"
        if relative:
            daylight, note = relative[1] @ D65, f"{note}, and the daylight of the {relative[0]}"
        if daylight is None:
            return replace(origin, to_srgb=embedded, matrix_notes=(note,))
        if is_believable(matrix := embedded_to_matrix(embedded, daylight)):
            return _with(origin, matrix, "embedded", note)
    if relative is None:
        return replace(origin, matrix_notes=(NO_MATRIX,))
    why = "whose name is a prefix of it" if source == "prefix" else "its closest relative"
    note = f"{lacking}; used that of the {relative[0]}, {why} (see --matrix)"
    return _with(origin, relative[1], source, note)


def embedded_to_matrix(to_srgb: Array, daylight: Array) -> Array:
    """XYZ to camera (colors, 3), from balanced RGB to sRGB (3, colors) and daylight (colors,)."""
    matrix: Array = daylight[:, None] * np.linalg.pinv(to_srgb) @ XYZ_TO_SRGB
    return matrix


def with_given_matrix(origin: Origin, given: GivenMatrices) -> Origin:
    camera = origin.metadata.camera
    if origin.four_color:
        note = "--matrix does not apply to a four-color sensor"
    elif color := given.color_for(camera):
        return _with(origin, color.matrix, "given")
    else:
        note = f"--matrix has no row for {camera or 'a file that names no camera'}"
    return replace(origin, matrix_notes=(note, *origin.matrix_notes))


def _with(origin: Origin, matrix: Array, source: MatrixSource, *notes: str) -> Origin:
    color = CameraColor.from_matrix(matrix)
    to_srgb = color.balanced_to_srgb()
    return replace(origin, color=color, to_srgb=to_srgb, matrix_source=source, matrix_notes=notes)
