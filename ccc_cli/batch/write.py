"""Write one output: a picture, a DNG's copy or a sidecar."""

from collections.abc import Callable, Sequence
from typing import BinaryIO

from ..files.pictures import write_picture
from ..files.rendering import RenderOptions
from ..outputs.safe_write import whole_file
from ..outputs.slots import Opening
from ..outputs.stamp import seal
from ..sidecars import editor_named, write_sidecar
from .light import Choice
from .original import Original
from .settings import Settings

# Gives the unsealed stamp, with the notes that will hold for as long as the output does.
Stamper = Callable[[Sequence[str]], bytes]


def write_output(
    settings: Settings, original: Original, choice: Choice, slot: Opening, stamp: Stamper
) -> Sequence[str]:
    """Returns notes for the record."""
    light, origin = choice.applied.illuminant, original.origin
    if settings.editor:
        editor = editor_named(settings.editor)
        return write_sidecar(
            editor,
            original.path,
            slot.path,
            light,
            origin,
            slot.replaces,
            lambda n: stamp(n).decode(),
        )
    # A picture can be made again, and waiting for the disk would slow the batch.
    dated_as = original.path if settings.keep_date else None
    with whole_file(slot.path, overwrite=slot.replaces, sync=False, dated_as=dated_as) as stream:
        if options := settings.render_for(slot.path):
            return _write_rendered(stream, original, choice, options, stamp)
        from ..files.dng_copy import write_dng_copy

        write_dng_copy(stream, original.path, light, origin, blank := stamp(()))
        seal(stream, blank)
    return ()


def _write_rendered(
    stream: BinaryIO, original: Original, choice: Choice, options: RenderOptions, stamp: Stamper
) -> Sequence[str]:
    source, light = original.source, choice.applied.illuminant
    exposure = source.photo.exposure(light, options)
    rendering = source.render(
        light if choice.light_map is None else choice.light_map, exposure, options
    )
    blank = stamp(rendering.notes)
    notes = write_picture(stream, rendering, original.origin.metadata, options, blank)
    seal(stream, blank)
    return rendering.notes + notes
