"""Helpers: take a file through the reader and a writer without starting the command."""

import io
import struct
import subprocess

import numpy as np
from PIL import Image

from ccc_cli.color.chroma import unit
from ccc_cli.color.spaces import SRGB
from ccc_cli.files.metadata import segments
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture, write_picture
from ccc_cli.files.rendering import RenderOptions
from tests.support import lit, program, quantized

STAMP = b"ccc-stamp of a test"
WARM = (1, 0.9, 0.7)
VIDEO = b"\0\0\0\x0cftypmp42" + b"\0\0\4\x08mdat" + bytes(range(256)) * 4 + b"\0\0\0\x08moov"
TYPES = ("tiff", "png", "jpeg")


def picture(shape=(72, 104), light=(0.62, 0.58, 0.52)):
    """An 8-bit sRGB scene."""
    return quantized(SRGB.encode(lit(light, shape=shape, noise=0).clip(0, 1)), 8)


def rewrite(path, file_type="tiff", light=(1, 1, 1), **options):
    """Correct a file for a light. Returns the output, and all notes as one text."""
    source = open_picture(path, ReadOptions())
    origin, chosen = source.photo.origin, RenderOptions(file_type, **options)
    rendering = source.render(unit(light), 1.0, chosen)
    output = path.with_name(f"{path.stem}_{'_'.join(['out', *options])}.{file_type}")
    with open(output, "w+b") as stream:
        notes = write_picture(stream, rendering, origin.metadata, chosen, STAMP)
    return output, "; ".join(origin.notes + rendering.notes + notes)


def set_tags(*paths, **tags):
    """With exiftool. A group is written as in `XMP__Rating`."""
    settings = [f"-{name.replace('__', ':')}={value}" for name, value in tags.items()]
    command = [program("exiftool"), "-overwrite_original", "-n", *settings, *paths]
    subprocess.run(command, check=True, capture_output=True)


def psnr(first, second):
    return 10 * np.log10(255**2 / max(np.mean((first.astype(float) - second) ** 2), 1e-9))


def encoded(pixels=None, mode="RGB", **options):
    stream = io.BytesIO()
    image = Image.fromarray(picture() if pixels is None else pixels).convert(mode)
    image.save(stream, **{"format": "JPEG", "quality": 92} | options)
    return stream.getvalue()


def saved(path, data):
    path.write_bytes(data)
    return path


def with_segment(data, segment):
    return data[:2] + segment + data[2:]


def with_second_picture(first, second, kind=0):
    """Laid out as phones do it: an index in the first picture's header points past its end."""
    size = 2 + 2 + 4 + 26 + 32
    index = b"MM\0*" + struct.pack(">IHHHIII", 8, 1, 0xB002, 7, 32, 26, 0)
    index += struct.pack(">III4x", 0x030000, len(first) + size, 0)
    index += struct.pack(">III4x", kind, len(second), len(first) + size - 10)
    return with_segment(first, segments.MORE_PICTURES.pack(index)) + second
