"""The matrix by which RawTherapee turns its temperature and green into a camera's multipliers."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..color.reference import camera_key
from ..color.spaces import XYZ_TO_SRGB
from ..files.origin import Origin
from .rawtherapee_install import listed_matrix, program
from .rawtherapee_query import ask

_D65_KELVIN = 6500
# The cameras whose DNGs it looks up in its tables, as `camera_key` spells them.
_LOOKED_UP = re.compile(
    "dmclx100|samsung(gx20|nx1)|pentaxk(1|70|p)|leica(q|sl)|^(xiao)?yi.*m1|fc6310|lgh8(15|50)"
)
_NOT_FOUND = (
    "RawTherapee's matrix for this camera is not known, so it may show another balance; "
    "write the sidecar where rawtherapee-cli is on the PATH"
)
_NO_ANSWER = "the installed RawTherapee cannot open it, so the matrix for its sidecar is a guess"
_NO_MATRIX = (
    "the installed RawTherapee has no matrix for this camera and may misread its files; "
    "update it, and write the sidecar again"
)

# For each kind of file, what RawTherapee answered: a matrix, or the place of one among the guesses.
_answers: dict[object, Array | int] = {}


@dataclass(frozen=True, eq=False)
class _Guesses:
    matrices: list[Array]  # the likeliest first
    is_certain: bool
    kind: object  # equal for files that RawTherapee treats alike


def its_matrix(raw: Path, origin: Origin) -> tuple[Array, tuple[str, ...]]:
    """XYZ to camera (3, 3), and notes on what is not known of it."""
    guesses = _dng_guesses(origin) or _maker_guesses(raw, origin)
    if guesses.is_certain:
        return guesses.matrices[0], ()
    installed = program()
    if guesses.kind not in _answers and installed and (told := ask(installed, raw)) is not None:
        # A phone's matrix differs from shot to shot, so keep the rule and not the numbers.
        places = (i for i, each in enumerate(guesses.matrices) if _is_alike(each, told))
        _answers[guesses.kind] = next(places, told)
    answer = _answers.get(guesses.kind)
    if answer is None:
        likeliest = guesses.matrices[0] if guesses.matrices else _implied_matrix(raw)
        return likeliest, (_NO_ANSWER if installed else _NOT_FOUND,)
    matrix = guesses.matrices[answer] if isinstance(answer, int) else answer
    # A body that is too new for LibRaw gets another's matrix from RawTherapee too, or none.
    is_borrowed = origin.matrix_source in ("prefix", "relative")
    is_missing = origin.color and _is_alike(matrix, XYZ_TO_SRGB) and not isinstance(answer, int)
    return matrix, (_NO_MATRIX,) if is_borrowed or is_missing else ()


def _maker_guesses(raw: Path, origin: Origin) -> _Guesses:
    listed = listed_matrix(origin.metadata.camera)
    stated = origin.color.matrix if origin.color else None
    matrices = [each for each in (listed, stated) if each is not None]
    return _Guesses(matrices, listed is not None, (origin.rgb_space, raw.suffix.lower()))


def _dng_guesses(origin: Origin) -> _Guesses | None:
    """5.9 takes the bare ColorMatrix, unless Adobe converted the file or it knows better."""
    if origin.bare_color is None or origin.color is None:
        return None
    by_kelvin, software = dict(origin.bare_color.calibrations), origin.metadata.text("Software")
    bare = by_kelvin.get(_D65_KELVIN, origin.bare_color.calibrations[-1][1])
    camera, full = origin.metadata.camera, origin.color.matrix
    listed = listed_matrix(camera)
    looks_up = software.startswith("Adobe DNG Converter") or _LOOKED_UP.search(camera_key(camera))
    matrices = [listed, bare, full] if looks_up and listed is not None else [bare, full]
    is_plain = _is_alike(bare, full)
    kind = (camera, software, bare.tobytes(), is_plain)
    return _Guesses(matrices, is_plain and not looks_up and listed is None, kind)


def _is_alike(first: Array, second: Array) -> bool:
    """Whether two matrices are the same but for scale and rounding."""
    return np.allclose(first / np.abs(first).sum(), second / np.abs(second).sum(), atol=2e-4)


def _implied_matrix(raw: Path) -> Array:
    from ..files.raw.libraw import implied_matrix

    return implied_matrix(raw)
