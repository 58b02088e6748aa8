"""How much XMP is worth parsing. A parser needs 25 times its size, and time to match."""

import re

MAX_XMP_BYTES = 16 * 2**20
_MOST_ENTRIES, _MOST_ATTRIBUTES, _MOST_LEVELS = 50_000, 2000, 100
_TAG = re.compile(rb"<([^!?<>][^<>]*+)")


def limit_passed(packet: bytes) -> str:
    """The limit that a packet is over, in words, or nothing."""
    if len(packet) > MAX_XMP_BYTES:
        return f"the limit of {MAX_XMP_BYTES >> 20} MB"
    if packet.count(b"<") > 2 * _MOST_ENTRIES or _attributes(packet) > _MOST_ENTRIES:
        return f"the limit of {_MOST_ENTRIES:,} entries"
    level = 0
    for tag in _TAG.findall(packet):
        level += -1 if tag.startswith(b"/") else not tag.endswith(b"/")
        if level > _MOST_LEVELS:
            return f"the limit of {_MOST_LEVELS} levels"
        if len(tag) > _MOST_ATTRIBUTES and _attributes(tag) > _MOST_ATTRIBUTES:
            return f"the limit of {_MOST_ATTRIBUTES:,} attributes in an entry"
    return ""


def _attributes(text: bytes) -> int:
    return min(text.count(b"="), text.count(b'"') + text.count(b"'"))
