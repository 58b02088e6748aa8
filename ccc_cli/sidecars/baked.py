"""Files whose counts the camera has balanced already: small RAW sizes and multiple exposures."""

from pathlib import Path

from ..base.arrays import Array
from ..files.origin import Origin

_CAVEAT = (
    "the camera has balanced its data already, which editors treat differently; check it there"
)


def light_as_decoded(raw: Path, illuminant: Array, origin: Origin) -> tuple[Array, tuple[str, ...]]:
    """The light in the RGB that RawTherapee and darktable decode the file to, and caveats."""
    if origin.baked_gains is None:
        return illuminant, ()
    from ..files.raw.structure import inspect_container

    # Both take the gains out of Nikon's small RAW, and leave them in the rest.
    is_nikon = origin.metadata.text("Make").casefold().startswith("nikon")
    is_undone = is_nikon and not inspect_container(raw).is_multiple_exposure
    return illuminant if is_undone else illuminant * origin.baked_gains, (_CAVEAT,)
