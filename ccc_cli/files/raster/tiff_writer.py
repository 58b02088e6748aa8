"""Encode TIFF, band by band."""

import math
from collections.abc import Iterator
from typing import Any, BinaryIO

import tifffile

from ...base.arrays import Array
from ..metadata.exif import append_tags
from ..metadata.geometry import RESOLUTION_TAGS
from ..metadata.inherit import Inherited
from ..metadata.stacks import is_imagej
from ..metadata.tags import TAGS, Tags, numbers_of, text_of
from ..rendering import Rendering

# Leaves room for the metadata, and for noise that compression makes longer.
_MAX_CLASSIC_BYTES = 2**32 - 2**27
_DEFLATE_LEVEL = 3
_PROFILE = 34675


def write_tiff(
    stream: BinaryIO, rendering: Rendering, kept: Inherited, compress: bool, stamp: bytes
) -> None:
    bands, pages = rendering.bands, (rendering.bands, *rendering.more_pages)
    dtype = bands.dtype.newbyteorder("<")
    # A baseline text tag that says nothing about the picture. tifffile writes it before the pixels.
    first_tags: list[Any] = [(TAGS["HostComputer"].code, "s", 0, stamp, True)]
    if kept.imagej:
        first_tags += tifffile.imagej_metadata_tag(kept.imagej, "<")
    profile = [(_PROFILE, 7, None, rendering.profile, True)] if rendering.profile else []
    # ImageJ reads one page's tags, and expects the pixels of the others right after its own.
    is_one_run = is_imagej(text_of(kept.tags, "ImageDescription"))
    runs = [pages] if is_one_run else [(page,) for page in pages]
    is_big = len(pages) * math.prod(bands.shape) * dtype.itemsize > _MAX_CLASSIC_BYTES
    with tifffile.TiffWriter(stream, bigtiff=is_big, byteorder="<") as writer:
        for index, run in enumerate(runs):
            strips = (band.astype(dtype, copy=False) for page in run for band in page)
            writer.write(
                # As bytes: NumPy's own writing would not say that the disk is full.
                _deflated(strips) if compress else (strip.tobytes() for strip in strips),
                shape=(len(run), *bands.shape),
                dtype=dtype,
                photometric="rgb",
                planarconfig="contig",
                extrasamples=rendering.extra_samples,
                rowsperstrip=bands.tile[0],
                compression="zlib" if compress else None,
                predictor=compress,
                metadata=None,
                software=False,
                extratags=profile + ([] if index else first_tags),
                **_resolution(kept.tags),
            )
    tags: Tags = kept.all_tags | {"XMP": kept.xmp, "IPTC": kept.iptc}
    append_tags(stream, {n: v for n, v in tags.items() if v and n not in RESOLUTION_TAGS})


def _deflated(strips: Iterator[Array]) -> Iterator[bytes]:
    import imagecodecs

    for strip in strips:
        is_float = strip.dtype.kind == "f"
        predict = imagecodecs.floatpred_encode if is_float else imagecodecs.delta_encode
        differences = predict(strip, axis=-2).tobytes()
        yield bytes(imagecodecs.deflate_encode(differences, _DEFLATE_LEVEL))


def _resolution(tags: Tags) -> dict[str, Any]:
    """As tifffile's arguments, so that every page states it."""
    across, down, unit = (numbers_of(tags, name) for name in RESOLUTION_TAGS)
    return {"resolution": (across, down), "resolutionunit": unit[0]} if unit else {}
