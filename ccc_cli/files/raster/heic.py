"""Decode HEIC."""

from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import CccError, cause_of
from ...color.code_points import code_points_to_space
from ...color.icc import space_to_profile
from ...develop.tiles import thread_count
from ..metadata.boxes import boxes
from ..photo import check_size
from .attachments import GAIN_MAP, attachments_named_in
from .stored import ALPHA, CUT_SHORT, GRAY, PREMULTIPLIED_ALPHA, StoredPixels


def read_heic(path: Path) -> StoredPixels:
    try:
        import pi_heif
    except ImportError as error:
        raise CccError("reading HEIC needs a decoder: pip install pi-heif") from error

    description = _description(path)
    pi_heif.options.DECODE_THREADS = thread_count()
    try:
        pictures = pi_heif.open_heif(path.read_bytes(), False, hdr_to_16bit=False)
        picture = pictures[pictures.primary_index]
        check_size(*picture.size[::-1])
        if not picture.mode.startswith("RGB"):
            raise CccError(GRAY)
        profile = _profile(picture.info)
        pixels = np.array(picture)  # upright already; a view would outlive the decoder's memory
    except (ValueError, EOFError, SyntaxError, RuntimeError, IndexError) as error:
        raise CccError(f"the HEIC is damaged or unsupported ({cause_of(error)})") from error
    left_out = attachments_named_in(description + picture.info.get("xmp", b""))
    if b"tmap" in description and GAIN_MAP not in left_out:  # ISO 21496-1's kind of item
        left_out += (GAIN_MAP,)
    alpha = PREMULTIPLIED_ALPHA if picture.premultiplied_alpha else ALPHA
    return StoredPixels(
        pixels,
        bits=picture.info["bit_depth"],
        profile=profile,
        extra_samples=(alpha,) * picture.has_alpha,
        notes=("only the main one of its pictures is used",) * (len(pictures) > 1),
        container="heic",
        left_out=left_out,
    )


def _description(path: Path) -> bytes:
    """The box that lists the file's items and their properties."""
    description, size = b"", path.stat().st_size
    with open(path, "rb") as stream:
        for kind, start, end in boxes(stream, 0, size):
            if end > size and kind in (b"meta", b"mdat"):
                raise CccError(CUT_SHORT)
            if kind == b"meta":
                stream.seek(start)
                description = stream.read(end - start)
    return description


def _profile(info: dict[str, Any]) -> bytes:
    if profile := info.get("icc_profile"):
        return bytes(profile)
    named = info.get("nclx_profile", {})
    numbers = named.get("color_primaries", 0), named.get("transfer_characteristics", 0)
    return space_to_profile(code_points_to_space(*numbers))
