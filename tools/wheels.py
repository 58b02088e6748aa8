"""Check that a plain install needs no compiler and brings no GPL: python -m tools.wheels

It downloads what pip would install for each Python on each system, about 1.5 GB in all.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from email import message_from_bytes
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
# pip takes each of Linux's tags literally, and derives the older ones for macOS.
SYSTEMS = {
    "Linux": ("manylinux2014_x86_64", *(f"manylinux_2_{n}_x86_64" for n in range(17, 29))),
    "Windows": ("win_amd64",),
    "Apple silicon": ("macosx_14_0_arm64",),
}
_GPL = re.compile(r"\bA?GPL|GNU (Affero )?General Public")
_GPL_LIBRARY = re.compile(r"(x26[45]|exiv2|fftw)[^/]*\.(so|dll|dylib)")


def holds_gpl(wheel: Path) -> bool:
    """By the licence that it states, and by the libraries that wheels are known to slip in."""
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        described = next(name for name in names if name.endswith(".dist-info/METADATA"))
        fields = message_from_bytes(archive.read(described))
    stated = [*fields.get_all("Classifier", []), fields.get("License-Expression", "")]
    stated.append(str(fields.get("License", "")).partition("\n")[0])
    return any(map(_GPL.search, stated)) or any(map(_GPL_LIBRARY.search, names))


def problems(requirements: list[str], python: str, platforms: tuple[str, ...]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary", ":all:"]
        command += ["--python-version", python, *(f"--platform={each}" for each in platforms)]
        result = subprocess.run(
            [*command, "--dest", folder, *requirements], capture_output=True, text=True
        )
        if result.returncode:
            errors = [line for line in result.stderr.splitlines() if line.startswith("ERROR")]
            return errors[-1:] or [result.stderr]
        return [f"{each.name} holds GPL code" for each in Path(folder).iterdir() if holds_gpl(each)]


def main() -> int:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    status = 0
    for python in PYTHONS:
        for system, platforms in SYSTEMS.items():
            found = problems(project["project"]["dependencies"], python, platforms)
            print(f"Python {python} on {system}: {', '.join(found) or 'ok'}", flush=True)
            status |= bool(found)
    return status


if __name__ == "__main__":
    sys.exit(main())
