"""The lens that a maker note names or measures. Older bodies write it nowhere else."""

from collections.abc import Iterable, Sequence

from .directories import Directory, Structure

_MAKER_NOTE = 0x927C
_CANON_SETTINGS, _CANON_LENS = 0x0001, 0x0095
_NIKON_LENS = 0x0084
_PANASONIC_LENS = 0x0051
_OLYMPUS_EQUIPMENT, _OLYMPUS_LENS = 0x2010, 0x0203
_OLYMPUS_HEADERS = {b"OLYMPUS\0": 12, b"OM SYSTEM\0\0\0": 16}  # and their lengths


def lens_in_maker_note(exif: Directory, make: str) -> str:
    """Its name, else its focal lengths, else nothing."""
    if (entry := exif.entries.get(_MAKER_NOTE)) is None:
        return ""
    outer, start = exif.structure, entry.position
    header = outer.read(start, 16)
    if header.startswith(b"Nikon\0\2"):
        return _nikon(outer.inner(start + 10).first())
    if header.startswith(b"Panasonic\0"):
        return _name(Directory(outer, start + 12 - outer.start), _PANASONIC_LENS)
    for prefix, length in _OLYMPUS_HEADERS.items():
        if header.startswith(prefix):
            return _olympus(outer.inner(start), header[:length])
    if make.startswith("NIKON") and not header.startswith(b"Nikon"):
        return _nikon(Directory(outer, start - outer.start))
    if make.startswith("Canon"):
        notes = Directory(outer, start - outer.start)
        return _name(notes, _CANON_LENS) or canon_lens(notes.numbers(_CANON_SETTINGS))
    return ""


def canon_lens(settings: Sequence[float]) -> str:
    """From the camera settings, which have the lens's longest and shortest focal length."""
    longest, shortest, per_millimeter = (*settings[23:26], 0, 0, 0)[:3]
    if not (0 < shortest <= longest and per_millimeter > 0):
        return ""
    return f"{_span((shortest / per_millimeter, longest / per_millimeter))}mm"


def _nikon(notes: Directory) -> str:
    terms = notes.numbers(_NIKON_LENS)
    if len(terms) != 8 or not all(terms):  # a lens without contacts is all zeros
        return ""
    values = [count / per for count, per in zip(terms[::2], terms[1::2], strict=True)]
    return f"{_span(values[:2])}mm f/{_span(values[2:])}"


def _olympus(notes: Structure, header: bytes) -> str:
    notes.order = ">" if header[-4:-2] == b"MM" else "<"
    return _name(Directory(notes, len(header)).child(_OLYMPUS_EQUIPMENT), _OLYMPUS_LENS)


def _name(notes: Directory, code: int) -> str:
    name = notes.data(code).partition(b"\0")[0].decode("latin-1").strip()
    is_lens = name.isascii() and name.isprintable() and any(map(str.isdigit, name))
    return name if is_lens else ""  # and not "NO-LENS"


def _span(ends: Iterable[float]) -> str:
    return "-".join(dict.fromkeys(f"{round(end, 1):g}" for end in ends))
