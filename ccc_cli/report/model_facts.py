"""What `info` says about a model."""

from pathlib import Path
from typing import Any

from ..estimator.model import Model
from ..estimator.sensor import UNKNOWN_CAMERA
from ..files.models.model_file import format_of


def model_facts(model: Model, path: Path) -> dict[str, Any]:
    provenance, layout = model.provenance, model.general.layout
    return {
        "file": str(path),
        "format_version": format_of(model),
        "recipe": provenance.recipe,
        "seed": provenance.seed,
        "adapted": provenance.adapted,
        "made_for": provenance.made_for,
        "images": len(provenance.prints),
        "taste_images": len(model.lessons),
        "datasets": [{"name": name, "images": count} for name, count in provenance.datasets],
        "cameras": [
            {"name": name or UNKNOWN_CAMERA, "images": count}
            for name, count in provenance.cameras.items()
        ],
        "uses_matrices": model.uses_matrices and model.calibrated is not None,
        "size": model.size,
        "channels": list(dict.fromkeys(layout.channels)),
        "bins": layout.bins,
        "bin_size": layout.bin_size,
    }


def as_text(facts: dict[str, Any]) -> dict[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(map(text, value))
        if isinstance(value, dict):
            return f"{value['name']} ({value['images']})"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "any camera" if value is None else str(value)

    return {name: text(value) for name, value in facts.items()}
