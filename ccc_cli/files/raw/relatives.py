"""Tell the bodies that LibRaw knows from newer ones, and find those a relative that it knows."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from ...base.arrays import Array
from .libraw import supported_cameras, table_matrix

# New bodies whose name does not lead to the closest sensor.
_CLOSEST = {
    "Z50_2": "Z 50",
    "Z5_2": "Z 6_2",
    "ZR": "Z6_3",
    "COOLPIX P1100": "COOLPIX P1000",
    "X-E5": "X-T5",
    "GFX100RF": "GFX100 II",
    "DSC-RX1RM3": "ILCE-7RM5",
    "EOS R6 Mark III": "EOS R6 Mark II",
    "PowerShot V1": "EOS R7",
    "DC-S1M2": "DC-S5M2",
    "DC-S1M2ES": "DC-S5M2",
    "DC-S1RM2": "DC-S5M2",
}
# The last resort, by the first word of the make: a recent body with a typical sensor.
_TYPICAL = {
    "canon": "EOS R6 Mark II",
    "fujifilm": "X-T5",
    "nikon": "Z 6_2",
    "olympus": "E-M1MarkIII",
    "om": "OM-1",
    "panasonic": "DC-S5M2",
    "pentax": "K-1",
    "ricoh": "PENTAX K-1",
    "sony": "ILCE-7M4",
}
_FAMILIES = re.compile(
    r"\(.*?\)|\b(canon|nikon|pentax|leica|kodak|eos|powershot|finepix|coolpix|digital|solutions"
    r"|dmc|dc)\b"
)
_NUMERALS = ("ii", "iii", "iv", "v", "vi", "vii")
_GENERATION = re.compile(r"(?:mark ?|mk| )(ii|iii|iv|v|vi|vii)$|m(\d)(?=\D*$)")


def _model_key(model: str) -> str:
    """Equal for EXIF's and LibRaw's spellings, such as "NIKON Z 6_2" and "Z 6 II"."""
    name = _FAMILIES.sub("", model.casefold()).strip()
    name = _GENERATION.sub(lambda found: found[2] or str(2 + _NUMERALS.index(found[1])), name)
    return re.sub(r"[\W_]", "", name)


@cache
def _supported_keys() -> frozenset[str]:
    models = [name.partition(" ")[2] for name in supported_cameras()]
    models += [model.replace("(V)", "V") for model in models]  # Sony's variants with GPS
    return frozenset(_model_key(alias) for model in models for alias in re.split("[/,]", model))


def is_supported(model: str) -> bool:
    """LibRaw's authors share one matrix among the supported models of a family on purpose."""
    return _model_key(model) in _supported_keys()


def matched_prefix(make: str, model: str, matrix: Array) -> str | None:
    """The shorter name that LibRaw has this matrix for, or None if it is the model's own."""
    name = model
    while name and (found := table_matrix(make, name[:-1])) is not None:
        if not np.allclose(found, matrix):
            break
        name = name[:-1]
    return None if name == model else name


def close_relative(make: str, model: str) -> tuple[str, Array] | None:
    """The name and matrix of the body with the same sensor, or else of the model's predecessor."""
    name = {_model_key(new): known for new, known in _CLOSEST.items()}.get(_model_key(model))
    if name and (matrix := table_matrix(make, name)) is not None:
        return name, matrix
    for name in _predecessors(model):
        matrix = table_matrix(make, name)
        if matrix is not None and not matched_prefix(make, name, matrix):
            return name, matrix
    return None


def typical_relative(make: str) -> tuple[str, Array] | None:
    name = _TYPICAL.get(make.casefold().partition(" ")[0])
    matrix = table_matrix(make, name) if name else None
    return None if name is None or matrix is None else (name, matrix)


def _predecessors(model: str) -> Iterator[str]:
    """Count the generation, or the last digit that is no zero, down: ILCE-6800 to ILCE-6700."""
    stem, _, numeral = model.rpartition(" ")
    if numeral.lower() in _NUMERALS:
        earlier = _NUMERALS[: _NUMERALS.index(numeral.lower())]
        yield from (f"{stem} {each.upper()}" for each in reversed(earlier))
    if parts := re.fullmatch(r"(.*)([1-9])(0*)", model):
        for digit in range(int(parts[2]) - 1, 0, -1):
            yield f"{parts[1]}{digit}{parts[3]}"
    # Nikon's newer names lack the space of those before: Z9_2 follows Z 9.
    if parts := re.fullmatch(r"(NIKON Z)(\w+)_\d", model):
        yield f"{parts[1]} {parts[2]}"
