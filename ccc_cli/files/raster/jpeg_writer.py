"""Put a JPEG together: its metadata, its picture, and what its source had attached.

A picture whose colors stay is copied as it is coded, or only turned. Any other is encoded anew.
"""

import contextlib
import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import BinaryIO

from ...base.errors import CccError
from ...color.icc import is_srgb
from ..metadata import iptc, segments
from ..metadata.camera_exif import follow_previews, inherited_exif, marked_exif, upright_exif
from ..metadata.directories import first_directory
from ..metadata.geometry import pixels_per_meter
from ..metadata.inherit import Carried, Inherited, inherit, xmp_notes
from ..metadata.read import Metadata
from ..metadata.segments import EXIF, MORE_PICTURES, STAMP, Header
from ..metadata.xmp_limits import limit_passed
from ..rendering import Rendering, RenderOptions
from .attachments import is_signature, picture_index
from .coded import Jpeg
from .extras import Attachment, Extras, Kind, attachment_notes
from .jpeg_bands import coded_bands, like_its_source

_MOST_BEFORE_STAMP = 100_000
_XMP = (segments.XMP, segments.EXTENDED_XMP)
# What a new picture gets anew, or not at all. APP0 also holds thumbnails.
_RENEWED = (
    *_XMP,
    *(EXIF, MORE_PICTURES, segments.PROFILE, segments.PHOTOSHOP, segments.ADOBE_COLORS),
    *(segments.COMMENT, segments.Signature(segments.JFIF.marker, b"")),
)


@dataclass(frozen=True, eq=False)
class JpegSource:
    extras: Extras
    jpeg: Jpeg | None = None
    keeps_colors: bool = False


def write_jpeg(
    stream: BinaryIO,
    rendering: Rendering,
    profile: bytes,
    source: JpegSource,
    metadata: Metadata,
    options: RenderOptions,
    stamp: bytes,
) -> list[str]:
    """Returns notes on what was left out."""
    jpeg, orientation, is_bare = source.jpeg, metadata.orientation, options.strip_metadata
    upright = _upright(jpeg, orientation) if jpeg and source.keeps_colors else None
    attached, lost = _carried(source, orientation, is_bare)
    old = jpeg.header if jpeg and not is_bare else None
    has_lost = any(each.kind is not Kind.PREVIEW for each in lost)
    lengths = {each.length: len(each.data) for each in attached if not has_lost}
    extras = Extras() if is_bare else source.extras
    carried = Carried(source.keeps_colors, lengths if jpeg else None, extras.announcement)
    if old and upright is jpeg:
        # Only a picture without EXIF needs tags, and none of them come from its XMP.
        kept = inherit(replace(metadata, xmp=b"", xmp_limit=""), rendering, options, b"", carried)
        kept.notes, header = _copied_header(old, extras, metadata, kept)
    else:
        kept = inherit(metadata, rendering, options, extras.extended_xmp, carried)

        def thumbnail(data: bytes) -> bytes:
            return _turned_file(data, orientation) if source.keeps_colors else b""

        if upright and jpeg and not jpeg.header.all(segments.PROFILE) and (old or is_srgb(profile)):
            profile = b""  # it did without
        header = [
            _color_coding(upright, kept),
            EXIF.pack(inherited_exif(extras.exif, metadata, kept, thumbnail)),
            *_descriptions(kept, old, profile),
            extras.segments,
            *(segments.pack(*each) for each in _others(old) if not _is_any(_RENEWED, *each)),
        ]
    is_usual = options.quality == RenderOptions.quality
    subsampling = like_its_source(jpeg, orientation) if jpeg and is_usual else None
    coded = (
        upright.coded(is_bare=is_bare)
        if upright
        else coded_bands(rendering.bands, options.quality, subsampling)
    )
    _write(stream, header, stamp, coded, attached, lost, jpeg)
    return kept.notes + attachment_notes(lost)


