"""What a maker note says that EXIF has a tag for. Older bodies write it nowhere else."""

import contextlib
import struct
from collections.abc import Iterable, Sequence
from datetime import datetime

from .directories import Directory
from .tags import Tags

MAKER_NOTE = 0x927C
_MAX_ISO = 65000  # the codes above stand for automatic modes
# What precedes a note's directory: its sign, its length, and where in it offsets count from.
# Without that place they count from the start of EXIF.
_HEADERS: dict[bytes, tuple[str, int, int | None]] = {
    b"Apple iOS\0": ("apple", 14, 0),
    b"Nikon\0\2": ("nikon", 18, 10),
    b"Nikon\0\1": ("", 8, None),
    b"OLYMPUS\0": ("olympus", 12, 0),
    b"OM SYSTEM\0": ("olympus", 16, 0),
    b"OLYMP\0": ("olympus", 8, None),
    b"Panasonic\0": ("panasonic", 12, None),
    b"AOC\0": ("pentax", 6, None),
    b"PENTAX \0": ("pentax", 10, 0),
    b"QVC\0": ("casio 2", 6, None),
}
_WITHOUT_HEADER = ("canon", "nikon", "casio", "minolta")
# Camera traps: where the time stands, its layout, and the places of year, month and day in it.
_TRAP_CLOCKS = {
    b"\1\xf1": (22, "<6H", (5, 3, 4)),
    b"RECONYXUF\0": (59, "<5BH", (5, 4, 3)),
    b"RECONYXH2\0": (62, "<6H", (5, 4, 3)),
}
_KODAK_ISO = 104
_THIRD_STOPS = (50, 64, 80, 100, 125, 160, 200, 250, 320, 400, 500, 640, 800, 1000, 1250, 1600)
_PENTAX_ISOS = dict(enumerate((*_THIRD_STOPS, 2000, 2500, 3200), start=3))
_PENTAX_ISOS |= {258 + step: round(50 * 2 ** (step / 2)) for step in range(21)}


def maker_directory(exif: Directory, make: str) -> tuple[str, Directory]:
    """The note's dialect and its directory, which is empty for a dialect that is not known."""
    outer = exif.structure
    if (entry := exif.entries.get(MAKER_NOTE)) is None:
        return "", Directory(outer, 0)
    start, header = entry.position, outer.read(entry.position, 18)
    for sign, (dialect, length, base) in _HEADERS.items():
        if header.startswith(sign):
            inner = outer.inner(outer.start if base is None else start + base)
            # Editors change the file's byte order and leave the note's. Its count is under 256.
            inner.order = "<" if outer.read(start + length + 1, 1) == b"\0" else ">"
            return dialect, Directory(inner, start + length - inner.start)
    dialect = next((name for name in _WITHOUT_HEADER if name in make.lower()), "")
    inner = outer.inner(outer.start)
    inner.order = "<" if header[1:2] == b"\0" else ">"
    notes = Directory(inner, start - outer.start if dialect else 0)
    _follow_move(notes, start, start + entry.size)
    return dialect, notes


def _follow_move(notes: Directory, start: int, end: int) -> None:
    """Editors move a note and leave its offsets. Its values then still follow its directory."""
    apart = {code: entry for code, entry in notes.entries.items() if entry.size > 4}
    first = min((entry.position for entry in apart.values()), default=start)
    expected = start + 6 + 12 * notes.structure.integer(notes.structure.read(start, 2))
    if first < expected - 4 or any(e.position + e.size > end for e in apart.values()):
        for code, entry in apart.items():
            notes.entries[code] = entry._replace(position=entry.position + expected - first)


def tags_in_maker_note(exif: Directory, make: str) -> Tags:
    """The lens's name or else its focal lengths, the ISO and the time, as far as it has them."""
    dialect, notes = maker_directory(exif, make)
    start, iso = exif.leading(MAKER_NOTE, 128), 0.0
    with contextlib.suppress(ArithmeticError, ValueError, struct.error):
        iso = _kodak_iso(start) or _iso(dialect, notes)
    tags: Tags = {"LensModel": _lens(dialect, notes), "DateTimeOriginal": _trap_time(start)}
    tags["ISOSpeedRatings"] = (round(iso),) if 6 <= iso <= _MAX_ISO else ()
    return {name: value for name, value in tags.items() if value}


