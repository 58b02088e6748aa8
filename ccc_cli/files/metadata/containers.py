"""Find where each kind of file keeps its metadata."""

import contextlib
import io
import re
import struct
from dataclasses import dataclass, field
from typing import BinaryIO

from . import chunks, iptc, segments
from .boxes import boxes, is_heic, nested_boxes
from .ciff import ciff_tags
from .directories import EXIF_POINTER, GPS_POINTER, Directory, Structure, first_directory
from .geometry import CENTIMETER, INCH
from .tags import OWN_TAGS, Tags
from .xmp_limits import MAX_XMP_BYTES

_PHOTOSHOP_RESOURCES, _RW2_PREVIEW = 34377, 0x2E
_RAF_PREVIEW_POINTER = 84
_CANON_UUID = bytes.fromhex("85c0b687820f11e08111f4ce462b6a48")
_XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_CR3_DIRECTORIES = {b"CMT1": "image", b"CMT2": "exif", b"CMT4": "gps"}
_PNG_KEYWORDS = {
    b"Author": "Artist",
    b"Copyright": "Copyright",
    b"Description": "ImageDescription",
    b"Software": "Software",
    b"Title": "DocumentName",
}
_XMP_READ = MAX_XMP_BYTES + 1  # enough to prove it too large


@dataclass
class Blocks:
    """What a file holds, still undecoded. Earlier directories overrule later ones."""

    directories: list[dict[str, Directory]] = field(default_factory=list)
    fallback_tags: Tags = field(default_factory=dict)  # from outside EXIF
    fallback_orientation: int = 1
    xmp: bytes = b""
    iptc: bytes = b""
    is_of_preview: bool = False  # sizes in pixels would be those of a RAW's small JPEG

    def add_tiff(self, first: Directory) -> None:
        exif, gps = first.child(EXIF_POINTER), first.child(GPS_POINTER)
        self.directories.append({"image": first, "exif": exif, "gps": gps})
        self.xmp = self.xmp or first.leading(OWN_TAGS["XMP"].code, _XMP_READ)
        self.iptc = self.iptc or first.data(OWN_TAGS["IPTC"].code)
        self.iptc = self.iptc or iptc.from_resources(first.data(_PHOTOSHOP_RESOURCES))


def find_metadata(stream: BinaryIO) -> Blocks:
    found, magic = Blocks(), stream.read(64)
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    # What was found before the damage is kept.
    with contextlib.suppress(struct.error, ValueError, OverflowError):
        if magic.startswith(b"\xff\xd8"):
            _search_jpeg(found, stream)
        elif magic.startswith(chunks.SIGNATURE):
            _search_png(found, stream)
        elif is_heic(magic):
            _search_heic(found, stream)
        elif magic[4:12] == b"ftypcrx ":
            _search_cr3(found, stream, size)
        elif magic[6:14] == b"HEAPCCDR":
            found.fallback_tags, found.fallback_orientation = ciff_tags(stream, size)
        elif magic.startswith(b"FUJIFILM"):
            stream.seek(_RAF_PREVIEW_POINTER)
            _search_preview(found, stream, int.from_bytes(stream.read(4), "big"))
        elif magic.startswith(b"\0MRM"):
            _search_mrw(found, stream, int.from_bytes(magic[4:8], "big"))
        else:
            found.add_tiff(first := Structure(stream).first())
            if magic.startswith(b"IIU\0") and _RW2_PREVIEW in first.entries:
                _search_preview(found, stream, first.entries[_RW2_PREVIEW].position)
                found.directories.reverse()  # Panasonic gives some TIFF tags other meanings
    return found


def _search_jpeg(found: Blocks, stream: BinaryIO) -> None:
    header = segments.Header(stream)
    found.xmp = found.xmp or header.first(segments.XMP)
    found.iptc = found.iptc or iptc.from_resources(b"".join(header.all(segments.PHOTOSHOP)))
    found.add_tiff(first_directory(header.first(segments.EXIF)))
    if len(jfif := header.first(segments.JFIF)) >= 7 and jfif[2] in (1, 2):
        unit, across, down = struct.unpack_from(">2xBHH", jfif)
        found.fallback_tags |= _resolution(across, down, 1, INCH if unit == 1 else CENTIMETER)


def _search_preview(found: Blocks, stream: BinaryIO, position: int) -> None:
    stream.seek(position)
    found.is_of_preview = True
    _search_jpeg(found, stream)


def _search_png(found: Blocks, stream: BinaryIO) -> None:
    for kind, body in chunks.chunks(stream):
        name, data = chunks.unpack_text(kind, body) if kind in chunks.TEXT_KINDS else (kind, body)
        if name in (b"eXIf", b"exif", b"app1"):
            found.add_tiff(first_directory(data))
        elif name in (chunks.XMP_KEYWORD, b"xmp"):
            found.xmp = data
        elif name in (b"iptc", b"8bim"):
            found.iptc = found.iptc or (data if data[:1] == b"\x1c" else iptc.from_resources(data))
        elif name in _PNG_KEYWORDS and data:
            found.fallback_tags[_PNG_KEYWORDS[name]] = data.decode("utf-8", "replace")
        elif name == b"pHYs" and data[8:] == b"\1":  # pixels per meter
            across, down = struct.unpack_from(">II", data)
            found.fallback_tags |= _resolution(across, down, 100, CENTIMETER)
    if stated := re.search(rb"tiff:Orientation(?:=.|>)([1-8])", found.xmp):  # as macOS writes it
        found.fallback_orientation = int(stated[1])


def _resolution(across: int, down: int, per: int, unit: int) -> Tags:
    tags: Tags = {"XResolution": (across, per), "YResolution": (down, per)}
    return tags | {"ResolutionUnit": (unit,)} if across and down else {}


def _search_heic(found: Blocks, stream: BinaryIO) -> None:
    with contextlib.suppress(ImportError, EOFError, SyntaxError, RuntimeError, IndexError):
        import pi_heif

        info = pi_heif.open_heif(stream.read()).info
        found.xmp = info.get("xmp") or b""
        found.add_tiff(first_directory(info["exif"] or b""))


def cr3_structures(stream: BinaryIO) -> dict[bytes, Structure]:
    """A CR3 keeps each directory as a TIFF of its own. `CMT3` is the maker note."""
    spans = nested_boxes(stream, b"moov", _CANON_UUID)
    inner = [box for span in spans for box in boxes(stream, *span)]
    return {kind: Structure(stream, start) for kind, start, _ in inner if kind[:3] == b"CMT"}


def _search_cr3(found: Blocks, stream: BinaryIO, size: int) -> None:
    structures = cr3_structures(stream)
    named = _CR3_DIRECTORIES.items()
    found.directories.append({name: structures[k].first() for k, name in named if k in structures})
    for kind, start, end in boxes(stream, 0, size):
        if kind == _XMP_UUID:
            stream.seek(start)
            found.xmp = stream.read(min(end - start, _XMP_READ))


def _search_mrw(found: Blocks, stream: BinaryIO, header_size: int) -> None:
    position = 8
    while position < header_size:
        stream.seek(position)
        kind, size = struct.unpack(">4sI", stream.read(8))
        if kind == b"\0TTW":
            found.add_tiff(Structure(stream, position + 8).first())
            return
        position += 8 + size
