import pytest
from click.testing import CliRunner

from ccc_cli.cli import ccc as group


@pytest.fixture
def evaluate(no_workers):
    """`ccc evaluate` in the test's own process, which spares starting Python and its workers."""

    def run(*arguments, status=0):
        words = ["evaluate", *map(str, arguments)]
        result = CliRunner().invoke(group, words, standalone_mode=False, catch_exceptions=False)
        assert result.return_value == status, result.output
        return result

    return run
