"""Map each training camera to the reference camera, by its matrix or by its lights."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import Array
from ..color.chroma import WARMER, rgb_to_uv, uv_to_rgb
from ..color.reference import camera_key, matrix_to_mapping
from ..estimator.example import Example
from ..estimator.model import Model

Mapped = tuple[list[Example], list[Array]]

# The median light of everyday photos, in the reference camera's log-chroma.
_TYPICAL_LIGHT = (-0.16, 0.17)
_DAYLIGHT_SHARE = 0.7  # the coolest lights of a large set
_ENOUGH_TO_LINE_UP = 100  # shots


def camera_mappings(start: Model, examples: Sequence[Example]) -> dict[str, Array]:
    """The maps to the reference camera that the model must remember.

    A model for one camera remembers its map, for files that name neither camera nor matrix.
    Cameras without a matrix are lined up by their median light, unless others have one.
    """
    cameras, mappings = _by_camera(examples), dict(start.mappings)
    if len(cameras) > 1 and start.uses_matrices:
        return mappings
    for camera, shots in cameras.items():
        matrices = [shot.sensor.matrix for shot in shots if shot.sensor.matrix is not None]
        if matrices and start.uses_matrices:
            mappings.setdefault(camera, matrix_to_mapping(matrices[0]))
        else:
            median = np.median(rgb_to_uv([shot.illuminant for shot in shots]), axis=0)
            mappings.setdefault(camera, np.diag(uv_to_rgb(_TYPICAL_LIGHT) / uv_to_rgb(median)))
    return mappings


def mapped(model: Model, examples: Sequence[Example]) -> Mapped:
    """The examples that a model's calibrated scorer applies to, and their maps to its RGB."""
    pairs = [
        (example, mapping)
        for example in examples
        if (mapping := model.mapping_for(example.sensor)) is not None
        and (mapping @ example.illuminant).min() > 0
    ]
    return [example for example, _ in pairs], [mapping for _, mapping in pairs]


def mapped_lights(examples: Sequence[Example], mappings: Sequence[Array]) -> Array:
    """The log-chroma (count, 2) of each example's light, after its mapping."""
    pairs = zip(examples, mappings, strict=True)
    return rgb_to_uv([mapping @ example.illuminant for example, mapping in pairs])


def mapped_for_learning(model: Model, examples: Sequence[Example]) -> Mapped:
    """Those, and large sets from cameras without a matrix, with their daylight on the others'.

    Such a map is too rough to estimate by, but the scenes are worth learning from.
    """
    chosen, mappings = mapped(model, examples)
    if len(chosen) < _ENOUGH_TO_LINE_UP:
        return chosen, mappings
    usual = _daylight(mapped_lights(chosen, mappings))
    unmapped = (example for example in examples if model.mapping_for(example.sensor) is None)
    for camera, shots in _by_camera(unmapped).items():
        if camera and len(shots) >= _ENOUGH_TO_LINE_UP:
            chosen += shots
            own = _daylight(rgb_to_uv([shot.illuminant for shot in shots]))
            mappings += [np.diag(usual / own)] * len(shots)
    return chosen, mappings


def _by_camera(examples: Iterable[Example]) -> dict[str, list[Example]]:
    cameras = defaultdict(list)
    for example in examples:
        if not example.sensor.developed:
            cameras[camera_key(example.sensor.camera)].append(example)
    return cameras


def _daylight(chromas: Array) -> Array:
    """The median of the cooler lights, which sets differ in less than in their share of lamps."""
    warmth = chromas @ WARMER
    return uv_to_rgb(np.median(chromas[warmth <= np.quantile(warmth, _DAYLIGHT_SHARE)], axis=0))
