"""Teach the user's model by running `ccc train`, so that a button and the command act alike."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from .command import Commands
from .edits import Reviewed, review_file


def teach(commands: Commands, pictures: Sequence[Reviewed], tell: Callable[[str], None]) -> bool:
    """Passes on each line that the command says, and returns whether it went well."""
    with tempfile.TemporaryDirectory(prefix="ccc-") as folder:
        labels = Path(folder) / "review.csv"
        labels.write_bytes(review_file(pictures))
        words = commands.train(None if commands.model.exists() else "bundled")
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "ccc_cli", *words, labels],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as training:
            try:
                for line in training.stdout or ():
                    tell(line.rstrip().removeprefix("ccc: ").replace(str(labels), "the review"))
            except BaseException:
                training.terminate()
                raise
    return training.returncode == 0
