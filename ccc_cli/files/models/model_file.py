"""The model file: a NumPy .npz of plain arrays and one JSON header. See docs/model-file.md."""

import json
import math
import os
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError, FileError, cause_of
from ...core.channels import PAPER_CHANNELS
from ...core.layout import Layout
from ...core.pyramid import KERNEL
from ...estimator.cues import CUE_CHANNELS
from ...estimator.lessons import Lessons
from ...estimator.model import Model
from ...estimator.provenance import Provenance
from ...estimator.scorer import READOUTS, Scorer
from ...networks.weighing import LEARNED_CHANNELS
from ...networks.weight_network import Network, layer_shapes

FORMAT_VERSION = 2
MAX_MODEL_BYTES = 64 * 2**20
BUNDLED = Path(__file__).parents[2] / "models" / "bundled.npz"
_SCORER_ARRAYS = ("filters", "gates", "prior", "lights")
_Kind = TypeVar("_Kind")


def model_path(name: Path | None) -> Path:
    return BUNDLED if name is None or str(name) == "bundled" else name


def format_of(model: Model) -> int:
    """The oldest format that holds a model, so that older releases open what they can run."""
    return 2 if model.developed or any(each.networks for each in model.scorers.values()) else 1


def _scorer_fields(scorer: Scorer) -> dict[str, Any]:
    networks = {"networks": len(scorer.networks)} if scorer.networks else {}
    return {**asdict(scorer.layout), "readout": scorer.readout, **networks}


def write_model(model: Model, stream: BinaryIO) -> None:
    provenance = model.provenance
    scorers = model.scorers
    header = {
        "size": model.size,
        "squashed": model.squashed,
        "uses_matrices": model.uses_matrices,
        "reads_tags": model.reads_tags,
        "mappings": {camera: matrix.tolist() for camera, matrix in model.mappings.items()},
        "scorers": {name: _scorer_fields(scorer) for name, scorer in scorers.items()},
        "recipe": provenance.recipe,
        "seed": provenance.seed,
        "datasets": provenance.datasets,
        "cameras": provenance.cameras,
        "made_for": provenance.made_for,
        "adapted": provenance.adapted,
    }
    arrays: dict[str, Any] = {
        "format_version": np.array(format_of(model)),
        "header": np.array(json.dumps(header)),
        "seen_prints": provenance.prints,
        "seen_lights": provenance.lights,
        **{f"{n}_{a}": getattr(s, a) for n, s in scorers.items() for a in _SCORER_ARRAYS},
    }
    for name, scorer in scorers.items():
        for index, network in enumerate(scorer.networks):
            arrays |= {f"{name}_network{index}_{key}": layer for key, layer in network.items()}
    if lessons := model.lessons:
        arrays |= {"lesson_prints": lessons.prints, "lesson_shifts": lessons.shifts}
    np.savez_compressed(stream, **arrays)


def load_model(name: Path | None = None) -> Model:
    """Load a model file. None and "bundled" name the bundled one."""
    path = model_path(name)
    try:
        if not path.is_file():
            raise CccError(
                "it is not a model file" if os.path.exists(path) else "no such model file"
            )
        return _build(_read_arrays(path))
    except (CccError, PermissionError) as error:
        raise FileError(path, cause_of(error)) from error
    except Exception as error:  # zipfile, zlib, NumPy and JSON each have their own kinds
        raise FileError(path, "it is not a ccc model, or it is damaged") from error


def _read_arrays(path: Path) -> dict[str, Array]:
    too_large = CccError(f"it is over the limit of {MAX_MODEL_BYTES >> 20} MB for a model")
    if path.stat().st_size > MAX_MODEL_BYTES:
        raise too_large
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_MODEL_BYTES:
            raise too_large
        _require(archive.testzip() is None)
        for member in archive.infolist():
            with archive.open(member) as stream:
                # NumPy allocates what an array's header claims before it reads any of it.
                _require(np.lib.format.read_magic(stream) == (1, 0))
                shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
                _require(math.prod(shape) * dtype.itemsize <= member.file_size)
                stream.seek(0)
                name = member.filename.removesuffix(".npy")
                arrays[name] = np.lib.format.read_array(stream, allow_pickle=False)
    return arrays


def _require(condition: object) -> None:
    if not condition:
        raise ValueError("the model's content is inconsistent")


def _typed(value: object, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}")
    return value


