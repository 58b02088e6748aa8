"""Develop files in the real editors."""

import os
import subprocess

from tests.support import linear_output, program


def _run(home, name, *arguments):
    home.mkdir(exist_ok=True)
    environment = {"HOME": str(home), "PATH": os.environ["PATH"], "OMP_NUM_THREADS": "1"}
    command = [program(name), *arguments]
    subprocess.run(command, check=True, capture_output=True, env=environment)


def in_rawtherapee(raws):
    """The linear pictures of RAWs of distinct stems, each with its sidecar if it has one."""
    home = raws[0].parent / "rawtherapee"
    quick = raws[0].with_name("quick.pp3")
    quick.write_text("[RAW Bayer]\nMethod=fast\n")
    options = ("-o", home, "-Y", "-p", quick, "-s", "-t", "-b16", "-q")
    _run(home, "rawtherapee-cli", *options, "-c", *raws)
    return [linear_output(home / f"{raw.stem}.tif") for raw in raws]


def in_darktable(raws, *settings):
    home = raws[0].parent / "darktable"
    outputs = [home / f"{raw.stem}.tif" for raw in raws]
    for output in outputs:
        output.unlink(missing_ok=True)
    arguments = [part for raw in raws for part in ("--import", raw)]
    arguments += [home / "$(FILE_NAME).tif", "--width", "600", "--core", "--disable-opencl"]
    _run(home, "darktable-cli", *arguments, *(part for s in settings for part in ("--conf", s)))
    return [linear_output(output) for output in outputs]