def _iso(dialect: str, notes: Directory) -> float:
    match dialect:
        case "canon":
            chosen = (*_canon_record(notes, 1)[16:17], 0)[0]
            if chosen != 0x7FFF and int(chosen) & 0x4000:
                return int(chosen) & 0x3FFF
            if 16 <= chosen <= 20:
                return 50 * 2 ** (chosen - 16)
            automatic, base = _canon_record(notes, 4)[1:3]  # in 32nds of a stop
            return 100 * 2 ** (((automatic + 0x8000) % 0x10000 - 0x8000 + base) / 32 - 5)
        case "nikon":
            code = int.from_bytes(notes.data(0x25)[:1])
            return 100 * 2 ** (code / 12 - 5) if code else (0, *notes.numbers(2))[-1]
        case "panasonic":
            return notes.integer(0xD1) or notes.integer(0x3C)
        case "pentax":
            return _PENTAX_ISOS.get(code := notes.integer(0x14), code * (code % 50 == 0))
        case "casio":
            return notes.integer(0x14)
        case "casio 2":
            return notes.integer(0x3014) or {3: 50, 4: 64, 6: 100, 9: 200}.get(
                notes.integer(0x14), 0
            )
        case "olympus":
            count, per = notes.numbers(0x1001)
            return 100 * 2 ** (count / per - 5)
        case "minolta":
            (code,) = struct.unpack_from(">32xi", notes.data(3) or notes.data(1))
            return float(100 * 2 ** (code / 8 - 6))
    return 0


def _kodak_iso(note: bytes) -> int:
    if not note.startswith(b"KDK"):
        return 0
    order = ">" if note.startswith(b"KDK INFO") else "<"
    return int(struct.unpack_from(order + "H", note, _KODAK_ISO)[0])


def _trap_time(note: bytes) -> str:
    for sign, (start, layout, date) in _TRAP_CLOCKS.items():
        if note.startswith(sign):
            with contextlib.suppress(struct.error, ValueError):
                parts = struct.unpack_from(layout, note, start)
                moment = datetime(*(parts[index] for index in (*date, 2, 1, 0)))
                return f"{moment:%Y:%m:%d %H:%M:%S}"
    return ""


def _lens(dialect: str, notes: Directory) -> str:
    match dialect:
        case "canon":
            return _name(notes, 0x95) or canon_lens(_canon_record(notes, 1))
        case "panasonic":
            return _name(notes, 0x51)
        case "olympus":
            return _name(notes.child(0x2010), 0x203)
        case "nikon" if len(terms := notes.numbers(0x84)) == 8 and all(terms):
            values = [count / per for count, per in zip(terms[::2], terms[1::2], strict=True)]
            return f"{_span(values[:2])}mm f/{_span(values[2:])}"
    return ""


def _canon_record(notes: Directory, code: int) -> tuple[float, ...]:
    """Each starts with its own size, which shows whether its offset was right."""
    record = notes.numbers(code)
    return record if record[:1] == (2 * len(record),) else ()


def canon_lens(settings: Sequence[float]) -> str:
    """From the camera settings, which have the lens's longest and shortest focal length."""
    longest, shortest, per_millimeter = (*settings[23:26], 0, 0, 0)[:3]
    if not (0 < shortest <= longest and per_millimeter > 0):
        return ""
    return f"{_span((shortest / per_millimeter, longest / per_millimeter))}mm"


def _name(notes: Directory, code: int) -> str:
    name = notes.data(code).partition(b"\0")[0].decode("latin-1").strip()
    is_lens = name.isascii() and name.isprintable() and any(map(str.isdigit, name))
    return name if is_lens else ""  # and not "NO-LENS"


def _span(ends: Iterable[float]) -> str:
    return "-".join(dict.fromkeys(f"{round(end, 1):g}" for end in ends))