def _numbers(values: Any, *shape: int) -> Array:
    """A float array of this shape, in which -1 stands for any length."""
    array = np.asarray(values)
    _require(array.dtype.kind == "f" and (np.abs(array.astype(np.float64)) < 1e9).all())
    _require(all(want in (-1, have) for want, have in zip(shape, array.shape, strict=True)))
    return array


def _build(arrays: Mapping[str, Array]) -> Model:
    version = int(arrays["format_version"].item())
    if version > FORMAT_VERSION:
        raise CccError(
            f"it is from a newer ccc (model format {version}; this one reads up to "
            f"{FORMAT_VERSION}); upgrade ccc"
        )
    header = json.loads(arrays["header"].item())
    scorers = {name: _scorer(name, fields, arrays) for name, fields in header["scorers"].items()}
    mappings = {camera: _numbers(matrix, 3, 3) for camera, matrix in header["mappings"].items()}
    lights, prints = _numbers(arrays["seen_lights"], -1, 2), arrays["seen_prints"]
    _require(version >= 1 and 1 <= _typed(header["size"], int) <= 65536)
    _require(prints.shape == lights.shape and prints.dtype == np.uint64)
    _require(all(np.linalg.cond(matrix) < 1e6 for matrix in mappings.values()))
    return Model(
        size=header["size"],
        squashed=_typed(header["squashed"], bool),
        general=scorers["general"],
        calibrated=scorers.get("calibrated"),
        developed=scorers.get("developed"),
        uses_matrices=_typed(header["uses_matrices"], bool),
        mappings=mappings,
        lessons=_lessons(arrays) if "lesson_prints" in arrays else Lessons(),
        reads_tags=_typed(header.get("reads_tags", False), bool),
        provenance=Provenance(
            recipe=_typed(header["recipe"], str),
            seed=_typed(header["seed"], int),
            datasets=tuple((_typed(n, str), _typed(c, int)) for n, c in header["datasets"]),
            cameras={name: _typed(count, int) for name, count in header["cameras"].items()},
            made_for=None if header["made_for"] is None else _typed(header["made_for"], str),
            adapted=_typed(header["adapted"], bool),
            prints=prints,
            lights=lights,
        ),
    )


def _lessons(arrays: Mapping[str, Array]) -> Lessons:
    prints = arrays["lesson_prints"]
    _require(prints.ndim == 1 and prints.dtype == np.uint64)
    return Lessons(prints, _numbers(arrays["lesson_shifts"], len(prints), 2))


def _scorer(name: str, fields: Mapping[str, Any], arrays: Mapping[str, Array]) -> Scorer:
    bins, window, levels = (_typed(fields[key], int) for key in ("bins", "window", "levels"))
    channels = tuple(fields["channels"])
    _require(2 <= window <= bins <= 512 and 1 <= levels <= 9 and bins % 2 ** (levels - 1) == 0)
    count = _typed(fields.get("networks", 0), int)
    networks = tuple(_network(f"{name}_network{index}", arrays) for index in range(count))
    known = {*LEARNED_CHANNELS} if networks else {*PAPER_CHANNELS, *CUE_CHANNELS}
    _require(0 < len(channels) <= 64 and set(channels) <= known)
    _require(sum(len(network["last"]) for network in networks) in (0, len(channels)))
    _require(1e-3 <= fields["bin_size"] <= 0.2 and fields["readout"] in READOUTS)
    _require(1 <= fields["level_gain"] <= 4)
    center = None
    if fields["center"] is not None:
        u, v = _numbers(fields["center"], 2).tolist()
        _require(max(abs(u), abs(v)) < 10)
        center = (u, v)
    bilinear = _typed(fields["bilinear"], bool)
    layout = Layout(
        channels, bins, fields["bin_size"], window, levels, fields["level_gain"], bilinear, center
    )
    filters = _numbers(arrays[f"{name}_filters"], -1, levels, len(channels), KERNEL, KERNEL)
    gates = _numbers(arrays[f"{name}_gates"], len(filters), window, window)
    prior = _numbers(arrays[f"{name}_prior"], window, window)
    lights = _numbers(arrays[f"{name}_lights"], -1, 2)
    _require(len(filters) and len(lights))
    return Scorer(layout, filters, gates, prior, fields["readout"], lights, networks)


def _network(prefix: str, arrays: Mapping[str, Array]) -> Network:
    sizes = [len(arrays[f"{prefix}_{layer}"]) for layer in ("first", "down", "last")]
    _require(all(0 < size <= 256 for size in sizes))
    return {
        layer: _numbers(arrays[f"{prefix}_{layer}"], *shape).astype(np.float32)
        for layer, shape in layer_shapes(*sizes).items()
    }
