"""The line by which a sidecar says which RAW it is for, and what ccc put in it."""

import base64
import json
import zlib
from dataclasses import astuple, dataclass

from ..outputs.fingerprint import Identity
from ..outputs.stamp import Stamp, find_stamp

_VERSION = "1"
_MAX_BYTES = 2**20


@dataclass(frozen=True)
class Mark:
    source: str  # the RAW's fingerprint
    settings: dict[str, str]  # the white balance as written
    stamp: str | None  # the caller's text
    base: list[str]  # a digest of each part of the sidecar beside the RAW, as it was then

    @property
    def stamped(self) -> Stamp | None:
        found = find_stamp(self.stamp.encode()) if self.stamp else None
        return found.stamp if found else None

    def is_of(self, raw: Identity) -> bool:
        stamp = self.stamped
        return self.source == raw.file or (stamp is not None and stamp.is_of(raw))

    def to_text(self) -> str:
        # Editors copy a sidecar's XMP into their exports. Packed, a stamp is not found in those.
        packed = zlib.compress(json.dumps(astuple(self)[1:]).encode())
        return f"{_VERSION} {self.source} {base64.b64encode(packed).decode()}"

    @classmethod
    def from_text(cls, text: str | None) -> "Mark | None":
        """None for a mark that is absent, damaged or of a later release."""
        try:
            version, source, packed = (text or "").split()
            content = zlib.decompressobj().decompress(base64.b64decode(packed), _MAX_BYTES)
            settings, stamp, base = json.loads(content)
            mark = cls(source, dict(settings), stamp and str(stamp), list(map(str, base)))
        except (ValueError, TypeError, RecursionError, zlib.error):
            return None
        return mark if version == _VERSION else None
