"""White balance by Convolutional Color Constancy. The names here are the whole public API."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import CccError, Estimate, Model, apply, estimate, load_model

__version__ = "1.2.0"
__all__ = ["CccError", "Estimate", "Model", "apply", "estimate", "load_model"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `ccc --help` does not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
