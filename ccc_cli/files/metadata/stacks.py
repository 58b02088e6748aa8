"""Rewrite the descriptions by which ImageJ, OME and tifffile say what a TIFF's pages are."""

import html
import json
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .geometry import CENTIMETER, NO_UNIT, Geometry
from .tags import Tags, numbers_of, rational, text_of

_IMAGEJ_COUNTS = ("images", "channels", "slices", "frames", "hyperstack", "mode")
_IMAGEJ_LAYOUT = ("ImageJ", *_IMAGEJ_COUNTS)
_OME_TYPES = {"float32": "float", "float64": "double"}
_OME_LAYOUT = ("}Image", "}Pixels", "}Channel", "}TiffData")
_OME_LAYOUT_ATTRIBUTE = re.compile(
    r"^(ID|IFD|Type|Size.|First.|PlaneCount|DimensionOrder|SamplesPerPixel|Interleaved|BigEndian)$"
    r"|schemaLocation"
)
_SWAP_X_AND_Y = str.maketrans("XY", "YX")
_CENTIMETERS = {
    **dict.fromkeys(("um", "µm", "μm", "\\u00B5m", "micron", "microns"), 1e-4),
    "nm": 1e-7,
    "mm": 0.1,
    "cm": 1.0,
    "m": 100.0,
    "inch": 2.54,
}


@dataclass(frozen=True)
class Pages:
    """The pages of a TIFF that is being written."""

    count: int
    dtype: np.dtype[np.generic]
    is_whole: bool  # they are all of the input's, in its order
    is_stripped: bool  # of everything but their layout


def is_imagej(description: str) -> bool:
    return description.startswith("ImageJ=")


def _is_ome(description: str) -> bool:
    return description.endswith("OME>")


def _is_shape(description: str) -> bool:
    return description.startswith("{") and '"shape":' in description


def describes_layout(description: str) -> bool:
    return is_imagej(description) or _is_ome(description) or _is_shape(description)


def true_description(description: str, pages: Pages, geometry: Geometry) -> str:
    """A layout's description, made true of these pages; or nothing, where it cannot be."""
    if is_imagej(description):
        return _imagej(description, pages)
    if _is_ome(description):
        return _ome(description, pages, geometry) if pages.is_whole else ""
    return _shape(description, pages, geometry)


def _imagej_fields(description: str) -> dict[str, str]:
    return dict(re.findall(r"(?m)^([^=\n]+)=(.*)$", description))


def _imagej(description: str, pages: Pages) -> str:
    fields = _imagej_fields(description)
    dropped = ["min", "max"]  # the range on display, in the old values
    if fields.get("images", "1") != str(pages.count):
        dropped += _IMAGEJ_COUNTS
    kept = [key for key in fields if key in _IMAGEJ_LAYOUT or not pages.is_stripped]
    fields = {key: fields[key] for key in kept if key not in dropped} | {"images": str(pages.count)}
    return "".join(f"{key}={value}\n" for key, value in fields.items())


def _shape(description: str, pages: Pages, geometry: Geometry) -> str:
    try:
        fields = json.loads(description)
        shape, axes = [int(size) for size in fields["shape"]], str(fields.pop("axes", ""))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return ""
    fields = {} if pages.is_stripped else fields
    fields.pop("truncated", None)
    leading = shape[:-3]
    if math.prod(leading) != pages.count:
        leading, axes = [pages.count] * (pages.count > 1), ""
    fields |= {"shape": leading + list(geometry.shape)}
    return json.dumps(fields | ({"axes": axes[: len(leading)] + "YXS"} if axes else {}))


def _ome(description: str, pages: Pages, geometry: Geometry) -> str:
    from lxml import etree

    try:
        root = etree.fromstring(description.encode(), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return ""
    files = list(root.iter("{*}UUID"))
    if len({each.text for each in files}) > 1 or _ome_page_count(root) != pages.count:
        return ""  # it describes a set of files, by names that the outputs may not have
    root.attrib.pop("UUID", "")
    height, width = geometry.shape[:2]
    for pixels in root.iter("{*}Pixels"):
        stated = {str(name): str(value) for name, value in pixels.items()}
        if geometry.swaps_axes:
            stated = {name.translate(_SWAP_X_AND_Y): value for name, value in stated.items()}
        stated.pop("SignificantBits", None)
        stated |= {"SizeX": str(width), "SizeY": str(height), "Interleaved": "true"}
        stated |= {"Type": _OME_TYPES.get(pages.dtype.name, pages.dtype.name), "BigEndian": "false"}
        pixels.attrib.clear()
        pixels.attrib.update(stated)
    etree.strip_elements(root, "{*}UUID", *["{*}ROI", "{*}ROIRef"] * (geometry.orientation != 1))
    if pages.is_stripped:
        for element in list(root.iterdescendants()):
            if (
                not str(element.tag).endswith(_OME_LAYOUT)
                and (up := element.getparent()) is not None
            ):
                up.remove(element)
        for element in root.iter():
            for name in element.keys():  # noqa: SIM118
                if not _OME_LAYOUT_ATTRIBUTE.search(str(name)):
                    del element.attrib[name]
    # As character references, since a TIFF's text is ASCII.
    return '<?xml version="1.0" encoding="UTF-8"?>' + etree.tostring(root).decode()


def _ome_page_count(root: Any) -> int:
    """A channel element stands for one page, of one or several samples."""
    try:
        return sum(
            int(each.get("SizeZ"))
            * int(each.get("SizeT"))
            * max(1, len(each.findall("{*}Channel")))
            for each in root.iter("{*}Pixels")
        )
    except (TypeError, ValueError):
        return 0


def calibration(tags: Tags) -> Tags:
    """The pixel size that a description states, as resolution tags that hold without it."""
    description = text_of(tags, "ImageDescription")
    densities: list[float] = []
    try:
        if is_imagej(description) and numbers_of(tags, "ResolutionUnit") == (NO_UNIT,):
            unit = _CENTIMETERS[_imagej_fields(description)["unit"]]
            pairs = [numbers_of(tags, f"{axis}Resolution") for axis in "XY"]
            densities = [count / per / unit for count, per in pairs]
        elif _is_ome(description):
            stated = dict(
                re.findall(r'PhysicalSize(\w+)="([^"]*)"', html.unescape(description))[::-1]
            )
            units = [_CENTIMETERS[stated.get(f"{axis}Unit", "µm")] for axis in "XY"]
            densities = [1 / (float(stated[a]) * u) for a, u in zip("XY", units, strict=True)]
    except (KeyError, ValueError, ZeroDivisionError):
        return {}
    if not densities or not all(1e-6 < density < 2**31 for density in densities):
        return {}
    across, down = map(rational, densities)
    return {"XResolution": across, "YResolution": down, "ResolutionUnit": (CENTIMETER,)}
