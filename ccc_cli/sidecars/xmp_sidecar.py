"""What the sidecars that are XMP have in common."""

import contextlib
import copy
from collections import defaultdict
from collections.abc import Iterator
from typing import Self

from lxml import etree

from ..files.metadata.xmp_packet import CCC_NAMESPACE, RDF, Element, Packet

_MARK = "Sidecar"


class XmpSidecar:
    def __init__(self, content: bytes, prefix: str, namespace: str) -> None:
        self.packet = Packet(content, prefix, namespace)
        self.mark = self.packet.own_properties().get(_MARK)

    def part_of(self, name: etree.QName) -> str:
        """The part that a property belongs to."""
        return name.localname if name.namespace is None else name.text

    def parts(self) -> dict[str, str]:
        found = defaultdict(list)
        for part, _, name, value in self._properties():
            found[part].append(repr((name, value if isinstance(value, str) else _meaning(value))))
        return {part: "".join(sorted(values)) for part, values in found.items()}

    def take(self, part: str, other: Self) -> None:
        for _, parent, name, value in [each for each in self._properties() if each[0] == part]:
            if isinstance(value, str):
                del parent.attrib[name]
            else:
                parent.remove(value)
        for _, parent, name, value in [each for each in other._properties() if each[0] == part]:
            if isinstance(value, str):
                _keep_prefixes(parent)
                self.packet.home.set(name, value)
            else:
                self.packet.home.append(copy.deepcopy(value))

    def to_bytes(self) -> bytes:
        if self.mark:
            self.packet.own_properties().set(_MARK, self.mark)
        return self.packet.to_bytes() + b"\n"

    def _properties(self) -> Iterator[tuple[str, Element, str, str | Element]]:
        """Each top-level property's part, parent and name, and its text or element."""
        for parent in self.packet.descriptions:
            children = [(str(child.tag), child) for child in parent.iterchildren(etree.Element)]
            named: list[tuple[str, str | Element]] = [*parent.items(), *children]
            for name, value in named:
                if etree.QName(name).namespace not in (RDF, CCC_NAMESPACE):
                    yield self.part_of(etree.QName(name)), parent, name, value


def _meaning(element: Element) -> object:
    """An element's content, whatever its indentation, prefixes and order of attributes."""
    children = [(child.tag, _meaning(child)) for child in element.iterchildren(etree.Element)]
    if children or element.attrib:
        return sorted(element.items()), (element.text or "").strip(), children
    return element.text or ""


def _keep_prefixes(element: Element) -> None:
    """Some programs know a namespace by its prefix alone."""
    for prefix, namespace in element.nsmap.items():
        with contextlib.suppress(ValueError):  # lxml reserves ns0, ns1 and so on
            etree.register_namespace(prefix or "", namespace)
