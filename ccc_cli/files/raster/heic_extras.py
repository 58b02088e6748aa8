"""Convert what a HEIC has attached to what a JPEG can hold, and name the rest."""

import contextlib
import io
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np

from ..metadata import segments
from ..metadata.boxes import boxes
from ..metadata.heif_items import heif_items, item_kinds
from .attachments import GAIN_MAP_SIGN, SIGNATURE, video_in
from .extras import Attachment, Extras, Kind, apple_note, left_out, live_photo_notes

DECODER_ERRORS = (ValueError, EOFError, SyntaxError, RuntimeError, IndexError)
_APPLE_GAIN_MAP = "urn:com:apple:photo:2020:aux:hdrgainmap"
_STATED_HEADROOM = re.compile(rb"HDRGainMapHeadroom(?:=.|>)(\d+\.?\d*)")
_STILL_MOMENT = re.compile(rb"MotionPhotoPresentationTimestampUs(?:=.|>)(\d{1,12})")
_ISO_GAIN_MAP = segments.Signature(0xE2, b"urn:iso:std:iso:ts:21496:-1\0")
_QUALITY, _MOST_STOPS = 90, 8
_PACKET = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about=""
 xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/"
 xmlns:GCamera="http://ns.google.com/photos/1.0/camera/"
 xmlns:Container="http://ns.google.com/photos/1.0/container/"
 xmlns:Item="http://ns.google.com/photos/1.0/container/item/"
 {}>{}</rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end="w"?>"""
_ITEM = """<rdf:li rdf:parseType="Resource"><Container:Item Item:Mime="{}" Item:Semantic="{}"
 Item:Length="{}" Item:Padding="0"/></rdf:li>"""


def heic_extras(path: Path, data: bytes, picture: Any) -> Extras:
    """`picture` is the main one, a `pi_heif.HeifImage`."""
    info, stream = picture.info, io.BytesIO(data)
    exif, xmp = (info["exif"] or b"").removeprefix(segments.EXIF.prefix), info.get("xmp") or b""
    parts = {kind: memoryview(data)[a:b] for kind, a, b in boxes(stream, 0, len(data))}
    layers = " ".join(info.get("aux", ())).encode()
    gain_map = b""
    with contextlib.suppress(*DECODER_ERRORS, KeyError, ArithmeticError):
        gain_map = _gain_map(picture, _headroom_stops(data, exif))
    # Samsung's older phones keep it among their own data.
    holder = bytes(parts.get(b"mpvd") or parts.get(b"sefd") or b"")
    made = {Kind.GAIN_MAP: gain_map, Kind.VIDEO: video_in(holder) or b""}
    has_gain_map = GAIN_MAP_SIGN.search(layers + xmp) or b"tmap" in item_kinds(stream)
    lost = {
        Kind.GAIN_MAP.value: has_gain_map and not gain_map,
        Kind.VIDEO.value: (b"mpvd" in parts or b"MotionPhoto" in holder) and not made[Kind.VIDEO],
        Kind.DEPTH.value: info["depth_images"] or b"matte" in layers,
        SIGNATURE: any(len(kind) == 16 and b"c2pa" in bytes(parts[kind][:256]) for kind in parts),
    }
    return Extras(
        exif,
        attachments=tuple(Attachment(kind, made[kind]) for kind in made if made[kind]),
        announcement=_announcement(gain_map, made[Kind.VIDEO], xmp),
        segments=_ISO_GAIN_MAP.pack(bytes(4)) if gain_map else b"",
        notes=(*(left_out(name) for name in lost if lost[name]), *live_photo_notes(path, exif)),
    )


def _headroom_stops(data: bytes, exif: bytes) -> float:
    """How far the brightest gain goes, by Apple's "Applying Apple HDR effect to your photos"."""
    for item in heif_items(io.BytesIO(data)):
        for start, length in item.spans if item.kind == b"mime" else ():
            if stated := _STATED_HEADROOM.search(data, start, start + length):
                return float(np.log2(max(1.0, float(stated[1]))))
    note = apple_note(exif)
    (a, b), (c, d) = note.numbers(33), note.numbers(48)
    if a / b < 1:
        return 1.8 - 20 * c / d if c / d <= 0.01 else 1.601 - 0.101 * c / d
    return 3.0 - 70 * c / d if c / d <= 0.01 else 2.303 - 0.303 * c / d


def _gain_map(picture: Any, stops: float) -> bytes:
    """Apple's holds the gain above 1 under Rec. 709's curve. The standards hold its logarithm."""
    import imagecodecs

    layer = picture.get_aux_image(picture.info["aux"][_APPLE_GAIN_MAP][0])
    is_aligned = abs(layer.size[0] * picture.size[1] / (layer.size[1] * picture.size[0]) - 1) < 0.02
    if not (is_aligned and layer.mode == "L" and 0 < stops <= _MOST_STOPS):
        return b""
    coded = np.arange(256) / 255
    share = np.where(coded < 0.081, coded / 4.5, ((coded + 0.099) / 1.099) ** (1 / 0.45))
    codes = np.rint(255 * np.log2(1 + (2**stops - 1) * share) / stops).astype(np.uint8)
    data = bytes(imagecodecs.jpeg8_encode(codes[np.array(layer)], _QUALITY, optimize=True))
    stated = {"Version": "1.0", "GainMapMin": 0, "GainMapMax": f"{stops:.6f}", "Gamma": 1}
    stated |= {"OffsetSDR": 0, "OffsetHDR": 0, "HDRCapacityMin": 0}
    stated |= {"HDRCapacityMax": f"{stops:.6f}", "BaseRenditionIsHDR": "False"}
    xmp = _PACKET.format(" ".join(f'hdrgm:{name}="{value}"' for name, value in stated.items()), "")
    # The two headrooms, the least and the most gain, the gamma and the two offsets.
    terms = [term for n in (0, stops, 0, stops, 1, 0, 0) for term in (round(n * 1e6), 10**6)]
    standard = struct.pack(">4xB14I", 0x40, *terms)  # one channel, in the picture's own colors
    after_jfif = 4 + int.from_bytes(data[4:6])
    described = segments.XMP.pack(xmp.encode()) + _ISO_GAIN_MAP.pack(standard)
    return data[:after_jfif] + described + data[after_jfif:]


def _announcement(gain_map: bytes, video: bytes, xmp: bytes) -> bytes:
    """As Android's Ultra HDR and Motion Photo formats ask."""
    items, stated = _ITEM.format("image/jpeg", "Primary", 0), ""
    if gain_map:
        items += _ITEM.format("image/jpeg", "GainMap", len(gain_map))
        stated += ' hdrgm:Version="1.0"'
    if video:
        items += _ITEM.format("video/mp4", "MotionPhoto", len(video))
        moment = int(found[1]) if (found := _STILL_MOMENT.search(xmp)) else -1
        stated += ' GCamera:MotionPhoto="1" GCamera:MotionPhotoVersion="1"'
        stated += f' GCamera:MotionPhotoPresentationTimestampUs="{moment}"'
    listed = f"<Container:Directory><rdf:Seq>{items}</rdf:Seq></Container:Directory>"
    return _PACKET.format(stated, listed).encode() if stated else b""