def _upright(jpeg: Jpeg, orientation: int) -> Jpeg | None:
    if orientation == 1:
        return jpeg
    from .turning import turned

    with contextlib.suppress(CccError):
        return turned(jpeg, orientation)
    return None


def _turned_file(data: bytes, orientation: int) -> bytes:
    """A further picture, upright and with its own metadata. Nothing if that cannot be."""
    try:
        jpeg = Jpeg(data)
    except CccError:
        return b""
    if (upright := _upright(jpeg, orientation)) is None:
        return b""
    header = [
        EXIF.pack(upright_exif(body[len(EXIF.prefix) :]))
        if EXIF.matches(marker, body)
        else segments.pack(marker, body)
        for marker, body in _others(jpeg.header)
    ]
    return b"".join([segments.START, *header, *upright.coded()])


def _carried(
    source: JpegSource, orientation: int, is_bare: bool
) -> tuple[list[Attachment], list[Attachment]]:
    """The attachments as they follow the output, and those that cannot."""
    attached, lost = [], []
    for each in source.extras.attachments:
        data = each.data
        if is_bare or (each.kind in (Kind.PREVIEW, Kind.VIEW) and not source.keeps_colors):
            data = b""
        elif source.jpeg and each.is_picture and orientation != 1:
            data = _turned_file(data, orientation)
        if data:
            attached.append(replace(each, data=data))
        else:
            lost.append(each)
    return attached, lost


def _is_any(labels: Iterable[segments.Signature], marker: int, body: bytes) -> bool:
    return any(label.matches(marker, body) for label in labels)


def _others(header: Header | None) -> Iterator[tuple[int, bytes]]:
    """The segments that describe a picture, less those that only hold for its own file."""
    for segment in header.segments if header else ():
        if segments.describes(segment[0]) and not (
            STAMP.matches(*segment) or is_signature(*segment)
        ):
            yield segment


def _copied_header(
    old: Header, extras: Extras, metadata: Metadata, kept: Inherited
) -> tuple[list[str], list[bytes]]:
    limit = metadata.xmp_limit or limit_passed(extras.extended_xmp)
    dropped = _XMP if metadata.xmp_limit else _XMP[1:] if limit else ()
    header = [segments.pack(*each) for each in _others(old) if not _is_any(dropped, *each)]
    is_sound = bool(first_directory(extras.exif).entries)
    if (old_exif := EXIF.pack(extras.exif)) in header:
        place = header.index(old_exif)
        del header[place]
    else:
        place = int(bool(header) and header[0][1] == segments.JFIF.marker)
    exif = (
        marked_exif(extras.exif, metadata)
        if is_sound
        else inherited_exif(b"", metadata, kept, bytes)
    )
    header.insert(place, EXIF.pack(exif))
    return xmp_notes(limit), header


def _color_coding(coded: Jpeg | None, kept: Inherited) -> bytes:
    """JFIF, unless the picture's own coding is told apart by its absence.

    Some programs take the resolution from here and not from EXIF.
    """
    if coded and not coded.header.all(segments.JFIF):
        return b"".join(
            map(segments.ADOBE_COLORS.pack, coded.header.all(segments.ADOBE_COLORS)[:1])
        )
    per_inch = [round(density * 0.0254) for density in pixels_per_meter(kept.all_tags)]
    is_stated = bool(per_inch) and all(0 < density <= 0xFFFF for density in per_inch)
    densities = per_inch if is_stated else (1, 1)
    return segments.JFIF.pack(struct.pack(">3B2H2x", 1, 2, is_stated, *densities))


