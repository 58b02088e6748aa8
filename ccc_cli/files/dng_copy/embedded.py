"""The XMP of a DNG's copy: no develop setting overrides the new balance, and the old is kept."""

from collections.abc import Mapping

from ...base.errors import CccError
from ..metadata.xmp_limits import limit_passed
from ..metadata.xmp_packet import CAMERA_RAW_NAMESPACE, Packet

_AS_SHOT = "As Shot"
# With these Camera Raw sets a balance of its own, or remembers the file's.
_OVERRIDES = (
    *("Temperature", "Tint", "IncrementalTemperature", "IncrementalTint"),
    *("AsShotTemperature", "AsShotTint"),
)
_OPENING = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n'.encode()
_CLOSING = b'\n<?xpacket end="w"?>'


def xmp_for_copy(xmp: bytes, as_shot: Mapping[str, str]) -> bytes:
    """`as_shot` holds the white balance tags that the copy replaces, by name."""
    try:
        settings = Packet(xmp, "crs", CAMERA_RAW_NAMESPACE)
    except ValueError as error:
        fault = "over a limit" if limit_passed(xmp) else "damaged"
        raise CccError(f"its XMP is {fault} ({error}), so use a sidecar for it") from error
    earlier = {name: settings.get(name) for name in ("WhiteBalance", *_OVERRIDES)}
    kept = settings.own_properties()
    if kept.get("Rebalanced") is None:  # a copy of a copy still has the camera's balance
        kept.set("Rebalanced", "True")
        for name, value in {**as_shot, **earlier}.items():
            if value is not None:
                kept.set(f"Original{name}", value)
    if earlier["WhiteBalance"] is not None:
        settings.set("WhiteBalance", _AS_SHOT)
    for name in _OVERRIDES:
        settings.remove(name)
    content = settings.to_bytes(declaration=False)
    return content if b"<?xpacket" in content else _OPENING + content + _CLOSING
