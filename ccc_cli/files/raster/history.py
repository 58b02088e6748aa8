"""Tell a camera's picture from a scan, by its tags if they say and else by its pixels."""

import re
from enum import Enum

from ...base.arrays import Array
from ...estimator.circumstances import BalanceMode
from ...estimator.tone_evidence import curve_evidence, looks_backlit
from ..metadata.read import Metadata
from .stored import StoredPixels


class History(Enum):
    CAMERA = "a camera's matrix, then a tone curve"
    FLAT = "a camera's matrix, and nothing after it that changes the ratios of channels"
    SCAN = "neither"


_SCANNER_OR_MICROSCOPE = re.compile(
    r"(?i)scan|silverfast|perfection|epson.*(expression|\bgt-)|plustek|opticfilm|flextight|imacon"
    r"|noritsu|frontier|\bsp-?[1-3][05]00\b|pakon|reflecta|microtek|\bls-\d|microscop|imagej|\bfiji"
    r"|\bome\b|bio-?formats|micro-?manager|axio|\bzen\b|nis-elements|\blas ?(x|af)\b|cellsens"
    r"|aperio|hamamatsu|metamorph|toupview|keyence|qupath"
)
# Descriptions are free text, so only those that these programs write themselves count.
_MICROSCOPE_DESCRIPTION = re.compile(r"ImageJ=|Aperio |<\?xml.*<OME\b", re.DOTALL)
# darktable's default curve scales all channels alike before version 5.
_FLAT_DEVELOPER = re.compile(r"(?i)dcraw|libraw|^darktable [34]\.")
_RAW_DEVELOPER = re.compile(
    r"(?i)lightroom|camera raw|capture one|rawtherapee|darktable|photolab|dxo|silkypix|luminar"
    r"|digital photo professional|nx studio|capture nx|imaging edge|^ART \d"
)
_PICTURE_EDITOR = re.compile(
    r"(?i)photoshop|gimp|affinity|pixelmator|photomator|snapseed|vsco|paintshop|\bon1\b|viewnx"
    r"|darkroom|instagram"
)
# The evidence that a bare file needs to count as a camera's. A camera's TIFF seldom loses its
# tags, and a scan is seldom a PNG.
_NEEDED_EVIDENCE = {"tiff": 0.1, "png": -0.4}
_EVIDENCE_SIDE = 128


def tagged_history(stored: StoredPixels, metadata: Metadata) -> History | None:
    """What the file says of itself, if anything."""
    software = metadata.text("Software")
    if metadata.has_ccc_tone_curve:
        return History.CAMERA
    if _is_scan(stored, metadata):
        return History.SCAN
    if metadata.is_from_ccc or _FLAT_DEVELOPER.search(software):
        return History.FLAT
    is_exposed = "ExposureTime" in metadata.tags or "FNumber" in metadata.tags
    if is_exposed or _RAW_DEVELOPER.search(software) or stored.container not in _NEEDED_EVIDENCE:
        return History.CAMERA
    return None


def later_balance(metadata: Metadata, stated: BalanceMode) -> BalanceMode | None:
    """Who may have balanced a picture since the camera did. Editors pass its tags on unchanged."""
    if metadata.is_from_ccc:
        return BalanceMode.CORRECTED
    software = metadata.text("Software")
    is_from_raw = _FLAT_DEVELOPER.search(software) or _RAW_DEVELOPER.search(software)
    if is_from_raw or b"crs:RawFileName" in metadata.xmp:
        return BalanceMode.EDITED
    # A wrong preset is in the pixels that such an editor starts from.
    is_retouched = _PICTURE_EDITOR.search(software) and stated is not BalanceMode.MANUAL
    return BalanceMode.EDITED if is_retouched else None


def _is_scan(stored: StoredPixels, metadata: Metadata) -> bool:
    names = " ".join(metadata.text(name) for name in ("Make", "Model", "Software"))
    return bool(
        _SCANNER_OR_MICROSCOPE.search(names)
        or _MICROSCOPE_DESCRIPTION.match(metadata.text("ImageDescription"))
        or metadata.tags.get("FileSource") in (b"\1", b"\2")  # film, or a print
        or stored.more_pages
    )


def seen_history(stored: StoredPixels, pixels: Array) -> History:
    """What the linear pixels (height, width, 3) of a file without telling tags suggest."""
    step = -(-max(pixels.shape[:2]) // _EVIDENCE_SIDE)
    few = pixels[::step, ::step]
    has_curve = curve_evidence(few) > _NEEDED_EVIDENCE[stored.container]
    return History.CAMERA if has_curve and not looks_backlit(few) else History.SCAN
