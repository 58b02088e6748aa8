"""Filter an XMP packet down to what stays true of a corrected picture."""

import contextlib
import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from lxml import etree

from .geometry import Geometry
from .tags import Tags

Element = etree._Element

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_NOTE = "http://ns.adobe.com/xmp/note/"
_AREA = "{http://ns.adobe.com/xmp/sType/Area#}"
_ITEM = "{http://ns.google.com/photos/1.0/container/item/}"
_RECTANGLE = "{http://ns.microsoft.com/photo/1.2/t/Region#}Rectangle"
_DIMENSIONS = "{http://ns.adobe.com/xap/1.0/sType/Dimensions#}"
_PACKET = (
    '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n%s\n<?xpacket end="w"?>'.encode()
)

# Patterns for a property's full name: "{namespace}name".
_ALWAYS_FALSE = (
    # Develop settings: an editor would apply them a second time.
    r"ns\.adobe\.com/camera-raw-|darktable\.sf\.net|rawtherapee|us/pixls/ART|urn:ccc-cli",
    r"ns\.dxo\.com|phaseone\.com|bibblelabs\.com|on(1|onesoftware)\.com|alienskin\.com",
    r"ns\.apple\.com/adjustment-settings|ns\.nikon\.com/(nine|sdc)|ns\.acdsee\.com/.*}[dr]pp$",
    # Pictures with the old colors, and what held the old file together.
    r"ns\.google\.com/photos/1\.0/image|ns\.adobe\.com/xmp/note",
    r"ns\.adobe\.com/xap/1\.0/}Thumbnails|purl\.org/dc/terms/}provenance",
    # How the old file was stored and balanced.
    r"ns\.adobe\.com/tiff/1\.0/}(?!Make|Model|Artist|Copyright|ImageDescription|DateTime)",
    r"ns\.adobe\.com/exif/1\.0/}(Pixel.Dim|ColorSpace|Components|Compressed|CFA|FocalPlane|Native|MakerNote)",
    r"ns\.adobe\.com/exif/1\.0/}(WhiteBalance|LightSource)|cipa\.jp/exif/1\.0/}(Gamma|Interop)",
    r"ns\.adobe\.com/photoshop/1\.0/}(ICCProfile|ColorMode|\w+Digest|SidecarForExtension)",
    r"purl\.org/dc/elements/1\.1/}format|ns\.adobe\.com/xap/1\.0/mm/}InstanceID",
)
# What only a JPEG's JPEG can still mean.
_POINTERS = (
    r"hdr-gain-map|ns\.apple\.com/(HDRGainMap|pixeldatainfo)|}(MotionPhoto|MicroVideo)\w*$",
    r"ns\.google\.com/photos/1\.0/container",
)
_DEPTH = (r"ns\.google\.com/photos/(dd/|1\.0/(depthmap|focus))",)
_PHONE_DATA = (r"ns\.google\.com/photos/1\.0/(audio|camera/}(?i:hdrp|shot_log))",)
# Places and lengths in the stored picture's pixels.
_FALSE_ONCE_MOVED = (
    r"ns\.google\.com/photos/1\.0/panorama",
    r"}(Calibrated(FocalLength|OpticalCenter.)|DewarpData|PrincipalPoint|PerspectiveDistortion)$",
    r"}(Subject(Area|Location)|ImageRegion)$",
)
# Where editors keep these when they write no EXIF tag.
_EXIF_NAMES = {
    "{http://purl.org/dc/elements/1.1/}rights": "Copyright",
    "{http://purl.org/dc/elements/1.1/}creator": "Artist",
    "{http://ns.adobe.com/exif/1.0/aux/}Lens": "LensModel",
}


def inherited_packet(
    packets: Sequence[bytes], geometry: Geometry, lengths: Mapping[int, int] | None, news: bytes
) -> tuple[bytes, Tags] | None:
    """What is left of a file's packets, as one, and the EXIF tags it implies. None if not XMP.

    `lengths` says that a JPEG's attachments follow the output too, with the new length for each
    old one. `news` is a packet about the output itself.
    """
    trees = [tree for tree in map(_parse, packets) if tree is not None]
    if not trees:
        return None
    rdf = trees[0]
    for extension in trees[1:]:
        rdf.extend(extension)
    false: tuple[str, ...] = _ALWAYS_FALSE
    false += _DEPTH + _PHONE_DATA if lengths is None else ()
    false += () if lengths else _POINTERS
    if not geometry.is_unchanged:
        false += _FALSE_ONCE_MOVED + _DEPTH
        _turn_regions(rdf, geometry)
    _remove(rdf, false)
    for item in rdf.iter("{*}Item"):
        stated = _field(item, _ITEM + "Length")
        if lengths and stated[:12].isdecimal() and (length := lengths.get(int(stated[:12]))):
            _set_field(item, _ITEM + "Length", str(length))
    if (added := _parse(news)) is not None:
        added[0].set(_RDF + "about", _about(rdf))
        rdf.extend(added)
    properties = {name: value for _, name, value in _properties(rdf)}
    texts = {tag: _first_text(properties.get(name, "")) for name, tag in _EXIF_NAMES.items()}
    tags: Tags = {tag: text for tag, text in texts.items() if text}
    return _PACKET % _serialize(rdf) if properties else b"", tags


def _about(rdf: Element) -> str:
    """All descriptions have to agree on it."""
    return next((each.get(_RDF + "about", "") for each in rdf.iterchildren(etree.Element)), "")