def _descriptions(kept: Inherited, old: Header | None, profile: bytes) -> Iterator[bytes]:
    packet, extension, digest = kept.xmp, b"", b""
    if len(packet) > segments.XMP.room:
        from ..metadata.xmp import split_extension

        packet, extension, digest = split_extension(packet, segments.XMP.room)
    if packet:
        yield segments.XMP.pack(packet)
    for start, piece in _pieces(extension, segments.EXTENDED_XMP.room - 40):
        yield segments.EXTENDED_XMP.pack(digest + struct.pack(">II", len(extension), start) + piece)
    pieces = _pieces(profile, segments.PROFILE.room - 2)
    if len(pieces) > 255:
        raise CccError("its ICC profile is too large for a JPEG; use --type tiff")
    for number, (_, piece) in enumerate(pieces, start=1):
        yield segments.PROFILE.pack(bytes([number, len(pieces)]) + piece)
    resources = kept.iptc and iptc.to_resources(kept.iptc)
    if old:
        is_turned = not kept.geometry.is_unchanged
        resources += iptc.other_resources(b"".join(old.all(segments.PHOTOSHOP)), is_turned)
    for _, piece in _pieces(resources, segments.PHOTOSHOP.room):
        yield segments.PHOTOSHOP.pack(piece)
    yield from map(segments.COMMENT.pack, old.all(segments.COMMENT) if old else ())


def _pieces(data: bytes, size: int) -> list[tuple[int, bytes]]:
    return [(start, data[start : start + size]) for start in range(0, len(data), size)]


def _write(
    stream: BinaryIO,
    header: list[bytes],
    stamp: bytes,
    coded: Iterable[bytes | memoryview],
    attached: Sequence[Attachment],
    lost: Sequence[Attachment],
    source: Jpeg | None,
) -> None:
    """The index of pictures and a maker note hold places that are known only at the end."""
    header = [segments.START, *filter(None, header)]
    pictures = [each for each in attached if each.is_picture]
    old_index = source.header.first(MORE_PICTURES) if source else b""
    listed = _place_of(header, MORE_PICTURES) or len(header)
    index = picture_index(old_index, 0, [(each, 0) for each in pictures])
    header[listed : listed + 1] = [MORE_PICTURES.pack(index)] if pictures else []
    last = segments.LAST_BYTES + attached[-1].data[-4:].hex().encode() if attached else b""
    header.insert(_place_of_stamp(header), STAMP.pack(stamp + last))
    stream.writelines(header)
    stream.writelines(coded)
    first_length, places = stream.tell(), []
    for each in attached:
        places.append((each, stream.tell()))
        stream.write(each.data)

    def seek_body(label: segments.Signature) -> int:
        before = sum(map(len, header[: _place_of(header, label)]))
        return stream.seek(before + 4 + len(label.prefix))

    if pictures:
        base = seek_body(MORE_PICTURES)
        offsets = [(each, start - base) for each, start in places if each.is_picture]
        stream.write(picture_index(old_index, first_length, offsets))
    if source and (exif := source.header.first(EXIF)) and (attached or lost):
        old_base, base = source.data.find(EXIF.prefix + exif) + len(EXIF.prefix), seek_body(EXIF)
        moves = {(each.start - old_base, each.length): (0, 0) for each in lost}
        for each, start in places:
            for lead in {0, max(0, each.data.find(segments.START, 0, 4096))}:
                old = each.start + lead - old_base, each.length - lead
                moves[old] = start + lead - base, len(each.data) - lead
        stream.write(
            follow_previews(header[_place_of(header, EXIF)][4 + len(EXIF.prefix) :], moves)
        )


def _place_of(header: list[bytes], label: segments.Signature) -> int:
    """0, where the start marker stands, for none."""
    return next((n for n, each in enumerate(header) if label.matches(each[1], each[4:40])), 0)


def _place_of_stamp(header: list[bytes]) -> int:
    """After EXIF, which cameras expect first, unless that is beyond where stamps are looked for."""
    place = _place_of(header, EXIF) + 1
    while place < len(header) and EXIF.matches(header[place][1], header[place][4:40]):
        place += 1
    before = b"".join(header[:place])
    if len(before) < _MOST_BEFORE_STAMP and b"ccc-stamp" not in before:
        return place
    return 1 + (_place_of(header, segments.JFIF) == 1)
