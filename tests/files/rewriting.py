"""Helpers: take a file through the reader and a writer without starting the command."""

import subprocess

import numpy as np

from ccc_cli.color.spaces import SRGB
from ccc_cli.files.photo import ReadOptions
from ccc_cli.files.pictures import open_picture, write_picture
from ccc_cli.files.rendering import RenderOptions
from tests.support import lit, program, quantized

STAMP = b"ccc-stamp of a test"
TYPES = ("tiff", "png", "jpeg")


def picture(shape=(72, 104), light=(0.62, 0.58, 0.52)):
    """An 8-bit sRGB scene."""
    return quantized(SRGB.encode(lit(light, shape=shape, noise=0).clip(0, 1)), 8)


def rewrite(path, file_type="tiff", **options):
    """Correct a file for a white light. Returns the output, and all notes as one text."""
    source = open_picture(path, ReadOptions())
    origin, chosen = source.photo.origin, RenderOptions(file_type, **options)
    rendering = source.render(np.full(3, 3**-0.5), 1.0, chosen)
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
