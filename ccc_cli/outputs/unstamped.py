"""Tell by tags and pixels whether an older release's output was made from a source.

Release 1.0 wrote no stamp, and that of 1.1 no longer matches once the source's tags are edited.
"""

from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import CccError
from ..base.sampling import sample_grid
from ..files.metadata.read import read_metadata
from ..files.photo import ReadOptions
from ..files.pictures import open_picture

_GRID, _TAPS = (16, 16), 8
_ALIKE = 0.9  # a correlation


def tags_agree(output: Path, source: Path) -> bool:
    """Whether the output's camera and time, where it has them, are the source's."""
    ours, theirs = read_metadata(output), read_metadata(source)
    if ours.text("DateTimeOriginal") not in ("", theirs.text("DateTimeOriginal")):
        return False
    # A DNG that names no maker is known by a tag of its own, which only the RAW reader sees.
    is_unnamed_dng = theirs.camera is None and source.suffix.lower() == ".dng"
    return is_unnamed_dng or ours.camera in (None, theirs.camera)


def is_of_the_same_moment(output: Path, source: Path) -> bool:
    """A stamp names another file, so only a stated camera and time can speak against it."""
    ours, theirs = read_metadata(output), read_metadata(source)
    stated = ours.camera, ours.text("DateTimeOriginal"), ours.text("SubSecTimeOriginal")
    wanted = theirs.camera, theirs.text("DateTimeOriginal"), theirs.text("SubSecTimeOriginal")
    return all(stated[:2]) and stated == wanted


def shows_another_scene(output: Path, source: Path, options: ReadOptions, has_stamp: bool) -> bool:
    """Scans and stripped pictures have no time to go by, so their pixels are compared."""
    if not has_stamp and read_metadata(output).text("DateTimeOriginal"):
        return False
    try:
        ours, theirs = _tones(output, ReadOptions()), _tones(source, options)
    except CccError:  # a black or a damaged picture proves nothing
        return has_stamp
    return bool(ours @ theirs < _ALIKE * np.linalg.norm(ours) * np.linalg.norm(theirs))


def _tones(path: Path, options: ReadOptions) -> Array:
    green = open_picture(path, options).photo.pixels[..., 1]
    tones = np.sqrt(sample_grid(green.clip(0, 1), _GRID, _TAPS).mean(axis=0, dtype=np.float64))
    centered: Array = tones.ravel() - tones.mean()
    return centered