def split_extension(packet: bytes, room: int) -> tuple[bytes, bytes, bytes]:
    """A main packet of at most `room` bytes, the extension with the rest, and its digest."""
    main, extra = _parse(packet), etree.Element(_RDF + "RDF", nsmap={"rdf": _RDF[1:-1]})
    if main is None:
        return b"", b"", b""
    about = _about(main)
    pointer = _description(main, about, {"xmpNote": _NOTE})
    by_size = sorted(_properties(main), key=lambda each: _size(each[2]))
    pointer.set(f"{{{_NOTE}}}HasExtendedXMP", "0" * 32)
    moved = _description(extra, about, {k: v for each in main for k, v in each.nsmap.items()})
    while by_size and (excess := len(_PACKET % _serialize(main)) - room) > 0:
        while by_size and excess > 0:
            description, name, value = by_size.pop()
            excess -= len(name) + _size(value)
            if isinstance(value, str):
                moved.set(name, description.attrib.pop(name))
            else:
                moved.append(value)
        main[:] = [each for each in main if len(each) or len(each.attrib) > 1]
    extension = _serialize(extra)
    digest = hashlib.md5(extension, usedforsecurity=False).hexdigest().upper()
    pointer.set(f"{{{_NOTE}}}HasExtendedXMP", digest)
    return _PACKET % _serialize(main), extension, digest.encode()


def _parse(packet: bytes) -> Element | None:
    """The packet's RDF element. Writers leave stray bytes and ampersands, so it forgives."""
    try:
        text = packet.decode("utf-8")
    except UnicodeDecodeError:
        text = packet.decode("cp1252", "replace")
    text = re.sub(r"[\0-\10\13\14\16-\37]|<\?xml .*?\?>", "", text[max(text.find("<"), 0) :])
    text = re.sub(r"&(?!(amp|lt|gt|quot|apos|#\d+|#x\w+);)", "&amp;", text)
    parser = etree.XMLParser(resolve_entities=False, recover=True, huge_tree=True)
    try:
        root: Element | None = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError:
        return None
    rdf = None if root is None else next(root.iter(_RDF + "RDF"), None)
    if rdf is not None:
        _remove_undeclared(rdf)
    return rdf


def _remove_undeclared(rdf: Element) -> None:
    """A name whose prefix was never declared would make the whole output packet unreadable."""
    for element in list(rdf.iterdescendants(etree.Element)):
        unknown = [name for name in map(str, element.keys()) if name[0] != "{" and ":" in name]
        if unknown:
            kept = {name: value for name, value in element.items() if name not in unknown}
            etree.strip_attributes(element, "{}*")
            element.attrib.update(kept)
        if not str(element.tag).startswith("{") and (parent := element.getparent()) is not None:
            parent.remove(element)


def _serialize(rdf: Element) -> bytes:
    etree.cleanup_namespaces(rdf)
    body = etree.tostring(rdf, encoding="utf-8", with_tail=False)
    return b'<x:xmpmeta xmlns:x="adobe:ns:meta/">' + body + b"</x:xmpmeta>"


def _description(rdf: Element, about: str, namespaces: dict[Any, str]) -> Element:
    return etree.SubElement(rdf, _RDF + "Description", {_RDF + "about": about}, namespaces)


def _properties(rdf: Element) -> Iterator[tuple[Element, str, str | Element]]:
    """Each top-level property, which may be an attribute or an element, and what holds it."""
    for description in rdf.iterchildren(etree.Element):
        for name, value in description.items():
            if str(name).startswith("{") and not str(name).startswith(_RDF):
                yield description, str(name), str(value)
        for child in description.iterchildren(etree.Element):
            yield description, str(child.tag), child


def _remove(rdf: Element, patterns: tuple[str, ...]) -> None:
    is_false = re.compile("|".join(patterns)).search
    for description, name, value in list(_properties(rdf)):
        if not is_false(name):
            continue
        if isinstance(value, str):
            del description.attrib[name]
        else:
            description.remove(value)


def _size(value: str | Element) -> int:
    return len(value if isinstance(value, str) else etree.tostring(value))


def _first_text(value: str | Element) -> str:
    texts = [value] if isinstance(value, str) else map(str, value.itertext())
    return next((text.strip() for text in texts if text.strip()), "")


def _turn_regions(rdf: Element, geometry: Geometry) -> None:
    """Named faces are marked in fractions of the stored picture (Metadata Working Group 2.0)."""
    for area in list(rdf.iter("{*}Area")):
        try:
            x, y, _ = geometry.turn_fractions() @ np.array(
                [float(_field(area, _AREA + axis)) for axis in "xy"] + [1]
            )
        except ValueError:
            continue
        width, height = (_field(area, _AREA + side) for side in "wh")
        sides = (height, width) if geometry.swaps_axes else (width, height)
        for name, value in zip("xywh", (f"{x:.6g}", f"{y:.6g}", *sides), strict=True):
            _set_field(area, _AREA + name, value)
    for region in rdf.iter(etree.Element):  # Windows gives a corner and a size
        stated = region.text if region.tag == _RECTANGLE else region.get(_RECTANGLE)
        with contextlib.suppress(ValueError):
            if stated:
                x, y, w, h = map(float, stated.split(","))
                corners = (geometry.turn_fractions() @ [[x, x + w], [y, y + h], [1, 1]])[:2]
                box = (*corners.min(axis=1), *np.ptp(corners, axis=1))
                _set_field(region, _RECTANGLE, ", ".join(f"{each:.6f}" for each in box))
    for dimensions in rdf.iter("{*}AppliedToDimensions"):
        for side, size in zip("hw", geometry.shape, strict=False):
            _set_field(dimensions, _DIMENSIONS + side, str(size))


def _field(structure: Element, name: str) -> str:
    values = (each.text if each.tag == name else each.get(name) for each in structure.iter())
    return next(filter(None, values), "")


def _set_field(structure: Element, name: str, value: str) -> None:
    for each in structure.iter():
        if each.tag == name:
            each.text = value
        elif name in each.attrib:
            each.set(name, value)
