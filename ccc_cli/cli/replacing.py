"""Keep a backup of what a page, a table or a model is about to replace."""

import re
from collections.abc import Callable
from pathlib import Path

from ..outputs.single import keep_backup
from .messages import say

_HEAD_BYTES = 2048
# The second is how the review page of 1.1 began.
_OWN_PAGE = re.compile(
    rb'<meta name="generator" content="ccc">|<title>White balance</title>\n<style>\n/\* Neutral'
)
_OWN_ERRORS = re.compile(rb"^file,(camera,fold,true_r|right,camera,estimate_r),")


def spare_page(path: Path, tell: Callable[[str], None] = say) -> None:
    _spare_unless(_OWN_PAGE, path, tell)


def spare_errors(path: Path) -> None:
    _spare_unless(_OWN_ERRORS, path, say)


def spare(path: Path, tell: Callable[[str], None] = say) -> None:
    if path.is_file() and path.stat().st_size:
        tell(f"the earlier {path} is kept as {keep_backup(path)}")


def _spare_unless(own: re.Pattern[bytes], path: Path, tell: Callable[[str], None]) -> None:
    if path.is_file():
        with open(path, "rb") as stream:
            if not own.search(stream.read(_HEAD_BYTES)):
                spare(path, tell)
