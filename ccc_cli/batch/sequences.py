"""Put pictures in the order in which each camera took them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..files.origin import Origin
from ..files.tables.text import natural_key


def camera_names(origins: Sequence[Origin]) -> list[str]:
    """A name for each picture, equal for those whose lights can be compared.

    DNGs go by their camera, and a maker's file goes with the DNGs that share its RGB.
    """
    dngs = {o.rgb_space: o.metadata.camera for o in origins if o.bare_color and o.color}
    return [dngs.get(origin.rgb_space) or origin.rgb_space for origin in origins]


def capture_sequences(
    paths: Sequence[Path], origins: Sequence[Origin], gap: float | None, time_lapse: bool = False
) -> Iterator[list[int]]:
    """The indices of each camera's pictures in capture order, cut at pauses of over `gap` minutes.

    Without a gap, or without dates, a camera's pictures stay together in order of name.
    """
    names, cameras = camera_names(origins), defaultdict(list)
    for index in sorted(range(len(paths)), key=lambda i: natural_key(str(paths[i]))):
        cameras[names[index]].append(index)
    for indices in cameras.values():
        times = capture_times([origins[index] for index in indices])
        if gap is None or len(indices) < 2 or times is None:
            yield indices
            continue
        order = np.argsort(times, kind="stable")
        pauses, longest = np.diff(times[order]), gap * 60
        if time_lapse:  # its own interval is no pause, however long
            longest = max(longest, 5 * float(np.median(pauses)))
        for part in np.split(order, np.flatnonzero(pauses > longest) + 1):
            yield [indices[position] for position in part]


def capture_times(origins: Sequence[Origin]) -> Array | None:
    """Seconds on one clock for pictures in order of name, or None if none has a date."""
    times = np.array([origin.metadata.taken for origin in origins], dtype=float)
    offsets = np.array([origin.metadata.utc_offset for origin in origins], dtype=float)
    dated, zoned = np.flatnonzero(~np.isnan(times)), np.flatnonzero(~np.isnan(times + offsets))
    if not dated.size:
        return None
    # A frame without a UTC offset or without a date stays beside its neighbors by name.
    for index in np.setdiff1d(dated, zoned) if zoned.size else ():
        place = np.searchsorted(zoned, index)
        neighbors = zoned[max(place - 1, 0) : place + 1]
        readings = times[index] - offsets[neighbors]
        times[index] = readings[np.abs(readings - times[neighbors]).argmin()]
    filled: Array = np.interp(np.arange(len(times)), dated, times[dated])
    return filled
