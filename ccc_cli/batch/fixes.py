"""Lights that were set by hand. One stays in its output's stamp until another replaces it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import CccError
from ..color.chroma import angular_error
from ..estimator.model import Finding
from ..files.tables.saved_records import DROPPED, SavedEstimate
from ..outputs.stamp import Stamp
from .saved_estimates import MissingEstimateError, SavedEstimates

_SAME_LIGHT = 1e-3  # degrees


@dataclass(frozen=True, eq=False)
class Fix:
    light: Finding | SavedEstimate | None  # None for the one that --neutralize finds
    how: str  # as in a review file, or "typed"
    # A final one is used as it is, and at once. Any other is a given light that will stay: it
    # follows --strength and --warmth, and waits for --overwrite.
    is_final: bool = True


@dataclass(frozen=True)
class Drop:
    """Forget the picture's fix."""


# May raise a CccError, which fails that picture.
Fixes = Callable[[Path], Fix | Drop | None]


def no_fixes(path: Path) -> None:
    return None


def saved_fixes(saved: SavedEstimates, is_final: bool) -> Fixes:
    """The reviewed rows of a review file. A final fix may come from a row of any other table."""

    def find(path: Path) -> Fix | Drop | None:
        try:
            row = saved.find(path)
        except MissingEstimateError:
            return None
        except CccError:
            if is_final:
                raise
            return None  # it is a given light too, and is refused as that
        if row.review == DROPPED:
            return Drop()
        how = "typed" if row.review is None and is_final else row.review
        return Fix(row, how, is_final) if how else None

    return find


def typed_fixes(light: Finding | SavedEstimate | None, named: Collection[Path]) -> Fixes:
    """--illuminant and --neutralize fix the pictures that were named. For a folder they are
    settings of the run."""
    fix = Fix(light, "neutralized" if light is None else "typed", is_final=False)
    return lambda path: fix if path in named else None


def changes_output(fixes: Fixes, path: Path, stamp: Stamp | None) -> bool:
    """Whether a finished output has to be made again, even without --overwrite."""
    try:
        fix = fixes(path)
    except CccError:
        return False
    if isinstance(fix, Drop):
        return stamp is not None and stamp.is_by_hand
    if fix is None or fix.light is None or not fix.is_final:
        return False
    light = fix.light.illuminant
    if stamp is None or light is None or not stamp.is_by_hand:
        return True
    return bool(angular_error(light, stamp.light) > _SAME_LIGHT)
