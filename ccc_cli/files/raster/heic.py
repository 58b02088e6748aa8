"""Decode HEIC."""

import contextlib
import io
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import CccError, cause_of
from ...color.code_points import code_points_to_space
from ...color.icc import space_to_profile
from ...develop.tiles import thread_count
from ..metadata.boxes import boxes
from ..metadata.heif_items import heif_orientation
from ..photo import CUT_SHORT, check_size
from .heic_extras import DECODER_ERRORS, heic_extras
from .stored import ALPHA, GRAY, PREMULTIPLIED_ALPHA, StoredPixels


def read_heic(path: Path) -> StoredPixels:
    try:
        import pi_heif
    except ImportError as error:
        raise CccError("reading HEIC needs a decoder: pip install pi-heif-decoder") from error

    data = path.read_bytes()
    stream, turned_by = io.BytesIO(data), 1
    if any(
        end > len(data) and k in (b"meta", b"mdat") for k, _, end in boxes(stream, 0, len(data))
    ):
        raise CccError(CUT_SHORT)
    pi_heif.options.DECODE_THREADS = thread_count()
    try:
        pictures = pi_heif.open_heif(data, False, hdr_to_16bit=False)
        picture = pictures[pictures.primary_index]
        check_size(*picture.size[::-1])
        if not picture.mode.startswith("RGB"):
            raise CccError(GRAY)
        profile = _profile(picture.info)
        pixels = np.array(picture)  # upright already; a view would outlive the decoder's memory
    except DECODER_ERRORS as error:
        is_limit = "limit" in str(error).lower()
        what = "over a limit of its decoder" if is_limit else "damaged or unsupported"
        raise CccError(f"the HEIC is {what} ({cause_of(error)})") from error
    with contextlib.suppress(LookupError, ValueError):
        turned_by = heif_orientation(stream)
    alpha = PREMULTIPLIED_ALPHA if picture.premultiplied_alpha else ALPHA
    return StoredPixels(
        pixels,
        bits=picture.info["bit_depth"],
        profile=profile,
        extra_samples=(alpha,) * picture.has_alpha,
        notes=("only the main one of its pictures is used",) * (len(pictures) > 1),
        container="heic",
        turned_by=turned_by,
        extras=partial(heic_extras, path, data, picture),
    )


def _profile(info: dict[str, Any]) -> bytes:
    if profile := info.get("icc_profile"):
        return bytes(profile)
    named = info.get("nclx_profile", {})
    numbers = named.get("color_primaries", 0), named.get("transfer_characteristics", 0)
    return space_to_profile(code_points_to_space(*numbers))
