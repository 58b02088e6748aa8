"""ccc predict"""

from typing import Any

import click

from . import batch_options as shared
from .options import Command


@click.command(cls=Command, short_help="Print each photo's light, and change nothing.")
@shared.paths
@shared.input_options
@shared.balance_options
@shared.series_options
@shared.run_options
def predict(**values: Any) -> int:
    """Print the light of each RAW, TIFF, PNG, JPEG or HEIC in PATH, a file or a folder.

    \b
    Examples:
      ccc predict photos
      ccc predict photos --format csv > estimates.csv
      ccc predict photos --series runs --report sheet.html
    """
    from ..batch.plan import plan_estimates
    from .batch_run import run_and_print
    from .batch_setup import BatchOptions

    given = BatchOptions(**values)
    jobs = plan_estimates(given.inputs())
    return run_and_print(given, given.batch(lambda _: jobs, given.settings()))[0]
