"""The command line. Commands import what they need when they run, so that help is instant."""

import io
import signal
import sys
import warnings

import click

from ..base.errors import CccError, cause_of
from .correct import correct
from .evaluate import evaluate
from .info import info
from .messages import say
from .predict import predict
from .train import train

_FAILED, _INTERRUPTED, _TERMINATED = 1, 130, 143


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="ccc-cli", prog_name="ccc")
def ccc() -> None:
    """White-balance RAW, TIFF and JPEG photos with Convolutional Color Constancy.

    \b
    Examples:
      ccc correct photos -o out
      ccc predict photos --format csv
    """


for command in (correct, predict, train, evaluate, info):
    ccc.add_command(command)


def run() -> int:
    """Run a command, and turn whatever ends it into a message and an exit status."""
    for stream, errors in ((sys.stdout, "surrogateescape"), (sys.stderr, "backslashreplace")):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=errors)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))  # unwinds, so workers stop
    warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script without a font
    try:
        return int(ccc.main(prog_name="ccc", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        say("interrupted")
        return _INTERRUPTED
    except CccError as error:
        say(str(error))
        return _FAILED
    except (OSError, MemoryError) as error:
        name = getattr(error, "filename", None) or "cannot go on"
        say(f"{name}: {cause_of(error)}")
        return _FAILED
