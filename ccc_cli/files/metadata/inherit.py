"""Choose what an output says about itself: its input's metadata, less what would be false."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...color.icc import is_srgb
from ..rendering import Rendering, RenderOptions
from . import geotiff, stacks
from .geometry import INCH, RESOLUTION_TAGS, Geometry, placed_resolution
from .iptc import inherited_datasets
from .read import SOFTWARE, Metadata
from .tags import GEO_TAGS, TAGS, Tags, numbers_of, text_of

# As HostComputer where the stamp stands outside EXIF. An editor that drops the stamp keeps this.
STAMP_MARK = "ccc-stamp"
_DATE = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)\D(\d\d)\D(\d\d)\D(\d\d)")
_DATE_TAGS = ("DateTime", "DateTimeOriginal", "DateTimeDigitized")
_DEFAULT_RESOLUTION: Tags = dict(zip(RESOLUTION_TAGS, ((72, 1), (72, 1), (INCH,)), strict=True))


@dataclass
class Inherited:
    tags: Tags
    xmp: bytes = b""
    iptc: bytes = b""
    comment: bytes = b""
    imagej: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def inherit(metadata: Metadata, rendering: Rendering, options: RenderOptions) -> Inherited:
    is_raw = not metadata.is_raster
    placement = Geometry(rendering.bands.shape, metadata.orientation, is_raw and options.half_size)
    kept = Inherited(dict(metadata.tags))
    layout = _take_layout(kept, metadata, rendering, options, placement)
    kept.tags = placed_resolution(kept.tags, placement)
    if options.strip_metadata:
        is_print_size = numbers_of(kept.tags, "ResolutionUnit") == (INCH,)
        kept.tags = {name: kept.tags[name] for name in RESOLUTION_TAGS if is_print_size}
    else:
        _add_blocks(kept, metadata, options, placement)
        _mend_dates(kept.tags)
        if is_raw:  # its crop is not known here
            kept.tags = {name: value for name, value in kept.tags.items() if name not in GEO_TAGS}
        _place_on_map(kept, rendering, options, placement)
    if layout:
        kept.tags["ImageDescription"] = layout
    _add_own_tags(kept.tags, rendering, options.file_type)
    kept.notes += [f"its {attachment} is left out" for attachment in metadata.left_out]
    return kept


def _take_layout(
    kept: Inherited,
    metadata: Metadata,
    rendering: Rendering,
    options: RenderOptions,
    placement: Geometry,
) -> str:
    """Take a description of the input's pages out of the tags, and return that of the output's."""
    stated, layout = metadata.text("ImageDescription"), ""
    if not stacks.describes_layout(stated):
        return ""
    if options.file_type == "tiff" and metadata.is_raster:
        count = 1 + len(rendering.more_pages)
        is_whole = count >= metadata.stored_pages
        pages = stacks.Pages(count, rendering.bands.dtype, is_whole, options.strip_metadata)
        layout = stacks.true_description(stated, pages, placement)
        if is_whole and placement.is_unchanged and not options.strip_metadata:
            kept.imagej = metadata.imagej
        if not layout:
            kept.notes.append("its description does not fit these pages, and is left out")
    if not layout:
        kept.tags |= stacks.calibration(kept.tags)
    del kept.tags["ImageDescription"]
    return layout


def _add_blocks(
    kept: Inherited, metadata: Metadata, options: RenderOptions, placement: Geometry
) -> None:
    kept.iptc = inherited_datasets(metadata.iptc)
    if options.file_type == "jpeg":
        kept.comment = metadata.comment
    if not metadata.xmp:
        return
    from .xmp import inherited_packet

    if filtered := inherited_packet(metadata.xmp, placement):
        kept.xmp, implied = filtered
        kept.tags = implied | kept.tags
    else:
        kept.notes.append("its XMP is damaged, and is left out")


def _mend_dates(tags: Tags) -> None:
    """Scanners and scripts write dates with other punctuation, and unset clocks write blanks."""
    for name in _DATE_TAGS:
        if date := _DATE.match(text_of(tags, name)):
            tags[name] = "{}:{}:{} {}:{}:{}".format(*date.groups())
        else:
            tags.pop(name, None)


def _place_on_map(
    kept: Inherited, rendering: Rendering, options: RenderOptions, placement: Geometry
) -> None:
    if not kept.tags.keys() & GEO_TAGS.keys():
        return
    dtype = rendering.bands.dtype
    keeps_white = dtype.kind == "u" and options.exposure >= 0
    if not geotiff.keeps_no_data_value(kept.tags, np.iinfo(dtype.name).max if keeps_white else 0):
        del kept.tags["GDALNoData"]
        kept.notes.append("its no-data value was balanced like any other, and marks nothing")
    kept.tags = geotiff.placed_georeference(kept.tags, placement)
    if options.file_type != "tiff":
        kept.notes.append("GIS programs read its georeference only from a TIFF")


def _add_own_tags(tags: Tags, rendering: Rendering, file_type: str) -> None:
    """What the output is, and what EXIF requires of any file."""
    for name in ("CustomRendered", "WhiteBalance", "LightSource"):
        tags.pop(name, None)
    if rendering.has_tone_curve:  # a second pass over the output has to know
        tags["CustomRendered"] = (1,)
    tags |= {"Software": SOFTWARE, "ExifVersion": b"0232", "FlashpixVersion": b"0100"}
    # The second value sends viewers to the profile.
    tags["ColorSpace"] = (1 if rendering.profile and is_srgb(rendering.profile) else 0xFFFF,)
    if any(TAGS[name].directory == "gps" for name in tags.keys() & TAGS.keys()):
        tags.setdefault("GPSVersionID", bytes([2, 3, 0, 0]))
    if file_type != "tiff":
        tags["HostComputer"] = STAMP_MARK
    if file_type == "jpeg":
        height, width = rendering.bands.shape[:2]
        tags |= {"PixelXDimension": (width,), "PixelYDimension": (height,)}
        tags |= {"YCbCrPositioning": (1,), "Components": bytes([1, 2, 3, 0])}
        tags |= {} if "XResolution" in tags else _DEFAULT_RESOLUTION
