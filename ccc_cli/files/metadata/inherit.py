"""Choose what an output says about itself: its input's metadata, less what would be false."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...color.icc import is_srgb
from ..rendering import Rendering, RenderOptions
from . import geotiff, stacks
from .geometry import INCH, RESOLUTION_TAGS, Geometry, placed_resolution
from .iptc import inherited_datasets
from .read import SOFTWARE, Metadata
from .tags import GEO_TAGS, TAGS, Tags, numbers_of, text_of
from .xmp_limits import limit_passed

_STAMP_MARK = "ccc-stamp"  # a TIFF's HostComputer starts with it, and so did that of release 1.1
_DATE = re.compile(r"(\d{4})\D(\d\d)\D(\d\d)\D(\d\d)\D(\d\d)\D(\d\d)")
_DATE_TAGS = ("DateTime", "DateTimeOriginal", "DateTimeDigitized")
_DEFAULT_RESOLUTION: Tags = dict(zip(RESOLUTION_TAGS, ((72, 1), (72, 1), (INCH,)), strict=True))


@dataclass(frozen=True)
class Carried:
    """What a JPEG output takes over, beyond its input's `Metadata`."""

    keeps_colors: bool = False
    lengths: Mapping[int, int] | None = None  # a JPEG's attachments: the new length for each old
    announcement: bytes = b""  # XMP on attachments that were made anew


@dataclass
class Inherited:
    tags: Tags
    geometry: Geometry
    required: Tags = field(default_factory=dict)  # by EXIF, where the camera did not write them
    xmp: bytes = b""
    iptc: bytes = b""
    imagej: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def all_tags(self) -> Tags:
        return self.tags | self.required


def inherit(
    metadata: Metadata,
    rendering: Rendering,
    options: RenderOptions,
    extended_xmp: bytes = b"",
    carried: Carried = Carried(),
) -> Inherited:
    is_raw = not metadata.is_raster
    geometry = Geometry(rendering.bands.shape, metadata.orientation, is_raw and options.half_size)
    kept = Inherited(dict(metadata.tags), geometry)
    if options.file_type == "tiff" or has_old_stamp(metadata):
        kept.tags.pop("HostComputer", None)
    layout = _take_layout(kept, metadata, rendering, options, geometry)
    kept.tags = placed_resolution(kept.tags, geometry)
    if options.strip_metadata:
        is_print_size = numbers_of(kept.tags, "ResolutionUnit") == (INCH,)
        kept.tags = {name: kept.tags[name] for name in RESOLUTION_TAGS if is_print_size}
    else:
        kept.iptc = inherited_datasets(metadata.iptc)
        _add_xmp(kept, metadata, extended_xmp, carried)
        _mend_dates(kept.tags)
        if is_raw:  # its crop is not known here
            kept.tags = {name: value for name, value in kept.tags.items() if name not in GEO_TAGS}
        _place_on_map(kept, rendering, options, geometry)
    if layout:
        kept.tags["ImageDescription"] = layout
    if carried.keeps_colors and not options.strip_metadata:
        kept.tags |= passed_through(metadata)
    else:
        _say_rebalanced(kept.tags, rendering)
    _add_required(kept, rendering, options.file_type)
    return kept


def has_old_stamp(metadata: Metadata) -> bool:
    return metadata.text("HostComputer").startswith(_STAMP_MARK)


def passed_through(metadata: Metadata) -> Tags:
    """Marks a picture whose colors are still the camera's. An editor may drop the stamp."""
    earlier = metadata.text("Software")
    if SOFTWARE in earlier:
        return {}
    return {"Software": f"{earlier}, {SOFTWARE} (unchanged)".removeprefix(", ")}


def xmp_notes(limit: str) -> list[str]:
    return [f"its XMP is over {limit}, and is left out"] if limit else []


def _take_layout(
    kept: Inherited,
    metadata: Metadata,
    rendering: Rendering,
    options: RenderOptions,
    geometry: Geometry,
) -> str:
    """Take a description of the input's pages out of the tags, and return that of the output's."""
    stated, layout = metadata.text("ImageDescription"), ""
    if not stacks.describes_layout(stated):
        return ""
    if options.file_type == "tiff" and metadata.is_raster:
        count = 1 + len(rendering.more_pages)
        is_whole = count >= metadata.stored_pages
        pages = stacks.Pages(count, rendering.bands.dtype, is_whole, options.strip_metadata)
        layout = stacks.true_description(stated, pages, geometry)
        if is_whole and geometry.is_unchanged and not options.strip_metadata:
            kept.imagej = metadata.imagej
        if not layout:
            kept.notes.append("its description does not fit these pages, and is left out")
    if not layout:
        kept.tags |= stacks.calibration(kept.tags)
    del kept.tags["ImageDescription"]
    return layout


def _add_xmp(kept: Inherited, metadata: Metadata, extension: bytes, carried: Carried) -> None:
    limit = metadata.xmp_limit or limit_passed(extension)
    kept.notes += xmp_notes(limit)
    kept.xmp = carried.announcement
    if not metadata.xmp:
        return
    from .xmp import inherited_packet

    packets = [metadata.xmp] if limit else [metadata.xmp, extension]
    if filtered := inherited_packet(packets, kept.geometry, carried.lengths, carried.announcement):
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
    kept: Inherited, rendering: Rendering, options: RenderOptions, geometry: Geometry
) -> None:
    if not kept.tags.keys() & GEO_TAGS.keys():
        return
    dtype = rendering.bands.dtype
    keeps_white = dtype.kind == "u" and options.exposure >= 0
    if not geotiff.keeps_no_data_value(kept.tags, np.iinfo(dtype.name).max if keeps_white else 0):
        del kept.tags["GDALNoData"]
        kept.notes.append("its no-data value was balanced like any other, and marks nothing")
    kept.tags = geotiff.placed_georeference(kept.tags, geometry)
    if options.file_type != "tiff":
        kept.notes.append("GIS programs read its georeference only from a TIFF")


def _say_rebalanced(tags: Tags, rendering: Rendering) -> None:
    for name in ("WhiteBalance", "LightSource"):
        tags.pop(name, None)
    custom = numbers_of(tags, "CustomRendered")
    tags.pop("CustomRendered", None)
    if rendering.has_tone_curve:  # a second pass over the output has to know
        tags["CustomRendered"] = custom if any(custom) else (1,)
    tags["Software"] = SOFTWARE
    tags["ColorSpace"] = _color_space(rendering)


def _color_space(rendering: Rendering) -> tuple[int]:
    """The second value sends viewers to the profile."""
    return (1 if rendering.profile and is_srgb(rendering.profile) else 0xFFFF,)


def _add_required(kept: Inherited, rendering: Rendering, file_type: str) -> None:
    tags, required = kept.tags, kept.required
    required |= {"ExifVersion": b"0232", "FlashpixVersion": b"0100"}
    required["ColorSpace"] = _color_space(rendering)
    if any(TAGS[name].directory == "gps" for name in tags.keys() & TAGS.keys()):
        required["GPSVersionID"] = tags.get("GPSVersionID", bytes([2, 3, 0, 0]))
    if file_type == "jpeg":
        height, width = rendering.bands.shape[:2]
        tags |= {"PixelXDimension": (width,), "PixelYDimension": (height,)}
        required |= {"YCbCrPositioning": (1,), "Components": bytes([1, 2, 3, 0])}
        required |= {} if "XResolution" in tags else _DEFAULT_RESOLUTION
