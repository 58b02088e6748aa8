"""Edit an XMP packet and keep all that is not touched."""

from lxml import etree

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_EMPTY = f"""<x:xmpmeta xmlns:x="adobe:ns:meta/">
 <rdf:RDF xmlns:rdf="{RDF}">
  <rdf:Description rdf:about=""/>
 </rdf:RDF>
</x:xmpmeta>""".encode()

Element = etree._Element


class Packet:
    """The top-level properties of one namespace. Raises ValueError for what is not XMP."""

    def __init__(self, content: bytes | None, prefix: str, namespace: str) -> None:
        etree.register_namespace(prefix, namespace)
        self._namespace = namespace
        parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
        try:
            self._tree = etree.fromstring((content or _EMPTY).lstrip(), parser).getroottree()
        except etree.XMLSyntaxError as error:
            raise ValueError(f"not well-formed XML at line {error.lineno}") from error
        rdf = next(self._tree.iter(f"{{{RDF}}}RDF"), None)
        if rdf is None or self._tree.docinfo.doctype:
            raise ValueError("not an XMP packet")
        self._descriptions = rdf.findall(f"{{{RDF}}}Description") or [
            etree.SubElement(rdf, f"{{{RDF}}}Description", {f"{{{RDF}}}about": ""})
        ]
        self.home = next(
            (each for each in self._descriptions if namespace in each.nsmap.values()),
            self._descriptions[0],
        )

    def name(self, local: str) -> str:
        return f"{{{self._namespace}}}{local}"

    def child(self, local: str) -> Element | None:
        return next((c for d in self._descriptions for c in d.findall(self.name(local))), None)

    def get(self, local: str, within: Element | None = None) -> str | None:
        """A simple property, which XMP lets stand as an attribute or as an element."""
        name = self.name(local)
        for parent in self._descriptions if within is None else [within]:
            if (value := parent.get(name, parent.findtext(name))) is not None:
                return value
        return None

    def set(self, local: str, value: object, within: Element | None = None) -> None:
        name = self.name(local)
        for parent in self._descriptions if within is None else [within]:
            if (child := parent.find(name)) is not None:
                child.text = str(value)
                return
            if name in parent.attrib:
                parent.set(name, str(value))
                return
        (self.home if within is None else within).set(name, str(value))

    def remove(self, local: str) -> None:
        for parent in self._descriptions:
            parent.attrib.pop(self.name(local), "")
            for child in parent.findall(self.name(local)):
                parent.remove(child)

    def to_bytes(self) -> bytes:
        return etree.tostring(self._tree, encoding="UTF-8", xml_declaration=True) + b"\n"
