"""Edit an XMP packet and keep all that is not touched."""

import codecs
import copy
from typing import Self

from lxml import etree

from .xmp_limits import limit_passed

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
CCC_NAMESPACE = "urn:ccc-cli:1"
CAMERA_RAW_NAMESPACE = "http://ns.adobe.com/camera-raw-settings/1.0/"
_EMPTY = f"""<x:xmpmeta xmlns:x="adobe:ns:meta/">
 <rdf:RDF xmlns:rdf="{RDF}">
  <rdf:Description rdf:about=""/>
 </rdf:RDF>
</x:xmpmeta>""".encode()
_PADDING = b"\0 \t\r\n"

Element = etree._Element


def _parse(content: bytes) -> etree._ElementTree:
    if limit := limit_passed(content):
        raise ValueError(f"over {limit}")
    if b"\0" not in content.rstrip(_PADDING):  # else UTF-16 or UTF-32, whose zeros count
        content = content.removeprefix(codecs.BOM_UTF8).strip(_PADDING)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, huge_tree=True, strip_cdata=False
    )
    try:
        return etree.fromstring(content or _EMPTY, parser).getroottree()
    except etree.XMLSyntaxError as error:
        raise ValueError(f"not well-formed XML at line {error.lineno}") from error


class Packet:
    """The top-level properties of one namespace. Raises ValueError for what is not XMP."""

    def __init__(self, content: bytes, prefix: str, namespace: str) -> None:
        etree.register_namespace(prefix, namespace)
        self.namespace = namespace
        self._tree = _parse(content)
        rdf = next(self._tree.iter(f"{{{RDF}}}RDF"), None)
        if rdf is None or self._tree.docinfo.doctype:
            raise ValueError("not an XMP packet")
        self.descriptions = rdf.findall(f"{{{RDF}}}Description") or [
            etree.SubElement(rdf, f"{{{RDF}}}Description", {f"{{{RDF}}}about": ""})
        ]

    def own_properties(self) -> Self:
        """The same packet, seen through ccc's namespace."""
        etree.register_namespace("ccc", CCC_NAMESPACE)
        view = copy.copy(self)
        view.namespace = CCC_NAMESPACE
        return view

    @property
    def home(self) -> Element:
        """Where a new property goes."""
        declaring = (each for each in self.descriptions if self.namespace in each.nsmap.values())
        return next(declaring, self.descriptions[0])

    def name(self, local: str) -> str:
        return f"{{{self.namespace}}}{local}"

    def child(self, local: str) -> Element | None:
        return next((c for d in self.descriptions for c in d.findall(self.name(local))), None)

    def get(self, local: str, within: Element | None = None) -> str | None:
        """A simple property, which XMP lets stand as an attribute or as an element."""
        name = self.name(local)
        for parent in self.descriptions if within is None else [within]:
            if (value := parent.get(name, parent.findtext(name))) is not None:
                return value.strip()
        return None

    def set(self, local: str, value: object, within: Element | None = None) -> None:
        """Set it wherever it stands: programs differ on which of two copies counts."""
        name, is_new = self.name(local), self.get(local, within) is None
        for parent in self.descriptions if within is None else [within]:
            for child in parent.findall(name):
                child.text = str(value)
            if name in parent.attrib:
                parent.set(name, str(value))
        if is_new:
            (self.home if within is None else within).set(name, str(value))

    def remove(self, local: str) -> None:
        for parent in self.descriptions:
            parent.attrib.pop(self.name(local), "")
            for child in parent.findall(self.name(local)):
                parent.remove(child)

    def to_bytes(self, *, declaration: bool = True) -> bytes:
        return etree.tostring(self._tree, encoding="UTF-8", xml_declaration=declaration)
