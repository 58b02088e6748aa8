"""Recognize what phones and cameras attach to a picture, so that its loss can be noted."""

import re

GAIN_MAP = "HDR gain map"
# Adobe's and Android's namespace, Apple's two, and ISO 21496-1.
_GAIN_MAP_SIGNS = (b"hdr-gain-map", b"HDRGainMap", b"aux:hdrgainmap", b"iso:ts:21496")
_VIDEO_SIGN = re.compile(rb"(MotionPhoto|MicroVideo)(=.|>)1|MotionPhoto_Data")


def attachments_named_in(descriptions: bytes) -> tuple[str, ...]:
    """`descriptions` is any metadata of a file; compressed pixels would only slow the search."""
    found = {
        GAIN_MAP: any(sign in descriptions for sign in _GAIN_MAP_SIGNS),
        "motion-photo video": _VIDEO_SIGN.search(descriptions),
        "Content Credentials signature": b"c2pa.claim" in descriptions,
    }
    return tuple(name for name, is_there in found.items() if is_there)
