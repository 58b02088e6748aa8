"""Open a RAW in this process, and write the parts of files that tifffile cannot."""

import struct

import numpy as np

from ccc_cli.color.chroma import unit
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture
from ccc_cli.files.rendering import RenderOptions

LISTS = {1: 51008, 2: 51009, 3: 51022}
_FORMATS = {3: "H", 4: "I", 5: "I", 8: "h"}


def photo(path, **options):
    return open_picture(path, ReadOptions(**options)).photo


def developed(path, light, exposure=1.0, **options):
    """Linear sRGB, unless the options say otherwise."""
    options = RenderOptions(**{"space": "linear", **options})
    pixels = open_picture(path, ReadOptions()).render(unit(light), exposure, options).pixels
    return pixels / 65535 if pixels.dtype == np.uint16 else pixels


def sensed(path, **options):
    """The sensor's linear RGB at full size."""
    return developed(path, np.ones(3), 3**-0.5, exact=True, **options)


def ramp(shape=(72, 96)):
    """Colors so smooth that every demosaic restores them, and unlike in each corner."""
    y, x = np.mgrid[: shape[0], : shape[1]] / max(shape)
    return np.stack([0.2 + 0.1 * x + 0.05 * y, 0.4 + 0.1 * x + 0.05 * y, 0.3 + 0.1 * x], axis=-1)


def assert_shows(path, expected, rel=0.004, **options):
    """The picture, and the view that the estimate and the card read, are both `expected`."""
    picture, view = sensed(path, **options), photo(path)
    assert view.full_shape == expected.shape[:2]
    if picture.shape != expected.shape:
        assert options["half_size"]
        np.testing.assert_allclose(picture[2:-2, 2:-2], _binned(expected, 2)[2:-2, 2:-2], 3 * rel)
    else:
        np.testing.assert_allclose(picture[6:-6, 6:-6], expected[6:-6, 6:-6], rel)
    period = len(expected) // len(view.pixels)
    np.testing.assert_allclose(view.pixels, _binned(expected, period), 3 * rel)
    assert view.valid.all()


def _binned(pixels, period):
    high, wide = len(pixels) // period, pixels.shape[1] // period
    whole_cells = pixels[: high * period, : wide * period]
    return whole_cells.reshape(high, period, wide, period, 3).mean(axis=(1, 3))


def opcode(kind, body, optional=False):
    return struct.pack(">4I", kind, 0x01030000, optional, len(body)) + body


def area(box=(0, 0, 0, 0), plane=0, planes=1, pitch=(1, 1)):
    return struct.pack(">8I", *box, plane, planes, *pitch)


def gain_map(gains, where, origin=(0, 0), spacing=None):
    """`gains` is (rows, columns, planes)."""
    high, wide, planes = gains.shape
    spacing = spacing or (1 / max(high - 1, 1), 1 / max(wide - 1, 1))
    head = struct.pack(">2I4dI", high, wide, *spacing, *origin, planes)
    return opcode(9, where + head + gains.astype(">f4").tobytes())


def opcode_list(number, *opcodes):
    data = struct.pack(">I", len(opcodes)) + b"".join(opcodes)
    return LISTS[number], 7, len(data), data


def directory(tags, offset):
    """A little-endian directory that will stand at `offset`. A value is text, bytes or
    (kind, numbers)."""
    entries, values = struct.pack("<H", len(tags)), b""
    start = offset + 2 + 12 * len(tags) + 4
    for code, value in sorted(tags.items()):
        if isinstance(value, str):
            kind, count, data = 2, len(value) + 1, value.encode() + b"\0"
        elif isinstance(value, bytes):
            kind, count, data = 7, len(value), value
        else:
            kind, numbers = value[0], np.ravel(value[1]).tolist()
            count = len(numbers) // (2 if kind == 5 else 1)
            data = struct.pack(f"<{len(numbers)}{_FORMATS[kind]}", *numbers)
        if len(data) > 4:
            data, values = struct.pack("<I", start + len(values)), values + data
        entries += struct.pack("<HHI4s", code, kind, count, data)
    return entries + bytes(4) + values


def maker_file(path, make, model, data, shape, *, note=None, bits=14, own=(), orientation=1):
    """An RGGB mosaic, laid out as most makers do. `note` makes the maker note for its offset."""
    picture_at, exif_at, note_at, data_at = 400, 900, 1000, 2000
    first = {254: (4, 1), 271: make, 272: model, 274: (3, orientation), 330: (4, picture_at)}
    picture = {254: (4, 0), 256: (4, shape[1]), 257: (4, shape[0]), 258: (3, bits), 259: (3, 1)}
    picture |= {262: (3, 32803), 273: (4, data_at), 277: (3, 1), 278: (4, shape[0])}
    picture |= {279: (4, len(data)), 33421: (3, (2, 2)), 33422: b"\0\1\1\2", **dict(own)}
    parts = {0: b"II*\0\x08\0\0\0", picture_at: directory(picture, picture_at), data_at: data}
    if note:
        first[0x8769], parts[note_at] = (4, exif_at), note(note_at)
        parts[exif_at] = struct.pack("<HHHII", 1, 0x927C, 7, len(parts[note_at]), note_at)
    parts[8] = directory(first, 8)
    file = bytearray(data_at + len(data))
    for offset, part in parts.items():
        file[offset : offset + len(part)] = part
    path.write_bytes(file)
    return path


def gain_table(gains, weights=(0, 1, 0, 0, 0), order="<", gamma=None):
    """The tag for gains (rows, columns, tones) from corner to corner. With a gamma, version 2."""
    high, wide, tones = gains.shape
    spacing = (1 / max(high - 1, 1), 1 / max(wide - 1, 1))
    data = struct.pack(f"{order}2I4dI5f", high, wide, *spacing, 0, 0, tones, *weights)
    if gamma is None:
        data += gains.astype(f"{order}f4").tobytes()
    else:
        data += struct.pack(f"{order}I3f", 1, gamma, 0.5, 8)
        data += np.rint((gains - 0.5) / 7.5 * 65535).astype(f"{order}u2").tobytes()
    return 52525 if gamma is None else 52544, 7, len(data), data
