"""A JPEG as it is coded, and its pixels at any of libjpeg's scales.

Left to itself, libjpeg fills what is missing with gray, and no maintained binding passes on its
warnings. But it waits for more data when it runs out. So it is given each run of coded data in
parts, and whether it still waits shows if the run was too short or too long.
"""

import io
import math
from itertools import islice, pairwise, product

import numpy as np

from ...base.arrays import Array
from ...base.errors import CccError, cause_of
from ..metadata import segments
from ..metadata.segments import END, END_OF_IMAGE, RESTARTS, START, START_OF_SCAN, Header
from ..photo import CUT_SHORT, check_size

DAMAGED = "the JPEG is damaged or cut short; copy it again"
_MAX_SIDE, _MOST_SCANS, _MOST_MARKERS = 65500, 100, 1_000_000
_HUFFMAN_FRAMES = (0xC0, 0xC1, 0xC2)
_ONES, _ZEROS = b"\xff\0" * 8, bytes(8)  # as much as the decoder reads ahead
_SPARE_BYTES = 24  # that a sound run may end with
_MOST_RUNS_TRIED = 2000  # in shorter runs, damage shows in the order of the restart markers


class Jpeg:
    """The picture that starts at `start`. Other things may follow it."""

    def __init__(self, data: bytes, start: int = 0) -> None:
        stream = io.BytesIO(data)
        stream.seek(start)
        self.data, self.start, self.header = data, start, Header(stream)
        self.frame = frame = self.header.frame()
        self.shape = frame.height, frame.width
        check_size(*self.shape)
        if max(self.shape) > _MAX_SIDE:
            raise CccError(f"{frame.width}×{frame.height} is over the limit of {_MAX_SIDE} a side")
        first = self.header.scan.start if self.header.scan else start
        marks = list(islice(segments.walk(stream, first), _MOST_MARKERS))
        if len(marks) == _MOST_MARKERS:
            raise CccError(f"the JPEG is over the limit of {_MOST_MARKERS:,} markers")
        self._scans = [data[m.start + 4 : m.end] for m in marks if m.marker == START_OF_SCAN]
        if len(self._scans) > _MOST_SCANS:
            raise CccError(f"the JPEG is over the limit of {_MOST_SCANS} scans")
        self.is_closed = marks[-1].marker == END_OF_IMAGE
        if not self.is_closed:
            end = marks.pop().start if marks[-1].marker == segments.START_OF_IMAGE else len(data)
            marks.append(segments.Segment(END_OF_IMAGE, end, end))
        self._marks, self.end = marks, marks[-1].end
        self.has_spare_data = False  # known once it has been decoded

    @property
    def is_plain(self) -> bool:
        """Not 12-bit, lossless or arithmetic, which can only be decoded whole and unchecked."""
        return self.frame.bits == 8 and self.frame.marker in _HUFFMAN_FRAMES

    def coded(self, *, is_bare: bool = False) -> list[bytes | memoryview]:
        """All that follows the metadata. Bare, it also lacks any that stands between the scans."""
        tables = (each for each in self.header.segments if not segments.describes(each[0]))
        pieces: list[bytes | memoryview] = [segments.pack(*each) for each in tables]
        view, at = memoryview(self.data), self._marks[0].start
        for mark in self._marks if is_bare else ():
            if segments.describes(mark.marker):
                pieces.append(view[at : mark.start])
                at = mark.end
        return [*pieces, view[at : self._marks[-1].start], END]

    def scale_for(self, side: int) -> int:
        """The most that it can be reduced while decoding, and keep this longer side."""
        scales = (8, 4, 2) if self.is_plain else ()
        return next((scale for scale in scales if max(self.shape) >= side * scale), 1)

    def decode(self, scale: int = 1, mode: str = "RGB") -> Array:
        """In RGB or YCbCr, a plain JPEG has a fourth, unused channel. In L, it has no such axis."""
        self._check_length()
        if not self.is_plain:
            return self._decode_whole()
        pixels = self._decode(scale, mode, _ONES)
        # Without its end marker, only this shows whether the last few bytes are there.
        if not self.is_closed and (
            self.has_spare_data or not np.array_equal(pixels, self._decode(scale, mode, _ZEROS))
        ):
            raise CccError(CUT_SHORT)
        return pixels

    def _check_length(self) -> None:
        """Before any memory is set aside: each block takes a bit at least."""
        frame = self.frame
        if not self.is_closed and (frame.is_progressive or not self.is_plain):
            raise CccError(CUT_SHORT)  # it might decode, less its detail
        blocks = sum(a * d for a, d in frame.sampling) / math.prod(
            map(max, zip(*frame.sampling, strict=True))
        )
        is_small_arithmetic = frame.marker > 0xC8 and math.prod(self.shape) < 30e6
        bits = 8 * (self.end - self._marks[0].end)
        is_short = bits < blocks * math.prod(self.shape) / 64 and not is_small_arithmetic
        if is_short or not self._has_every_scan():
            raise CccError(DAMAGED)

    def _decode_whole(self) -> Array:
        import imagecodecs

        try:
            return imagecodecs.jpeg8_decode(self.data[self.start : self.end])
        except (ValueError, RuntimeError) as error:
            raise CccError(f"the JPEG is damaged or unsupported ({cause_of(error)})") from error

    def _decode(self, scale: int, mode: str, padding: bytes) -> Array:
        shape = -(-self.shape[0] // scale), -(-self.shape[1] // scale)
        pixels = np.empty(shape if mode == "L" else (*shape, 4), np.uint8)
        decoder = _Decoder(pixels, mode, scale)
        needed = (each for each in self.header.segments if _shapes_pixels(*each))
        decoder.feed(START + b"".join(segments.pack(*each) for each in needed))
        view, at, restarts = memoryview(self.data), self._marks[0].start, 0
        step = 1 + len(self._marks) // _MOST_RUNS_TRIED
        for index, (before, after) in enumerate(pairwise(self._marks)):
            if before.marker in RESTARTS and before.marker != RESTARTS[restarts % 8]:
                break
            restarts = restarts + 1 if before.marker in RESTARTS else 0
            is_run = before.marker == START_OF_SCAN or before.marker in RESTARTS
            self.has_spare_data |= not is_run and after.start - before.end > _SPARE_BYTES
            if not is_run or (index % step and after.marker in RESTARTS):
                continue
            end = before.end + len(self.data[before.end : after.start].rstrip(b"\xff"))
            is_long = False
            early = end - _SPARE_BYTES  # it waits after a 0xFF in any case
            early -= 2 * (0xFF in self.data[early - 1 : early + 1])
            if early > before.end:
                is_long = decoder.has_enough(view[at:early], view[early : early + 1])
                self.has_spare_data |= is_long
                at = early + 1
            if is_long and self.frame.is_progressive and after != self._marks[-1]:
                break  # the scans that follow would build on its errors
            if not decoder.has_enough(bytes(view[at:end]) + padding, b"\0"):
                break
            if decoder.is_done:
                return pixels
            at = after.start
        else:
            if len(self._scans) > 1 or self.frame.is_progressive:  # only now does it give pixels
                decoder.feed(END)
        if not decoder.is_done:
            raise CccError(DAMAGED if self.is_closed else CUT_SHORT)
        return pixels

    def _has_every_scan(self) -> bool:
        """Whether each channel is there, and each refinement comes in its turn."""
        if not self.frame.is_progressive:
            channels = [channel for header in self._scans for channel in header[1:-3:2]]
            return len(channels) >= len(self.frame.sampling)
        known: dict[tuple[int, int], int] = {}  # down to which bit, by channel and coefficient
        for header in self._scans:
            first, last, bits = header[-3:].rjust(3, b"\0")
            for place in product(header[1:-3:2], range(first, last + 1)):
                if known.get(place, 0) != bits >> 4:
                    return False
                known[place] = bits & 15
        return sum(index == 0 for _, index in known) == len(self.frame.sampling)


def _shapes_pixels(marker: int, body: bytes) -> bool:
    labels = (segments.JFIF, segments.ADOBE_COLORS)
    return not segments.describes(marker) or any(each.matches(marker, body) for each in labels)


class _Decoder:
    """Pillow's, which takes its data piecemeal, writing straight into an array."""

    def __init__(self, pixels: Array, mode: str, scale: int) -> None:
        from PIL import Image

        layout, size = "L" if mode == "L" else "RGBX", (pixels.shape[1], pixels.shape[0])
        image = Image.frombuffer(layout, size, pixels, "raw", layout, 0, 1)
        self._decoder = Image._getdecoder(mode, "jpeg", (mode, ""), (scale, False))
        self._decoder.setimage(image.im, (0, 0, *size))
        self._waiting, self.is_done = b"", False

    def feed(self, data: bytes | memoryview) -> bool:
        """Whether it took all of it."""
        if not self.is_done:
            given = self._waiting + data
            used, error = self._decoder.decode(given)
            if error < 0:
                raise CccError("the JPEG is damaged or unsupported")
            self.is_done = used < 0
            self._waiting = b"" if self.is_done else given[used:]
        return not self._waiting

    def has_enough(self, data: bytes | memoryview, next_byte: bytes | memoryview) -> bool:
        """Only in looking for the next marker does it take a byte alone."""
        return self.feed(data) & self.feed(next_byte)
