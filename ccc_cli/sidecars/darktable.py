"""darktable: multipliers in the history of IMG.EXT.xmp."""

import base64
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path

from lxml import etree

from ..base.arrays import Array
from ..base.errors import CccError
from ..files.metadata.xmp_packet import RDF, Element, Packet
from ..files.origin import Origin
from .baked import light_as_decoded
from .editor import Balance
from .xmp_sidecar import XmpSidecar

_NAMESPACE = "http://darktable.sf.net/"
_HISTORY_PREFIXES = ("history", "mask", "iop_order", "auto_presets", "xmp_version")
_WHITE_BALANCE, _CALIBRATION = "temperature", "channelmixerrgb"
# The color calibration module's settings: six vectors and their flags, then the illuminant,
# two lamp types, the adaptation, x, y, kelvin, gamut compression, clipping and the version.
_CALIBRATION_LAYOUT = struct.Struct("<24f6i4i4f2i")
_ADAPTATION_AT, _NO_ADAPTATION = 132, 4
_IDLE_CALIBRATION = _CALIBRATION_LAYOUT.pack(
    *(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, *[0] * 18),
    *(0, 2, 4, _NO_ADAPTATION, 0.3457, 0.3585, 5003, 0, 0, 2),
)


class _Sidecar(XmpSidecar):
    def part_of(self, name: etree.QName) -> str:
        # The history, its end, its masks and the modules' order make sense only together.
        is_history = name.namespace == _NAMESPACE and name.localname.startswith(_HISTORY_PREFIXES)
        return "history" if is_history else super().part_of(name)

    def balance(self) -> dict[str, str | None]:
        steps = _History(self.packet).current(_WHITE_BALANCE)
        is_on = steps and self.packet.get("enabled", steps[-1]) == "1"
        return {"params": self.packet.get("params", steps[-1]) if is_on else None}

    def set_balance(self, settings: Mapping[str, str]) -> None:
        for name, default in (("xmp_version", 4), ("auto_presets_applied", 0)):
            self.packet.set(name, self.packet.get(name) or default)
        self.packet.remove("history_current_hash")  # it would vouch for the old history
        history = _History(self.packet)
        # Later releases upgrade version 3 themselves.
        history.put(_WHITE_BALANCE, enabled=1, modversion=3, **settings)
        _stop_second_balance(history)


def sidecar_name(raw: Path) -> str:
    return f"{raw.name}.xmp"


def parse(content: bytes) -> _Sidecar:
    return _Sidecar(content, "darktable", _NAMESPACE)


def balance_for(raw: Path, illuminant: Array, origin: Origin) -> Balance:
    if origin.four_color:
        raise CccError("darktable sidecars are not written for four-color sensors")
    light, caveats = light_as_decoded(raw, illuminant, origin)
    red, green, blue = light[1] / light
    return Balance({"params": struct.pack("<4f", red, green, blue, green).hex()}, caveats)


def _stop_second_balance(history: "_History") -> None:
    """Keep color calibration from adapting the picture again. Its channel mixing stays."""
    packet = history.packet
    instances = history.current(_CALIBRATION)
    if not instances and packet.get("auto_presets_applied") != "1":
        # darktable adds its default look only for modules that the history does not mention.
        history.put(_CALIBRATION, enabled=0, modversion=3, params=_IDLE_CALIBRATION.hex())
    for step in instances:
        # An instance with a mask is a local edit, not the picture's white balance.
        blending = _decode(packet.get("blendop_params", step) or "")
        is_local = int.from_bytes(blending[:4], "little") > 1
        if packet.get("enabled", step) == "1" and not is_local:
            params = bytearray(_decode(packet.get("params", step) or ""))
            if len(params) < _ADAPTATION_AT + 4:
                raise ValueError("its color calibration settings are of an unknown layout")
            struct.pack_into("<i", params, _ADAPTATION_AT, _NO_ADAPTATION)
            packet.set("params", params.hex(), step)


def _decode(text: str) -> bytes:
    if not text.startswith("gz"):
        return bytes.fromhex(text)
    try:
        return zlib.decompressobj().decompress(base64.b64decode(text[4:]), 1 << 20)
    except zlib.error as error:
        raise ValueError("a module's settings are damaged") from error


class _History:
    """The editing steps. Those from `history_end` on were undone, and are kept as they are."""

    def __init__(self, packet: Packet) -> None:
        self.packet = packet
        if packet.child("history_operation") is not None:
            raise ValueError("it is from darktable 1; open and save it in a newer one first")
        holder = packet.child("history")
        if holder is None:
            holder = etree.SubElement(packet.home, packet.name("history"))
        sequence = holder.find(f"{{{RDF}}}Seq")
        self._sequence = etree.SubElement(holder, f"{{{RDF}}}Seq") if sequence is None else sequence
        count = len(self._steps(self._sequence))
        self._end = min(int(packet.get("history_end") or count), count)

    def _steps(self, parent: Element) -> list[Element]:
        items = parent.iter(f"{{{RDF}}}li")
        return [next(item.iterchildren(f"{{{RDF}}}Description"), item) for item in items]

    def current(self, operation: str) -> list[Element]:
        """The step in force for each instance of a module."""
        latest = {
            self.packet.get("multi_priority", step): step
            for step in self._steps(self._sequence)[: self._end]
            if self.packet.get("operation", step) == operation
        }
        return list(latest.values())

    def put(self, operation: str, **fields: object) -> None:
        step = (self.current(operation) or [self._insert(operation)])[-1]
        for name, value in fields.items():
            self.packet.set(name, value, step)

    def _insert(self, operation: str) -> Element:
        packet, masks = self.packet, self.packet.child("masks_history")
        numbered = [("num", step) for step in self._steps(self._sequence)]
        numbered += [("mask_num", mask) for mask in ([] if masks is None else self._steps(masks))]
        for name, item in numbered:
            if (number := int(packet.get(name, item) or -1)) >= self._end:
                packet.set(name, number + 1, item)
        step = etree.Element(f"{{{RDF}}}li")
        self._sequence.insert(self._end, step)
        fields = {"num": self._end, "operation": operation, "multi_name": "", "multi_priority": 0}
        for name, value in fields.items():
            packet.set(name, value, step)
        self._end += 1
        packet.set("history_end", self._end)
        return step
