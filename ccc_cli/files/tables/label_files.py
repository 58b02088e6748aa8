"""Read a label that stands beside its picture, as text or JSON."""

import re
from pathlib import Path

from ...base.arrays import Array
from ...base.errors import CccError
from .delimited import checked_light
from .text import decimal_mark, name_key, parse_json, parse_number, read_text, tidy
from .written_paths import names_in

_ENDINGS = (".txt", ".json", "_metadata.json")
_JSON_KEYS = ("illuminant_color_raw", "illuminant")


def label_files(folder: Path, pictures: list[Path]) -> dict[Path, Path]:
    """The label of each of a folder's pictures that has one."""
    siblings = {name_key(name): folder / name for name in names_in(folder)}
    found = {}
    for picture in pictures:
        keys = (name_key(base + end) for base in (picture.name, picture.stem) for end in _ENDINGS)
        if label := next(filter(None, map(siblings.get, keys)), None):
            found[picture] = label
    return found


def read_light(path: Path) -> Array:
    text = read_text(path)
    if path.suffix.lower() == ".json":
        value = parse_json(text)
        if isinstance(value, dict):
            fields = {tidy(key).casefold(): item for key, item in value.items()}
            value = next((fields[key] for key in _JSON_KEYS if key in fields), None)
        if not isinstance(value, list):
            raise CccError(f'it needs "{_JSON_KEYS[0]}": [r, g, b]')
        words = [str(item) for item in value]
    else:
        text = tidy(re.sub(r"(?m)#.*$", "", text))
        words = [word.strip(",") for word in re.findall(r"[^\s;\[\]()\"]+", text)]
        if len(words) != 3:  # the commas separate, and are no decimal marks
            words = re.findall(r"[^\s,;\[\]()\"]+", text)
    mark = decimal_mark(words)
    return checked_light([parse_number(word, "a value", mark) for word in words])
